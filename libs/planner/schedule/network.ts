import { cached, groupBy, least, lookUp, sum, takeOut } from "#model/collections";
import { awaitedBy } from "#model/links";
import { lotId } from "#model/lot-id";
import { releaseOf, type Order } from "#model/order";
import type { Decisions, Flow, Lot } from "#model/plan";
import { runTime, type Product, type Step } from "#model/product";
import { choiceFor } from "#model/routing-choice";
import { productOf } from "#model/shop";
import { bindingLags, canOverflow, goodOf, workOf } from "#model/work";
import { BEGUN, FINISHED, FREE, FROZEN } from "../capacity/bookings.js";
import type { Pin, Problem } from "../problem.js";
import { Options } from "./options.js";
import { leftOf, type Left } from "./quantities.js";
import { routingChoices } from "./routing-choices.js";
import { routingsOf, sizingOf, type Choice, type Edge, type Job, type Sizing, type Task } from "./task.js";
import { withWorkUnderWay } from "./under-way.js";

/** A task gets no more slots than this unless it needs them, because flow slots grow with the square. */
const USUAL_SLOTS = 12;
/** Stands for the many empty lists of a large problem. */
const NONE: readonly never[] = [];

/**
 * A problem laid out in numbered slots for lots and flows, which its Schedule fills.
 *
 * Each routing that an order may take has slots of its own. But `jobs` and `tasks` show only those that the schedule has
 * taken, so that all who do not choose see a problem without a choice. Nothing else in a network ever changes.
 */
export class Network {
  /** The problem as it was given, with the work that `progress` has under way among its fixed lots. */
  readonly problem: Problem;
  /** Whether the problem as it was given has no fixed lots. */
  readonly isFromScratch: boolean;
  readonly options: Options;
  /** By order. */
  readonly jobs: Job[] = [];
  /** Those of every routing, taken or not. */
  readonly allTasks: Task[] = [];
  /** The indices of the jobs whose routing is open. */
  readonly choosers: number[] = [];
  /** Those between any routings, taken or not. */
  readonly waits: Edge[] = [];
  readonly lotIds: string[] = [];
  readonly taskOf: Task[] = [];
  /** FREE, FROZEN, BEGUN or FINISHED, by lot. */
  readonly status: Uint8Array;
  /** By lot: the part of a fixed lot that came out bad, or is planned to. */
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
  /** By flow: whether it moves material. Those from a stock, and waits, do not. */
  readonly moves: Uint8Array;
  readonly hasWaits: boolean;
  /** A typical lot's setup and run time: the scale for moves, windows and prices. */
  readonly typicalTime: number;
  private slots: Map<string, number> | undefined = undefined;
  /** The slots of the routings that the orders came with. Those of the others follow, and repeat some ids. */
  private readonly givenSlots: number;
  private takenTasks: Task[] | undefined = undefined;
  /** By the index of a job whose routing is open: the waits from and to it. */
  private readonly waitsAt = new Map<number, Edge[]>();

  constructor(given: Problem) {
    const problem = (this.problem = withWorkUnderWay(given));
    this.isFromScratch = given.fixed.lots.length === 0;
    this.options = Options.of(problem);
    const fixed = groupBy(problem.fixed.lots, (lot) => lot.order);
    const previous = groupBy(problem.previous.lots, (lot) => lot.order);
    const inflows = groupBy(problem.fixed.flows, ({ to }) => to);
    const choices = routingChoices(problem);
    const others: { order: Order; index: number; routings: Job[] }[] = [];
    problem.orders.forEach((given, index) => {
      const [order = given, ...rest] = choices.at(index) ?? NONE;
      const routings = rest.length > 0 ? [] : undefined;
      const lots = [fixed.get(order.id) ?? [], inflows, previous.get(order.id) ?? []] as const;
      this.jobs.push(this.addJob({ order, index, routings }, ...lots));
      if (!routings) return;
      this.choosers.push(index);
      for (const other of rest) others.push({ order: other, index, routings });
    });
    this.givenSlots = this.lotIds.length;
    for (const other of others) this.addJob(other, [], inflows, []);
    if (others.length === 0) this.takenTasks = this.allTasks;
    this.hasWaits = problem.orders.some(({ after }) => after);
    if (this.hasWaits) this.addWaits();
    const lots = this.lotIds.length;
    this.status = new Uint8Array(lots);
    this.scrap = new Float64Array(lots);
    for (const { id, quantity } of problem.fixed.lots) {
      const [lot, begun] = [lookUp(this.slotOf, id), problem.history.begun.get(id)];
      this.status[lot] = begun ? (begun.finished ? FINISHED : BEGUN) : FROZEN;
      this.scrap[lot] = quantity - goodOf(this.taskOf[lot].step, quantity, begun);
    }
    for (const { stock, firstLot } of this.tasks) if (stock !== undefined) this.status[firstLot] = FINISHED;
    for (const [id, pin] of problem.pins) {
      const lot = this.slotOf.get(id);
      const isFree = pin.loose || problem.previous.lots.some((own) => own.id === id);
      if (lot !== undefined && isFree && this.status[lot] === FREE) this.pins.set(lot, pin);
    }
    this.intricate = new Uint8Array(lots);

    const [sources, targets]: number[][] = [[], []];
    this.inflowStart = new Int32Array(lots + 1);
    this.taskOf.forEach((task, lot) => {
      for (const edge of lot >= task.firstFree && task.waits.length > 0
        ? [...task.inputs, ...task.waits]
        : task.inputs) {
        if (edge.input.transferLots > 1 || edge.lags.length > 0) this.intricate[lot] = 1;
        for (let source = edge.from.firstLot; source < edge.from.endLot; source++) {
          sources.push(source);
          targets.push(lot);
          this.edgeOf.push(edge);
        }
      }
      this.inflowStart[lot + 1] = sources.length;
    });
    this.flowSource = new Int32Array(sources);
    this.flowTarget = new Int32Array(targets);
    this.moves = new Uint8Array(sources.length);
    this.outflows = new Int32Array(sources.length);
    this.outflowStart = new Int32Array(lots + 1);
    this.indexOutflows();
    for (const index of this.waitsAt.keys()) this.showWaits(index);

    const open = this.tasks.filter(({ choices }) => choices.length > 0);
    const timeOf = ({ option: { mode }, most }: Choice): number => mode.setup + runTime(mode, most);
    this.typicalTime = sum(open, ({ choices }) => timeOf(choices[0])) / open.length || 1;
  }

  /** Those of the routings that are taken. */
  get tasks(): readonly Task[] {
    return (this.takenTasks ??= this.jobs.flatMap(({ tasks }) => tasks));
  }

  /** Shows an order on another of its routings. Only its schedule calls this. */
  show(job: Job): void {
    if (this.jobs[job.index] === job) return;
    this.jobs[job.index] = job;
    this.takenTasks = undefined;
    this.showWaits(job.index);
  }

  /** By lot id, on the routings that the orders came with. A plan from scratch never asks. */
  get slotOf(): ReadonlyMap<string, number> {
    if (this.slots) return this.slots;
    const slots = (this.slots = new Map<string, number>());
    for (let lot = 0; lot < this.givenSlots; lot++) slots.set(this.lotIds[lot], lot);
    return slots;
  }

  /** Each order's job on the routing that a plan gives it if that is open to it, and else on the one that it came with. */
  jobsIn({ routings }: Pick<Decisions, "routings">): readonly Job[] {
    if (this.choosers.length === 0) return this.jobs;
    return this.jobs.map((job) => {
      const [all, id] = [routingsOf(job), choiceFor(job.order, routings)];
      return all.find(({ product }) => product.routing === id) ?? all[0];
    });
  }

  /** `slotOf` with the orders on these routings. */
  slotsOn(jobs: readonly Job[]): ReadonlyMap<string, number> {
    const others = jobs.filter((job) => job !== routingsOf(job)[0]).flatMap(({ tasks }) => tasks);
    if (others.length === 0) return this.slotOf;
    const slots = new Map(this.slotOf);
    for (const { firstLot, endLot } of others)
      for (let lot = firstLot; lot < endLot; lot++) slots.set(this.lotIds[lot], lot);
    return slots;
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

  /** Whether the slot is a task's stock, and so no lot of the plan. */
  isStock(lot: number): boolean {
    const { stock, firstLot } = this.taskOf[lot];
    return stock !== undefined && lot === firstLot;
  }

  private indexOutflows(): void {
    const { flowSource, flowTarget, outflowStart, outflows, status, edgeOf, moves, lotCount } = this;
    for (let flow = 0; flow < flowSource.length; flow++) {
      outflowStart[flowSource[flow] + 1]++;
      moves[flow] = Number(!edgeOf[flow].isWait && !this.isStock(flowSource[flow]));
    }
    for (let lot = 0; lot < lotCount; lot++) outflowStart[lot + 1] += outflowStart[lot];
    const filled = outflowStart.slice();
    // Flows to fixed lots come first: in open production they have the first claim on a source's units.
    for (const toFree of [false, true]) {
      for (let flow = 0; flow < flowSource.length; flow++)
        if ((status[flowTarget[flow]] === FREE) === toFree) outflows[filled[flowSource[flow]]++] = flow;
    }
  }

  /** The job joins `routings`. */
  private addJob(
    { order, index, routings }: { order: Order; index: number; routings: Job[] | undefined },
    fixed: Lot[],
    inflows: ReadonlyMap<string, Flow[]>,
    previous: Lot[],
  ): Job {
    const { shop, history, now, held } = this.problem;
    const product = productOf(shop, order);
    const lags = bindingLags(order, product.lags);
    const mayOverflow = product.steps.some(
      // An order that has been amended may need more than its demand.
      ({ feedsBuffer, outputs }) =>
        feedsBuffer && (history.amended.has(order.id) || outputs.some((input) => canOverflow(order, input))),
    );
    const job: Job = {
      index,
      routings: routings ?? NONE,
      order,
      product,
      lags,
      mayOverflow,
      isTied: mayOverflow || lags.length > 0,
      tasks: [],
      earliest: Math.max(now, releaseOf(order), held.get(order.id)?.until ?? 0),
      wanted: !history.cancelled.has(order.id),
      hasHoldingCost: product.steps.some(({ holdingCost }) => holdingCost > 0),
    };
    routings?.push(job);
    const [fixedOf, previousOf] = [byStep(product, fixed), byStep(product, previous)];
    const left = leftOf(shop, job, fixedOf, inflows, history);
    for (const step of product.steps)
      this.addTask(job, step, left[step.index], fixedOf[step.index], previousOf[step.index]);
    return job;
  }

  private loosePins({ order }: Job, step: Step): string[] {
    const ids: string[] = [];
    for (const [id, { loose }] of this.problem.pins)
      if (loose?.order === order.id && loose.step === step.id) ids.push(id);
    return ids;
  }

  private addTask(job: Job, step: Step, { open, stock }: Left, fixed: readonly Lot[], previous: readonly Lot[]): void {
    const work = workOf(job.order, step);
    const sizing = sizingOf(
      step,
      work,
      open,
      fixed,
      this.problem.history.amended.has(job.order.id),
      this.options,
      this.problem,
    );
    const { lotIds } = this;
    const firstLot = lotIds.length;
    if (work.hasBegun) lotIds.push(`${lotId(job.order.id, step.id, 0)}/stock`);
    for (const { id } of fixed) lotIds.push(id);
    const firstFree = lotIds.length;
    // The first free slot is sure to get a lot, so it goes to a pin that waits for one.
    if (sizing.open > 0 && this.problem.pins.size > 0)
      for (const id of this.loosePins(job, step)) if (!lotIds.includes(id, firstLot)) lotIds.push(id);
    const firstNumbered = lotIds.length;
    for (const { id } of previous) if (!lotIds.includes(id, firstFree)) lotIds.push(id);
    const end = firstFree + slotsFor(sizing);
    const given = lotIds.length > firstLot && lotIds.length < end ? new Set(lotIds.slice(firstLot)) : undefined;
    // The first id of a step that is under way stands for just that lot.
    for (let number = work.underWay ? 2 : 1; lotIds.length < end; number++) {
      const id = lotId(job.order.id, step.id, number);
      if (!given?.has(id)) lotIds.push(id);
    }
    if (previous.length > 0 && lotIds.length > firstNumbered + 1) {
      const numbered = lotIds.splice(firstNumbered).sort((a, b) => a.length - b.length || (a < b ? -1 : 1));
      for (const id of numbered) lotIds.push(id);
    }
    const task: Task = {
      job,
      step,
      work,
      stock: work.hasBegun ? stock : undefined,
      open: sizing.open,
      minLots: sizing.minLots,
      maxLots: sizing.maxLots,
      grain: sizing.grain,
      choices: sizing.choices,
      firstLot,
      firstFree,
      endLot: lotIds.length,
      // Lists that grow reserve room for many more entries than these will have.
      inputs: new Array<Edge>(step.inputs.length),
      outputs: new Array<Edge>(step.outputs.length),
      waits: [],
      waiters: [],
    };
    while (this.taskOf.length < lotIds.length) this.taskOf.push(task);
    step.inputs.forEach((input, at) => {
      const lags =
        job.lags.length > 0
          ? job.lags.filter((lag) => lag.level === "flow" && lag.from === input.from && lag.to === step)
          : NONE;
      const edge = { input, from: job.tasks[input.from.index], to: task, lags, isWait: false };
      edge.from.outputs[input.from.outputs.indexOf(input)] = task.inputs[at] = edge;
    });
    job.tasks.push(task);
    this.allTasks.push(task);
  }

  /** A task that is fed only by new lots that wait for an order needs no wait of its own for it. */
  private addWaits(): void {
    const wanted = new Map(this.jobs.filter((job) => job.wanted).map((job) => [job.order.id, job]));
    for (const { order, tasks } of this.jobs.flatMap(routingsOf)) {
      for (const task of order.after ? tasks : []) {
        for (const id of awaitedBy(order, task.step.id)) {
          const awaited = wanted.get(id);
          const isImplied = task.inputs.some(
            (edge) => edge.from.firstFree === edge.from.firstLot && awaitedBy(order, edge.from.step.id).includes(id),
          );
          if (awaited && !isImplied) for (const job of routingsOf(awaited)) this.addWait(job, task);
        }
      }
    }
  }

  private addWait({ tasks }: Job, to: Task): void {
    const from = tasks[tasks.length - 1];
    const input = { from: from.step, to: to.step, ratio: 0, transferLots: 1, buffer: Infinity };
    const edge = { input, from, to, lags: [], isWait: true };
    for (const list of [from.waiters, to.waits, this.waits]) list.push(edge);
    for (const { index, routings } of [from.job, to.job])
      if (routings.length > 0) cached(this.waitsAt, index, () => []).push(edge);
  }

  private showWaits(index: number): void {
    const list = (edges: Edge[], edge: Edge, { job }: Task): void => {
      takeOut(edges, edge);
      if (this.jobs[job.index] === job) edges.push(edge);
    };
    for (const edge of this.waitsAt.get(index) ?? NONE) {
      list(edge.to.waits, edge, edge.from);
      list(edge.from.waiters, edge, edge.to);
    }
  }
}

function byStep({ steps }: Product, lots: readonly Lot[]): (readonly Lot[])[] {
  const groups = groupBy(lots, ({ step }) => step);
  return steps.map(({ id }) => groups.get(id) ?? NONE);
}

function slotsFor({ choices, open, minLots, maxLots }: Sizing): number {
  if (maxLots <= USUAL_SLOTS) return maxLots;
  const needed = Math.max(minLots, Math.ceil(open / least(choices, ({ most }) => most)) + 1);
  return Math.min(maxLots, Math.max(USUAL_SLOTS, needed));
}
