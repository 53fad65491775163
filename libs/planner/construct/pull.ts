import { ALWAYS, workBetween } from "#model/calendar";
import { cached, sum } from "#model/collections";
import { isSteady, productionCost, runTime, type Mode } from "#model/product";
import { NOISE } from "#model/tolerance";
import { holdsOne, runsLoads } from "../capacity/kinds.js";
import { startToEndAt } from "../capacity/placement.js";
import { PRODUCTION_COST } from "../objective.js";
import { bufferedStart, PUNCTUAL } from "../overlap/buffered.js";
import { MOST_TRANSFERS, type OpenFlow } from "../overlap/transfers.js";
import { targetOf } from "../schedule/open-flows.js";
import { overflows, type Choice, type Edge, type Task } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import { Gaps } from "./gaps.js";

/** How often a search for a place is put off, and how often its own lots may all stand in each other's way. */
const ATTEMPTS = { most: 250, mostStuck: 6 };
/** Each attempt is later by at least this share of a typical lot's time, which grows so that the last are behind all other work. */
const LEAST_STEP = { share: 0.002, growth: 1.06 };

/** Where a task would run as one lot. */
export interface Spot {
  readonly choice: Choice;
  readonly start: number;
  readonly end: number;
}

function isWhole({ open, minLots, maxLots, choices }: Task): boolean {
  return open > 0 && minLots === 1 && maxLots > 0 && choices.some(({ most }) => most >= open - NOISE);
}

/** Whether a task is one new lot that must end just in time for one other, since that lot's buffer cannot hold it. */
export function isPulled(task: Task): boolean {
  const [edge] = task.outputs;
  return (
    task.outputs.length === 1 &&
    overflows(edge) &&
    task.firstFree === task.firstLot &&
    isWhole(task) &&
    isWhole(edge.to)
  );
}

/**
 * Finds gaps for a task and all that it pulls, from the last lot back to the first: each on any machine that is free
 * just then. Where none is, the least delay that one would need is passed down the line, and the search begins again there.
 * It writes nothing, and knows only of machines that the lots would take from each other. The caller checks the result.
 */
export class Pulls {
  private readonly gaps: Gaps;
  private readonly spots = new Map<Task, Spot>();
  /** By the source's and the target's choice: for how long they can overlap. */
  private readonly overlaps = new Map<Choice, Map<Choice, number>>();
  private thrift = 0.5;
  /** How often the lots have been stuck. It turns the order in which machines are tried. */
  private stuck = 0;

  constructor(private readonly timing: Timing) {
    this.gaps = new Gaps(timing);
  }

  /** All other inputs must be placed. Each task comes before those that it pulls. Read the result at once. */
  find(task: Task, thrift: number): ReadonlyMap<Task, Spot> | undefined {
    const { typicalTime, problem } = this.timing.schedule.network;
    this.thrift = thrift;
    this.stuck = 0;
    let from = task.job.earliest;
    for (let attempt = 0; attempt < ATTEMPTS.most && from < problem.shop.clock.end; attempt++) {
      let next = Infinity;
      const spots = this.choicesOf(task).map((choice) => this.spotFrom(task, choice, from));
      const rating = ({ choice, end }: Spot): number => end + this.priceOf(task, choice);
      for (const spot of spots.filter(({ end }) => end < Infinity).sort((a, b) => rating(a) - rating(b))) {
        // A machine that is free only later gets its turn then.
        if (spot.start > next) continue;
        this.spots.clear();
        const start = this.supply(task, spot);
        if (start === spot.start) return this.spots;
        next = Math.min(next, start);
      }
      if (next === Infinity && ++this.stuck > ATTEMPTS.mostStuck) break;
      const step = LEAST_STEP.share * LEAST_STEP.growth ** attempt * typicalTime;
      from = next < Infinity ? Math.max(next, from + step) : from + typicalTime;
    }
    return undefined;
  }

  /** The tasks that this one pulls directly, and that are not placed yet. */
  inputsOf({ inputs }: Task): Task[] {
    return inputs.filter((edge) => this.awaits(edge)).map(({ from }) => from);
  }

  private awaits({ isWait, from }: Edge): boolean {
    return !isWait && this.timing.schedule.option[from.firstFree] < 0 && isPulled(from);
  }

  /** Takes the spot if all that it pulls can be there in time. Returns its start then, and otherwise a later one to try. */
  private supply(task: Task, spot: Spot): number {
    const known = this.spots.size;
    this.spots.set(task, spot);
    let start = spot.start;
    for (const edge of task.inputs) if (this.awaits(edge)) start = Math.max(start, this.feed(edge, spot));
    if (start > spot.start) for (const own of [...this.spots.keys()].slice(known)) this.spots.delete(own);
    return start;
  }

  /** The same for the source of one edge. */
  private feed(edge: Edge, target: Spot): number {
    const { from: task } = edge;
    let soonest = Infinity;
    for (const choice of this.choicesOf(task)) {
      const { mode } = choice.option;
      const transit = this.transitOf(edge, mode, target.choice.option.mode);
      if (transit === Infinity) continue;
      const overlap = this.overlapOf(edge, choice, target.choice);
      const { calendar } = mode;
      const end =
        overlap > 0 ? calendar.endOf(calendar.workAt(target.start - transit) + overlap) : target.start - transit;
      let spot = this.spotFrom(task, choice, startToEndAt(mode, runTime(mode, task.open), Math.max(0, end)));
      if (spot.end <= end + PUNCTUAL / 2) {
        if (this.isInOwnWay(task, spot)) continue;
        const start = this.supply(task, spot);
        if (start === spot.start) return target.start;
        if (start === Infinity) continue;
        spot = this.spotFrom(task, choice, start);
      }
      if (spot.end === Infinity) continue;
      const handover = overlap > 0 ? calendar.endOf(Math.max(0, calendar.workAt(spot.end) - overlap)) : spot.end;
      soonest = Math.min(soonest, Math.max(handover + transit, target.start + PUNCTUAL));
    }
    return soonest;
  }

  /** The first gap from then on, behind the lots that are placed and feed it. */
  private spotFrom(task: Task, choice: Choice, from: number): Spot {
    const { gaps } = this;
    const { schedule } = this.timing;
    let ready = Math.max(from, task.job.earliest);
    for (const edge of [...task.inputs, ...task.waits]) {
      if (this.awaits(edge)) continue;
      for (const lot of schedule.lotsOf(edge.from)) {
        const isMoved = !edge.isWait && !schedule.network.isStock(lot);
        const transit = isMoved ? this.transitOf(edge, schedule.optionOf(lot).mode, choice.option.mode) : 0;
        ready = Math.max(ready, Math.max(schedule.end[lot], schedule.network.problem.now) + transit);
      }
    }
    if (ready === Infinity) return { choice, start: ready, end: ready };
    gaps.try(task.firstFree, choice.option, task.open, ready, -Infinity);
    return { choice, start: gaps.start, end: gaps.end };
  }

  /** Those that take the task whole, the cheapest first. */
  private choicesOf(task: Task): Choice[] {
    const choices = task.choices
      .filter(({ most }) => most >= task.open - NOISE)
      .sort((a, b) => this.priceOf(task, a) - this.priceOf(task, b));
    const turn = Math.floor(this.stuck / (1 + (task.step.index % 3))) % choices.length;
    return turn === 0 ? choices : [...choices.slice(turn), ...choices.slice(0, turn)];
  }

  private priceOf({ open }: Task, { option: { mode } }: Choice): number {
    const cost = this.timing.ledger.weights[PRODUCTION_COST] * productionCost(mode, open);
    return cost + this.thrift * (mode.setup + runTime(mode, open));
  }

  /** Infinity if the route is closed. */
  private transitOf({ to }: Edge, source: Mode, target: Mode): number {
    const { transport } = this.timing.schedule.network.problem.shop;
    const { time, maxQuantity } = transport.route(to.job.order.product, source.machine, target.machine);
    return maxQuantity === 0 ? Infinity : time;
  }

  /** In working time, and only of lots that keep the same hours. */
  private overlapOf(edge: Edge, from: Choice, to: Choice): number {
    const [source, target, { input }] = [from.option.mode, to.option.mode, edge];
    if (input.transferLots === 1 || !isSteady(source) || source.calendar !== target.calendar) return 0;
    if (source.machine === target.machine) return 0;
    return cached(
      cached(this.overlaps, from, () => new Map<Choice, number>()),
      to,
      () => {
        const [quantity, end] = [input.ratio * edge.to.open, runTime(source, edge.from.open)];
        const timePerUnit = (source.timePerUnit * edge.from.open) / quantity;
        const flow: OpenFlow = {
          source: { calendar: ALWAYS, timePerUnit, whole: !source.step.divisible, offset: 0, quantity, end },
          target: { ...targetOf(target, input, 0), calendar: ALWAYS },
          quantity,
          transit: 0,
          maxTransfers: Math.min(MOST_TRANSFERS, input.transferLots),
          now: 0,
        };
        return end - bufferedStart(flow, input.buffer);
      },
    );
  }

  /** Whether the spots taken so far leave this one's machine no room for it. */
  private isInOwnWay(task: Task, spot: Spot): boolean {
    const { machine } = spot.choice.option;
    const there = [...this.spots].filter(([, other]) => other.choice.option.machine === machine);
    const precedes = (first: Spot, { choice: { option }, start }: Spot): boolean =>
      first.end <= start + NOISE &&
      workBetween(option.mode.setupCalendar, first.end, start) >= option.setupTimes[first.choice.option.family] - NOISE;
    const beside = there.filter(([, other]) => !precedes(other, spot) && !precedes(spot, other));
    if (holdsOne(machine) || runsLoads(machine)) return beside.length > 0;
    const sizeOf = ([{ open }, { choice }]: [Task, Spot]): number => open * choice.option.mode.size;
    return sum(beside, sizeOf) + sizeOf([task, spot]) > machine.capacity + NOISE;
  }
}
