import { greatest, least, sum } from "#model/collections";
import { runTime } from "#model/product";
import type { Plan } from "#model/plan";
import { listOf, type Scenario } from "#model/scenario";
import { buildShop, productOf, type Shop } from "#model/shop";
import { demandOf } from "#model/work";
import type { Tradeoff } from "#planner/tradeoff";
import { DateTime } from "luxon";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { checkedRun, percent, scratch, shoptwin, startTable } from "../harness.js";

const SEEDS = [1, 2, 3];
const SATURDAYS = 8;
/** In units of the objective: a machine's Saturday, and an outside lot and unit. Outside work takes six hours. */
const PRICES = { saturday: 150, lot: 50, unit: 1 };
const LEAD_MINUTES = 360;
const OUT_OF_REACH = 10_000;

/** The workshop with the most work for each of its single machines. */
function bottleneckOf(shop: Shop): string {
  const loadOf = ({ id, machines }: Scenario["workshops"][number]): number =>
    sum(shop.orders, (order) =>
      sum(productOf(shop, order).steps, (step) => {
        const there = step.modes.filter(({ machine }) => machine.workshop === id && machine.kind === "single");
        return there.length > 0 ? least(there, (mode) => mode.setup + runTime(mode, demandOf(order, step))) : 0;
      }),
    ) / machines.length;
  const { workshops } = shop.scenario;
  return workshops.find((own) => loadOf(own) === greatest(workshops, loadOf))?.id ?? "";
}

/** The scenario with each workshop's Saturdays on offer, and an outside firm for all steps of its bottleneck. */
function withMeasures(shop: Shop, factor: number): Scenario {
  const scenario = structuredClone(shop.scenario);
  const first = DateTime.fromISO(scenario.clock.origin ?? "").set({ weekday: 6 });
  scenario.overtime = scenario.workshops.flatMap(({ id, machines }) =>
    Array.from({ length: machines.some(({ calendar }) => calendar) ? SATURDAYS : 0 }, (_, weeks) => {
      const day = first.plus({ weeks }).toISODate();
      const cost = factor * PRICES.saturday * machines.length;
      return { id: `${id}-${day}`, for: [id], from: `${day}T06:00`, to: `${day}T22:00`, cost };
    }),
  );
  const bottleneck = bottleneckOf(shop);
  for (const step of scenario.products.flatMap(({ steps }) => steps)) {
    const place = Object.keys(step.machines).find((id) => (shop.machineById.get(id)?.workshop ?? id) === bottleneck);
    if (place === undefined) continue;
    const costs = { costPerLot: factor * PRICES.lot, costPerUnit: factor * PRICES.unit };
    step.machines.firm = { ...listOf(step.machines[place])[0], timePerUnit: 0, timePerLot: LEAD_MINUTES, ...costs };
  }
  scenario.workshops.push({ id: "outside", machines: [{ id: "firm", kind: "shared", setupCostPerTime: 0 }] });
  scenario.objective = { ...scenario.objective, overtimeCost: 1, productionCost: 1 };
  return scenario;
}

/**
 * What offers of overtime and outside work gain, and what they cost the search where none pays. Good plans for this book
 * end before its first Saturday, so the gain is that of the outside work.
 */
export async function overtime(data: string): Promise<void> {
  const plain = join(data, "shops/book-30.json");
  const shop = buildShop(JSON.parse(readFileSync(plain, "utf8")));
  const [offered, dear] = [1, OUT_OF_REACH].map((factor) => {
    const file = scratch(`book-30-${factor}.json`);
    writeFileSync(file, JSON.stringify(withMeasures(shop, factor)));
    return file;
  });
  const result = <Result>(): Result => JSON.parse(readFileSync(scratch("result.json"), "utf8")) as Result;
  const columns = ["Without", "With", "Difference", "Saturdays bought", "Priced out of reach", "Difference"];
  const row = startTable("Saturdays and outside work on book-30, 10 s", "Seed", ...columns);
  for (const seed of SEEDS) {
    const plan = async (file: string): Promise<number> =>
      (await checkedRun("plan", file, ["--time", "10", "--seed", String(seed)])).objective;
    const [without, priced, best] = [await plan(plain), await plan(dear), await plan(offered)];
    const against = (objective: number): (string | number)[] => [
      Math.round(objective),
      percent(objective / without - 1),
    ];
    row(seed, Math.round(without), ...against(best), result<Plan>().overtime?.length ?? 0, ...against(priced));
  }
  await shoptwin("tradeoff", offered, "tardiness", "overtimeCost", "--time", "30", "--out", scratch("result.json"));
  if (!existsSync(scratch("result.svg"))) throw new Error("the trade-off was not drawn");
  const point = startTable("Tardiness against overtime cost, 30 s", "Tardiness", "Overtime cost");
  for (const { values } of result<Tradeoff>().points) point(...values.map(Math.round));
}
