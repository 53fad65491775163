import { byId, greatest, groupBy, least, lookUp } from "#model/collections";
import type { Lot } from "#model/plan";
import { runTime, type Mode, type Step } from "#model/product";
import { openRoutings } from "#model/routing-choice";
import { routingIdOf } from "#model/routings";
import { modeOf, productOf, type Shop } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import { workOf } from "#model/work";
import { holdsOne, isWalkIn } from "#planner/capacity/kinds";
import { hasBegun } from "#simulation/state";
import type { Stage, Tried } from "../adoption/stage.js";
import { isOnTheFloor } from "../orders/routing.js";
import type { Link } from "./chain.js";
import type { Measure } from "./measures.js";

/** The kinds of measure that change how one order is made. */
export const ORDER_KINDS = ["routing", "outside", "mode", "split", "overlap"] as const;
export type OrderKind = (typeof ORDER_KINDS)[number];

const TRANSFER_LOTS = 4;
const MOST_LOTS = 3;

/** A step that has not begun, as the plan has it. `time` runs from its last input's end to its own. */
interface OpenStep {
  readonly step: Step;
  readonly lots: Lot[];
  readonly modes: Mode[];
  readonly quantity: number;
  readonly time: number;
}

/** The ways to help an order by one kind of measure, the most promising first. */
export function waysFor(stage: Stage, tried: Tried, id: string, kind: OrderKind): Measure[][] {
  const { shop, twin } = stage;
  const own = lookUp(twin.state.orders, id);
  const { order, lots } = own;
  if (kind === "routing") {
    if (isOnTheFloor(own)) return [];
    const all = openRoutings(shop, { ...order, routing: undefined }).map(routingIdOf);
    return all.filter((routing) => routing !== routingIdOf(order)).map((routing) => [{ kind, order: id, routing }]);
  }
  const planned = groupBy(
    tried.plan.lots.filter((lot) => lot.order === id),
    ({ step }) => step,
  );
  const endOf = ({ id: step }: Step): number => Math.max(twin.time, ...(planned.get(step) ?? []).map(({ end }) => end));
  const steps = productOf(shop, order)
    .steps.filter((step) => !workOf(order, step).hasBegun && !lots.some((lot) => lot.step === step.id && hasBegun(lot)))
    .map((step): OpenStep => {
      const own = planned.get(step.id) ?? [];
      const time = endOf(step) - Math.max(twin.time, ...step.inputs.map(({ from }) => endOf(from)));
      return {
        step,
        lots: own,
        modes: own.map((lot) => modeOf(shop, order, lot)),
        quantity: workOf(order, step).rest,
        time,
      };
    })
    .filter((own) => own.lots.length > 0);
  if (kind === "overlap") return overlaps(id, steps);
  return kind === "split" ? splits(id, steps) : otherModes(id, steps, kind);
}

/** A shared machine without a capacity. */
function isOutside({ machine }: Mode): boolean {
  return isWalkIn(machine) && machine.capacity === Infinity;
}

/** Which like machine takes a lot is the plan's business. A measure is a mode that is quicker, and has a price or a twin. */
function otherModes(order: string, steps: readonly OpenStep[], kind: "mode" | "outside"): Measure[][] {
  const gains = steps.flatMap(({ step, modes, quantity, time }) => {
    const timeOf = (mode: Mode): number => mode.setup + runTime(mode, quantity);
    const priceOf = (mode: Mode): number => mode.costPerLot + mode.costPerUnit * quantity;
    const isChoice = (mode: Mode): boolean =>
      lookUp(step.modesOn, mode.machine.id).length > 1 || priceOf(mode) > least(modes, priceOf);
    return step.modes
      .filter((mode) => !modes.includes(mode) && isOutside(mode) === (kind === "outside"))
      .filter((mode) => kind === "outside" || isChoice(mode))
      .map((mode) => ({ step, mode, gain: (kind === "outside" ? time : least(modes, timeOf)) - timeOf(mode) }));
  });
  return gains
    .filter(({ gain }) => gain > TOLERANCE)
    .sort((a, b) => b.gain - a.gain)
    .map(({ step, mode }) => [{ kind, order, step: step.id, machine: mode.machine.id, mode: mode.index }]);
}

function splits(order: string, steps: readonly OpenStep[]): Measure[][] {
  return steps
    .toSorted((a, b) => runOf(b) - runOf(a))
    .flatMap(({ step, modes, quantity, lots: { length } }): Measure[][] => {
      const lots = length + 1;
      const fitting = step.modes.filter((mode) => holdsOne(mode.machine) && mode.minQuantity * lots <= quantity);
      const machines = new Set(fitting.map(({ machine }) => machine)).size;
      const isWorthIt = modes.every(runsSteadily) && lots <= Math.min(machines, MOST_LOTS);
      return isWorthIt ? [[{ kind: "split", order, step: step.id, lots }]] : [];
    });
}

/** First the one step that can overlap its input the most, and then all. */
function overlaps(order: string, steps: readonly OpenStep[]): Measure[][] {
  const runs = new Map(
    steps.filter((own) => own.quantity > 1 && own.modes.every(runsSteadily)).map((own) => [own.step, runOf(own)]),
  );
  const overlapOf = (step: Step): number =>
    greatest(step.inputs, ({ from, transferLots }) =>
      transferLots > 1 ? 0 : Math.min(lookUp(runs, step), runs.get(from) ?? 0),
    );
  const fed = [...runs.keys()].filter((step) => overlapOf(step) > 0);
  const ways = [fed.toSorted((a, b) => overlapOf(b) - overlapOf(a)).slice(0, 1), fed].slice(0, fed.length);
  return ways.map((way) => way.map(({ id }) => ({ kind: "overlap", order, step: id, transferLots: TRANSFER_LOTS })));
}

function runOf({ modes, lots }: OpenStep): number {
  return runTime(modes[0], lots[0].quantity);
}

function runsSteadily({ machine, timePerUnit }: Mode): boolean {
  return holdsOne(machine) && timePerUnit > 0;
}

/** The receipts that lots of a chain wait for, brought forward to the hour at which they are needed, but no sooner than `from`. */
export function earlierDeliveries({ scenario, clock }: Shop, links: readonly Link[], from: number): Measure[] {
  const [specs, hour] = [byId(scenario.materials ?? []), 3600 / clock.secondsPerUnit];
  const found = new Map<object, Measure>();
  for (const { lot, mode, from: ready } of links) {
    const at = Math.ceil(Math.max(from, ready) / hour) * hour;
    for (const { material } of mode.uses) {
      for (const receipt of lookUp(specs, material.id).receipts ?? []) {
        const was = clock.time(receipt.at, []);
        if (at < was && was <= lot.start + TOLERANCE)
          found.set(receipt, { kind: "delivery", material: material.id, quantity: receipt.quantity, was, at });
      }
    }
  }
  return [...found.values()];
}
