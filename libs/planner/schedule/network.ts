import { groupBy, lookUp, sum } from "#model/collections";
import { releaseOf, type Order } from "#model/order";
import { demandOf } from "#model/work";
import type { History, Lot } from "#model/plan";
import { lotId } from "#model/lot-id";
import { runTime, type Step } from "#model/product";
import { productOf } from "#model/shop";
import { isWhole, TOLERANCE } from "#model/tolerance";
import type { Pin, Problem } from "../problem.js";
import { Options } from "./options.js";
import { sizingOf, type Edge, type Job, type Sizing, type Task } from "./task.js";

/** A task gets no more slots than this unless it needs them, because flow slots grow with the square. */
const USUAL_SLOTS = 12;

export const FREE = 0;
export const FROZEN = 1;
export const BEGUN = 2;
export const FINISHED = 3;

/** A problem laid out in numbered slots for lots and flows. It never changes; a Schedule fills the slots. */
export class Network {
  readonly options: Options;
  readonly jobs: Job[] = [];
  readonly tasks: Task[] = [];
  readonly lotIds: string[] = [];
  readonly slotOf: Map<string, number>;
  readonly taskOf: Task[] = [];
  /** FREE, FROZEN, BEGUN or FINISHED, by lot. */
  readonly status: Uint8Array;
  /** By lot: the part of a begun lot that came out bad. */
  readonly scrap: Float64Array;
  /** By free lot. */
  readonly pins = new Map<number, Pin>();
  /** Whether the lot has open or lagged inputs, which take longer to time. */
  readonly intricate: Uint8Array;
  // The flows into lot l are [inflowStart[l], inflowStart[l + 1]); those out of it are the same range of outflows.
  readonly inflowStart: Int32Array;
  readonly outflowStart: Int32Array;
  readonly outflows: Int32Array;
  readonly flowSource: Int32Array;
  readonly flowTarget: Int32Array;
  readonly edgeOf: Edge[] = [];
  /** A typical lot's setup and run time: the scale for moves, windows and prices. */
  readonly typicalTime: number;

  constructor(readonly problem: Problem) {
    this.options = Options.of(problem.shop);
    const fixed = groupBy(problem.fixed.lots, (lot) => lot.order);
    const previous = groupBy(problem.previous.lots, (lot) => lot.order);
    for (const order of problem.orders) this.addJob(order, fixed.get(order.id) ?? [], previous.get(order.id) ?? []);
    const lots = this.lotIds.length;
    this.slotOf = new Map(this.lotIds.map((id, lot) => [id, lot]));
    this.status = new Uint8Array(lots);
    for (const { id } of problem.fixed.lots) {
      const begun = problem.history.begun.get(id);
      this.status[lookUp(this.slotOf, id)] = begun ? (begun.finished ? FINISHED : BEGUN) : FROZEN;
    }
    this.scrap = Float64Array.from(this.lotIds, (id) => problem.history.begun.get(id)?.scrap ?? 0);
    for (const { id } of problem.pins.size > 0 ? problem.previous.lots : []) {
      if (problem.pins.has(id)) this.pins.set(lookUp(this.slotOf, id), lookUp(problem.pins, id));
    }
    this.intricate = Uint8Array.from(this.taskOf, ({ inputs }) =>
      Number(inputs.some(({ input, lags }) => input.transferLots > 1 || lags.length > 0)),
    );

    const [sources, targets]: number[][] = [[], []];
    this.inflowStart = new Int32Array(lots + 1);
    this.taskOf.forEach((task, lot) => {
      for (const edge of task.inputs) {
        for (let source = edge.from.firstLot; source < edge.from.endLot; source++) {
          sources.push(source);
          targets.push(lot);
          this.edgeOf.push(edge);
        }
      }
      this.inflowStart[lot + 1] = sources.length;
    });
    this.flowSource = Int32Array.from(sources);
    this.flowTarget = Int32Array.from(targets);
    // Flows to fixed lots come first: in open production they have the first claim on a source's units.
    const rank = (flow: number): number => 2 * sources[flow] + Number(this.status[targets[flow]] === FREE);
    this.outflows = Int32Array.from(sources.keys()).sort((a, b) => rank(a) - rank(b) || a - b);
    this.outflowStart = new Int32Array(lots + 1);
    for (const source of sources) this.outflowStart[source + 1]++;
    for (let lot = 0; lot < lots; lot++) this.outflowStart[lot + 1] += this.outflowStart[lot];

    const open = this.tasks.filter(({ choices }) => choices.length > 0);
    const times = open.map(({ choices: [{ option, most }] }) => option.mode.setup + runTime(option.mode, most));
    this.typicalTime = sum(times, (time) => time) / times.length || 1;
  }

  get lotCount(): number {
    return this.lotIds.length;
  }

  /** -1 if the source's step is no input of the target's. */
  flowBetween(source: number, target: number): number {
    for (let flow = this.inflowStart[target]; flow < this.inflowStart[target + 1]; flow++) {
      if (this.flowSource[flow] === source) return flow;
    }
    return -1;
  }

  private addJob(order: Order, fixed: Lot[], previous: Lot[]): void {
    const { shop, history, now } = this.problem;
    const product = productOf(shop, order);
    const job: Job = {
      index: this.jobs.length,
      order,
      product,
      tasks: [],
      earliest: Math.max(now, releaseOf(order)),
      wanted: !history.cancelled.has(order.id),
      hasHoldingCost: product.steps.some(({ holdingCost }) => holdingCost > 0),
    };
    this.jobs.push(job);
    const fixedOf = product.steps.map((step) => fixed.filter((lot) => lot.step === step.id));
    const open = openQuantities(job, fixedOf, history);
    for (const step of product.steps) {
      const amended = history.amended.has(order.id);
      const sizing = sizingOf(
        step,
        demandOf(order, step),
        open[step.index],
        fixedOf[step.index],
        amended,
        this.options,
      );
      const former = previous.filter((lot) => lot.step === step.id);
      this.addTask(job, step, sizing, fixedOf[step.index], former);
    }
  }

  private addTask(job: Job, step: Step, sizing: Sizing, fixed: Lot[], previous: Lot[]): void {
    const smallestCap = Math.min(...sizing.choices.map(({ most }) => most));
    const needed = Math.max(sizing.minLots, Math.ceil(sizing.open / smallestCap) + 1);
    const slots = Math.min(sizing.maxLots, Math.max(USUAL_SLOTS, needed));
    const taken = new Set(fixed.map(({ id }) => id));
    const free = new Set(previous.map(({ id }) => id));
    for (let number = 1; free.size < slots; number++) {
      const id = lotId(job.order.id, step.id, number);
      if (!taken.has(id)) free.add(id);
    }
    const firstLot = this.lotIds.length;
    const task: Task = {
      job,
      step,
      demand: demandOf(job.order, step),
      open: sizing.open,
      minLots: sizing.minLots,
      maxLots: sizing.maxLots,
      grain: sizing.grain,
      choices: sizing.choices,
      firstLot,
      firstFree: firstLot + taken.size,
      endLot: firstLot + taken.size + free.size,
      inputs: [],
      outputs: [],
    };
    for (const id of [...taken, ...[...free].sort((a, b) => a.length - b.length || (a < b ? -1 : 1))]) {
      this.lotIds.push(id);
      this.taskOf.push(task);
    }
    for (const input of step.inputs) {
      const lags = job.product.lags.filter((lag) => lag.level === "flow" && lag.from === input.from && lag.to === step);
      const edge = { input, from: job.tasks[input.from.index], to: task, lags };
      edge.from.outputs.push(edge);
      task.inputs.push(edge);
    }
    job.tasks.push(task);
    this.tasks.push(task);
  }
}

/** For each step, what its consumers need beyond what its fixed lots make. */
function openQuantities({ order, product, wanted }: Job, fixed: Lot[][], { begun }: History): number[] {
  const total: number[] = [];
  const open: number[] = [];
  for (const { index, outputs, divisible } of product.steps.toReversed()) {
    const ordered = wanted ? order.quantity : 0;
    const needed = outputs.length > 0 ? sum(outputs, ({ to, ratio }) => ratio * total[to.index]) : ordered;
    const made = sum(fixed[index], ({ quantity }) => quantity);
    const good = made - sum(fixed[index], ({ id }) => begun.get(id)?.scrap ?? 0);
    const lacking = made > 0 && needed - good < TOLERANCE / 2 ? 0 : needed - good;
    open[index] = divisible ? lacking : isWhole(lacking) ? Math.round(lacking) : Math.ceil(lacking);
    total[index] = made + open[index];
  }
  return open;
}
