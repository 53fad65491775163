import { sum } from "#model/collections";
import type { Order } from "#model/order";
import type { Lot } from "#model/plan";
import type { Input, Lag, Mode, Product, Step } from "#model/product";
import { isWhole, NOISE } from "#model/tolerance";
import type { Work } from "#model/work";
import type { Problem } from "../problem.js";
import { largestLot, setupToStaff, type Options } from "./options.js";
import type { Option } from "../capacity/bookings.js";

/** An order on one routing, as the planner sees it. */
export interface Job {
  /** That of its order, so all the order's routings share it. */
  readonly index: number;
  /** The order's jobs, this among them, while the plan may choose its routing. Otherwise none. */
  readonly routings: readonly Job[];
  readonly order: Order;
  readonly product: Product;
  /** Those of the product's lags that its progress leaves binding. */
  readonly lags: readonly Lag[];
  /** Whether one of its buffers is smaller than what a lot can need. */
  readonly mayOverflow: boolean;
  /** Whether it has such buffers, or lags. Its lots may then have to wait for those that they feed. */
  readonly isTied: boolean;
  /** One for each step, in the product's order. */
  readonly tasks: Task[];
  /** When its next setup may begin. */
  readonly earliest: number;
  /** False for a cancelled order, which has no completion. */
  readonly wanted: boolean;
  readonly hasHoldingCost: boolean;
}

/**
 * One step of one order. It owns the lot slots [firstLot, endLot), of which those before firstFree are fixed.
 *
 * If `progress` has begun it, the first slot is its stock: a lot that finished at the order's release, with what is at
 * hand of it. Its flows cost nothing, and neither they nor it appear in the plan.
 */
export interface Task extends Sizing {
  readonly job: Job;
  readonly step: Step;
  readonly work: Work;
  /** The units in its stock; undefined if it has none. */
  readonly stock: number | undefined;
  readonly firstLot: number;
  readonly firstFree: number;
  readonly endLot: number;
  readonly inputs: Edge[];
  readonly outputs: Edge[];
  /**
   * From the final tasks of the orders that it waits for; and, for a final task, to the tasks that wait for it. Both
   * lead only to routings that are taken.
   */
  readonly waits: Edge[];
  readonly waiters: Edge[];
}

/**
 * An input of a task, or a wait for another order. Every pair of a source lot and a target lot has a flow slot.
 * A wait moves nothing, but has a flow whenever both its lots exist, and so orders and times them as any flow does.
 */
export interface Edge {
  readonly input: Input;
  readonly from: Task;
  readonly to: Task;
  readonly lags: readonly Lag[];
  readonly isWait: boolean;
}

/** Whether the input for all of a task's open quantity is more than its buffer holds. */
export function overflows({ input, to }: Edge): boolean {
  return input.ratio * to.open > input.buffer + NOISE;
}

/** An option that a task can use, with the sizes that it may have there. `maxLots` is for all its modes on the machine together. */
export interface Choice {
  readonly option: Option;
  readonly least: number;
  readonly most: number;
  readonly maxLots: number;
}

/** How the quantity that is not yet fixed may be divided into lots. */
export interface Sizing {
  readonly open: number;
  readonly minLots: number;
  readonly maxLots: number;
  /** Lot sizes are multiples of this, so that lots and their inputs are whole where they must be. 0 for any size. */
  readonly grain: number;
  readonly choices: readonly Choice[];
}

/** The job's order on each routing that is open to it. */
export function routingsOf(job: Job): readonly Job[] {
  return job.routings.length > 0 ? job.routings : [job];
}

/** The smallest lot of a divisible step that names no least size. */
export const SLIVER = 0.002;

export function sizingOf(
  step: Step,
  { rest, hasBegun }: Work,
  open: number,
  fixed: readonly Lot[],
  amended: boolean,
  options: Options,
  problem: Problem,
): Sizing {
  if (open <= 0) return { open: 0, minLots: 0, maxLots: 0, grain: 0, choices: [] };
  // What a changed order still lacks is made even if the step has used up its lots.
  const isExtra = amended && fixed.length > 0;
  const grain = grainOf(step, open);
  const choices: Choice[] = [];
  // The largest lot that any choice takes, the lots that they all do, and the lots that their least sizes allow.
  let [largestOfAll, places, bySize] = [-Infinity, 0, 0];
  for (const mode of step.modes.values()) {
    const option = options.for(mode);
    const smallest = Math.max(Math.min(mode.minQuantity, isExtra ? 0 : rest), Math.min(SLIVER, open));
    const largest = Math.min(open, largestLot(mode, setupToStaff(problem, mode)));
    const least = grain ? Math.ceil(smallest / grain - 1e-6) * grain : smallest;
    const most = grain ? Math.floor(largest / grain + 1e-6) * grain : largest;
    let maxLots = isExtra ? Infinity : step.lots.perMachine;
    for (const lot of fixed) if (lot.machine === mode.machine.id) maxLots--;
    if (!(most >= least - 1e-9 && maxLots > 0)) continue;
    if (choices.at(-1)?.option.machine !== mode.machine) places += maxLots;
    choices.push({ option, least, most, maxLots });
    largestOfAll = Math.max(largestOfAll, most);
    bySize = Math.max(bySize, Math.floor(open / least + 1e-6));
  }
  const spare = step.lots.max - fixed.length;
  const needed = Math.ceil(open / largestOfAll - 1e-9);
  const maxLots = Math.min(isExtra ? Math.max(spare, needed) : spare, places, bySize);
  return {
    open,
    minLots: isExtra || hasBegun ? 1 : Math.max(1, step.lots.min - fixed.length),
    maxLots,
    grain,
    // A copy has no spare room.
    choices: choices.slice(),
  };
}

/** Whether the choice's machine takes another lot beside these. */
export function hasPlace({ option: { machine }, maxLots }: Choice, taken: readonly Choice[]): boolean {
  return sum(taken, ({ option }) => Number(option.machine === machine)) < maxLots;
}

/** No choice of modes and sizes for a task's open quantity comes to less, at these rates. */
export function leastTotal(
  { choices, open, minLots, maxLots }: Sizing,
  ratesOf: (mode: Mode) => { readonly perLot: number; readonly perUnit: number },
): number {
  let [byLot, byUnit, byBoth] = [Infinity, Infinity, Infinity];
  for (const { option, most } of choices) {
    if (maxLots === 1 && most < open - 1e-9) continue;
    const { perLot, perUnit } = ratesOf(option.mode);
    byLot = Math.min(byLot, perLot);
    byUnit = Math.min(byUnit, perUnit);
    byBoth = Math.min(byBoth, perUnit + perLot / most);
  }
  return byLot === Infinity ? 0 : Math.max(minLots * byLot + open * byUnit, open * byBoth);
}

/** Whether rounding up each lot's yield can leave one of the task's lots with nothing to send on, and so no hurry. */
export function mayHaveSpareLot({ step, maxLots }: Task): boolean {
  return step.yield < 1 && maxLots > 1 && step.outputs.length > 0;
}

function grainOf(step: Step, open: number): number {
  if (
    !step.divisible &&
    open > 1 &&
    Number.isInteger(open) &&
    step.inputs.every(({ ratio }) => Number.isInteger(ratio))
  )
    return 1;
  if (!step.divisible && open <= 1) return open;
  const ratios = step.inputs.filter(({ from }) => !from.divisible).map(({ ratio }) => ratio);
  if (!step.divisible) ratios.unshift(1);
  if (ratios.length === 0) return 0;
  for (let multiple = 1; multiple <= 10_000 && multiple / ratios[0] < open; multiple++) {
    const grain = multiple / ratios[0];
    if (ratios.every((ratio) => isWhole(grain * ratio))) return isWhole(open / grain) ? grain : open;
  }
  return open;
}
