import { workBetween, type Calendar } from "#model/calendar";
import type { Random } from "#model/random";
import { TERMS } from "#model/scenario";
import { NOISE, TOLERANCE } from "#model/tolerance";
import { isWalkIn } from "../capacity/kinds.js";
import { startToEndAt } from "../capacity/placement.js";
import { HOLDING_COST, INTEREST_LOSS, MAKESPAN, MAX_TARDINESS, Objective } from "../objective.js";
import { timeOf } from "../schedule/lags.js";
import { commonCalendar } from "../schedule/options.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Job } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import { Postponements } from "./postponements.js";

const TICKS_PER_LOT = 3;
const TICKS_PER_VISIT = 0.15;
/** The earliest lots are left as they are after this many visits for each lot. */
const MOST_VISITS = 300;

/** A lot that another has to follow, which starts at least `gap` after its end. */
interface Driver {
  readonly lot: number;
  readonly gap: number;
}

/**
 * Where earliness costs, finds the best waiting for all lots at once, with every sequence as it is. That is exact for
 * costs by the time early, late or held, on machines that always work. Interest, fees, calendars, blocked intervals and shared
 * room make it an estimate, which the engine's times then judge.
 */
export class Retiming {
  private readonly schedule: Schedule;
  /** Shifts are measured on this calendar's work clock. */
  private readonly axis: Calendar;

  constructor(
    private readonly timing: Timing,
    private readonly random: Random,
  ) {
    this.schedule = timing.schedule;
    this.axis = commonCalendar(
      this.schedule.network.tasks.flatMap(({ choices }) => choices.map(({ option }) => option)),
    );
  }

  retime(): boolean {
    const { schedule, timing } = this;
    const { lotCount, jobs, taskOf } = schedule.network;
    const objective = this.objective();
    const makespan = schedule.totals[MAKESPAN];
    const lots = schedule.freeLots().sort((a, b) => schedule.key[b] - schedule.key[a]);
    // Tight lags and buffers may be met only by the waiting that their order was inserted with.
    const keepsLags = this.random.chance(0.5);
    for (const lot of lots)
      if (schedule.wait[lot] > 0 && !(keepsLags && taskOf[lot].job.isTied)) schedule.setWait(lot, 0);
    timing.settle();

    const shifts = new Postponements(lotCount + 2);
    this.chargeMakespan(shifts, makespan);
    shifts.charge(lotCount + 1, objective.weights[MAX_TARDINESS]);
    for (let lot = 0; lot < lotCount; lot++) if (!schedule.isFree(lot)) shifts.charge(lot, Infinity);
    const drivers = lots.map((lot) => this.linkLot(shifts, lot));
    for (const job of jobs) if (schedule.completion[job.index] >= 0) this.chargeJob(shifts, job, objective);
    for (const lot of lots) if (shifts.work < MOST_VISITS * lotCount) shifts.relax(lot);
    timing.ticks += TICKS_PER_LOT * lotCount + TICKS_PER_VISIT * shifts.work;
    this.wait(lots, drivers, shifts.shift);
    return true;
  }

  /** Turns shifts into waiting, from the last lot to the first, so that by its own calendar no lot ends later than meant. */
  private wait(lots: readonly number[], drivers: readonly Driver[][], shift: Float64Array): void {
    const { schedule, axis } = this;
    const { start, end } = schedule;
    const ends = end.map((own, lot) => (shift[lot] > NOISE ? axis.endOf(axis.workAt(own) + shift[lot]) : own));
    const starts = lots.map((lot, at) => {
      const latest =
        ends[lot] > end[lot] + NOISE ? Math.max(start[lot], latestStart(schedule, lot, ends[lot])) : start[lot];
      for (const driver of drivers[at]) ends[driver.lot] = Math.min(ends[driver.lot], latest - driver.gap);
      return latest;
    });
    // A lot that another one pushes gets no wait of its own, so that it moves up when later moves let it.
    lots.forEach((lot, at) => {
      const isPushed = drivers[at].some((driver) => ends[driver.lot] + driver.gap > starts[at] - 1e-6);
      if (starts[at] > start[lot] + NOISE && !isPushed) schedule.setWait(lot, starts[at]);
    });
  }

  /** Against a limited term the makespan is not traded at a price, which would find only the extremes, but set near its present value. */
  private chargeMakespan(shifts: Postponements, present: number): void {
    const { random } = this;
    const { totals, network } = this.schedule;
    const { weights, limits } = this.timing.ledger.objective;
    if (weights[MAKESPAN] === 0 || limits.every((limit) => limit === Infinity)) {
      shifts.charge(network.lotCount, weights[MAKESPAN]);
    } else {
      const step = (this.between(totals[MAKESPAN], present) + network.typicalTime) * random.next() ** 4;
      const room = this.between(totals[MAKESPAN], present) + (random.chance(0.7) ? -step : step / 4);
      shifts.charge(network.lotCount, Infinity, room);
    }
    if (limits[MAKESPAN] < Infinity)
      shifts.charge(network.lotCount, Infinity, this.between(totals[MAKESPAN], limits[MAKESPAN]));
  }

  /** A limited term gets a weight by chance, the higher if its limit is missed. */
  private objective(): Objective {
    const { weights, limits } = this.timing.ledger.objective;
    const { totals } = this.schedule;
    const weightOf = (term: number): number => {
      if (limits[term] === Infinity) return weights[term];
      const even = (1 + Math.abs(this.timing.ledger.objective.weigh(totals))) / (1 + Math.abs(limits[term]));
      return weights[term] + even * 100 ** (this.random.next() - (totals[term] > limits[term] ? 0 : 1));
    };
    return new Objective({ objective: Object.fromEntries(TERMS.map((name, term) => [name, weightOf(term)])) });
  }

  private between(from: number, to: number): number {
    return this.axis.workAt(to) - this.axis.workAt(from);
  }

  /** Links a lot to its machine's queue, its sources and its lags, and returns the lots that can push it. */
  private linkLot(shifts: Postponements, lot: number): Driver[] {
    const { schedule } = this;
    const { before, after, setupStart, start, end, key, transit, flowQuantity, network } = schedule;
    const drivers: Driver[] = [];
    const follow = (other: number, gap: number): void => {
      drivers.push({ lot: other, gap: Math.min(gap, start[lot] - end[other]) });
      shifts.link(other, lot, this.between(Math.max(0, end[other] + gap), start[lot]));
    };
    const [ahead, behind] = [before[lot], after[lot]];
    if (ahead >= 0 && key[ahead] === key[lot]) {
      shifts.link(ahead, lot, 0);
      shifts.link(lot, ahead, 0);
    } else if (ahead >= 0) {
      follow(
        ahead,
        isWalkIn(schedule.optionOf(lot).machine) ? start[ahead] - end[ahead] : start[lot] - setupStart[lot],
      );
    }
    if (behind >= 0 && !schedule.isFree(behind)) shifts.link(lot, behind, this.between(end[lot], setupStart[behind]));
    for (let flow = network.inflowStart[lot]; flow < network.inflowStart[lot + 1]; flow++) {
      if (flowQuantity[flow] <= 0) continue;
      follow(network.flowSource[flow], transit[flow]);
      if (flowQuantity[flow] > network.edgeOf[flow].input.buffer) shifts.link(lot, network.flowSource[flow], 0);
    }
    const { job, step } = network.taskOf[lot];
    for (const { from, to, fromMoment, toMoment, min, max } of job.lags) {
      for (const other of to === step ? schedule.lotsOf(job.tasks[from.index]) : []) {
        const [first, second] = [timeOf(schedule, other, fromMoment), timeOf(schedule, lot, toMoment)];
        if (min > -Infinity) follow(other, min - (end[other] - first) - (second - start[lot]));
        if (max < Infinity) shifts.link(lot, other, this.between(second, Math.max(0, first + max)));
      }
    }
    return drivers;
  }

  /** The completion's cost lies on the lot that ends last, and a step's holding cost pulls on the lot that starts first. */
  private chargeJob(shifts: Postponements, job: Job, objective: Objective): void {
    const { order, tasks, index } = job;
    const { schedule } = this;
    const { start, end, totals, network } = schedule;
    const completion = schedule.completion[index];
    const [last, ...others] = schedule.lotsOf(tasks[tasks.length - 1]).sort((a, b) => end[b] - end[a]);
    for (const other of others) shifts.link(other, last, this.between(end[other], end[last]));
    shifts.link(last, network.lotCount, this.between(completion, totals[MAKESPAN]));

    const slopeAt = (time: number): number => objective.costAt(order, time + 1) - objective.costAt(order, time);
    const due = order.due ?? completion;
    // A fee counts as if it were spread over a typical lot's time, on the side that the order is not on already.
    const spread = (side: 1 | -1): number =>
      (objective.costAt(order, due + side * network.typicalTime) - objective.costAt(order, due)) / network.typicalTime;
    const early = Math.min(slopeAt(due - 2), completion > due - network.typicalTime ? -spread(-1) : Infinity);
    const late = completion > due + NOISE ? slopeAt(due + 1) : spread(1);
    shifts.charge(last, early);
    shifts.charge(last, late - early, this.between(completion, due));
    if (order.due !== undefined)
      shifts.link(last, network.lotCount + 1, this.between(completion, due + totals[MAX_TARDINESS]));
    if (order.deadline !== undefined) shifts.charge(last, Infinity, this.between(completion, order.deadline));

    for (const task of tasks) {
      const rate = objective.weights[HOLDING_COST] * task.step.holdingCost * task.work.demand;
      const [first, ...rest] = rate > 0 ? schedule.lotsOf(task).sort((a, b) => start[a] - start[b]) : [last];
      for (const other of rest) shifts.link(first, other, this.between(start[first], start[other]));
      shifts.charge(first ?? last, -rate);
      shifts.charge(last, rate);
    }
    this.chargeInterest(shifts, job, last, objective.weights[INTEREST_LOSS]);
  }

  /** Interest at its present rates: the revenue holds the last lot, and each lot's cost pushes it. */
  private chargeInterest(shifts: Postponements, job: Job, last: number, weight: number): void {
    const { schedule } = this;
    const { interest } = this.timing.ledger;
    if (!interest) return;
    const completion = schedule.completion[job.index];
    for (const lot of job.tasks.flatMap((task) => schedule.freeLotsOf(task)))
      shifts.charge(lot, -weight * interest.costOf(lot) * interest.rateAt(schedule.start[lot]));
    shifts.charge(last, weight * (job.order.revenue ?? 0) * interest.rateAt(completion));
    const { perTime, from } = interest.surchargeOf(job);
    shifts.charge(last, perTime, this.between(completion, from));
  }
}

/** The last start with which a lot ends by that time, as far as its calendar and the blocked intervals say. */
function latestStart(schedule: Schedule, lot: number, by: number): number {
  const { machine, mode } = schedule.optionOf(lot);
  const [{ calendar }, { blocked }] = [mode, machine];
  const length = workBetween(calendar, schedule.start[lot], schedule.end[lot]);
  const setup = schedule.start[lot] - schedule.setupStart[lot];
  for (let end = by; end > schedule.end[lot];) {
    const start = startToEndAt(mode, length, Math.min(end, calendar.endOf(calendar.workAt(end))));
    const block = blocked.find(({ from, to }) => from < end - NOISE && to > start - setup);
    if (block) end = block.from;
    else if (mode.pausable || length < TOLERANCE || calendar.unbrokenFrom(start, length) <= start + NOISE) return start;
    else end = Math.min(calendar.nextChange(start), end - length / 8);
  }
  return schedule.start[lot];
}
