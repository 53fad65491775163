import { parseEvent } from "#model/events";
import type { Decisions } from "#model/plan";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { Budget } from "#planner/budget";
import type { Entry } from "#twin/events";
import { evolve } from "#twin/evolve";
import { fromScratch, withFinding } from "#twin/rolling/finding";
import { replan } from "#twin/rolling/replan";
import { runToEnd } from "#twin/runs/run-to-end";
import { foundingEntry, plantFrom, Twin, type Founding } from "#twin/twin";
import { planView } from "#twin/views/present";

/** Folds a log after a round trip through JSON, as a store would. */
export function folded(log: readonly Entry[]) {
  const [first, ...rest]: Entry[] = JSON.parse(JSON.stringify(log));
  const plant = plantFrom(first);
  for (const entry of rest) evolve(plant, entry);
  return plant;
}

/** A twin that a test drives by hand. With `past`, it goes on from that log. */
export function running(
  data: ScenarioInput,
  { effort = 20, past, ...founding }: Founding & { effort?: number; past?: Entry[] } = {},
) {
  const log = past ? [...past] : [foundingEntry(buildShop(data), founding)];
  const twin = new Twin(folded(log), (entry) => log.push(entry));
  let finding: Decisions | undefined;
  const self = {
    twin,
    log,
    state: twin.state,
    send(type: string, body: object) {
      twin.submit(
        [
          parseEvent({
            specversion: "1.0",
            source: "test",
            id: String(log.length),
            type: `shoptwin.${type}`,
            data: body,
          }),
        ],
        () => [],
      );
      return self;
    },
    /** Plans from scratch, as a server's search does, and leaves the result for the next replan to weigh. */
    find(own = effort) {
      finding = replan(twin.plant.shop, fromScratch(twin.replanRequest()), Budget.ofEffort(own)).plan;
    },
    /** Replans now, and returns what changed. */
    replan(own = effort) {
      const request = withFinding(twin.replanRequest(), finding);
      finding = undefined;
      if (!twin.adopt(request, replan(twin.plant.shop, request, Budget.ofEffort(own))))
        throw new Error("the plan was refused");
      return (log.at(-1) as Extract<Entry, { type: "plan.adopted" }>).data;
    },
    runTo(time: number) {
      runToEnd(twin, effort, time);
      twin.advance(time);
      return self;
    },
    finish() {
      runToEnd(twin, effort);
      return self;
    },
    plan: () => planView(twin.plant),
    /** An order's lots, open or closed, as `step machine quantity setupStart-start-end`. */
    lots: (order: string) =>
      (twin.state.orders.get(order) ?? twin.state.closed.get(order))!.lots
        .toSorted((a, b) => a.start - b.start)
        .map(
          ({ step, machine, quantity, setupStart, start, end }) =>
            `${step} ${machine} ${quantity} ${setupStart}-${start}-${end}`,
        ),
  };
  return self;
}

export type Running = ReturnType<typeof running>;
