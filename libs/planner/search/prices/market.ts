import { workBetween, type Calendar } from "#model/calendar";
import { sum } from "#model/collections";
import type { Network } from "../../schedule/network.js";
import type { Option } from "../../capacity/bookings.js";

/** The penalty on overlaps grows by this share of the multiplier, so that it keeps up where prices run high. */
const PENALTY_SHARE = 0.1;
/** How far a usual changeover is from the shortest towards the mean, and how much its neighbours count for a lot. */
const CHANGEOVER = { usual: 0.6, weight: 1.2 };

/** The periods that prices are set for: equal parts of one calendar's working time. */
export interface Grid {
  readonly axis: Calendar;
  readonly period: number;
  readonly periods: number;
}

/** One lot as the market sees it. Its times are in periods. */
export interface Portion {
  readonly option: Option;
  readonly machine: number;
  readonly run: number;
  /** Its usual setup. */
  readonly setup: number;
  /** How much of the machine it takes. */
  readonly share: number;
  /** Whether its setup depends on the lot before it. */
  readonly hasFamily: boolean;
  /** Where it is booked. */
  readonly from: number;
  readonly to: number;
}

/**
 * A price for each machine and period, which rises while orders want more of it than there is.
 *
 * Orders may overlap here, so this is no plan: it is the capacity rule relaxed by multipliers and a square penalty
 * (an augmented Lagrangian). A position is a time counted in periods. From the last period on everything is free.
 */
export class Market {
  /** By machine: the position up to which its lots are placed for good. */
  readonly front: Float64Array;
  /** By machine: how many periods one unit of its working time takes, and how much of the machine that uses. */
  readonly pace: Float64Array;
  readonly load: Float64Array;
  readonly periods: number;
  // By machine and period.
  private readonly multiplier: Float64Array;
  /** What is wanted, less what there is. */
  private readonly excess: Float64Array;
  /** What one more lot pays. */
  private readonly price: Float64Array;
  /** The family of a lot that ends about then, and `setupsOf` one that begins about then; or -1. */
  private readonly leaving: Int32Array;
  private readonly entering: Int32Array;
  /** Every option's setups after each family, in periods, and where each option's begin. */
  private readonly setups: Float32Array;
  private readonly setupsOf: Int32Array;
  private readonly usualSetups: Float64Array;
  /** The axis's reading at position 0. */
  private readonly origin: number;

  /** `penalty` is what wanting a whole machine too much adds to a period's price. */
  constructor(
    { problem, options }: Network,
    private readonly grid: Grid,
    private readonly penalty: number,
  ) {
    const { machines } = problem.shop;
    const cells = machines.length * (this.periods = grid.periods);
    this.usualSetups = Float64Array.from(options.all, ({ family, setupTimes, leastSetup }) => {
      if (family === 0) return setupTimes[0];
      const mean = (sum(setupTimes, (time) => time) - setupTimes[0]) / (setupTimes.length - 1);
      return leastSetup + CHANGEOVER.usual * (mean - leastSetup);
    });
    this.front = new Float64Array(machines.length);
    this.pace = new Float64Array(machines.length);
    this.load = new Float64Array(machines.length);
    this.multiplier = new Float64Array(cells);
    this.excess = new Float64Array(cells).fill(-1);
    this.price = new Float64Array(cells);
    this.leaving = new Int32Array(cells).fill(-1);
    this.entering = new Int32Array(cells).fill(-1);
    this.origin = grid.axis.workAt(problem.now);
    const [from, end] = [problem.now, this.timeAt(grid.periods)];
    for (const { index, calendar, blocked, pauses } of machines) {
      const paused = sum(pauses, (own) =>
        Math.max(0, workBetween(grid.axis, Math.max(from, own.from), Math.min(end, own.to))),
      );
      const speed = Math.max(0.01, (workBetween(calendar, from, end) + paused) / (grid.periods * grid.period));
      // A machine that works longer hours than most is hardly quicker for an order, but it has more room.
      const stretch = speed < 1 ? 1 / speed : speed ** -0.25;
      this.pace[index] = stretch / grid.period;
      this.load[index] = 1 / (speed * stretch);
      for (const own of [...blocked, ...pauses])
        this.want(index, this.positionOf(own.from), this.positionOf(own.to), 1);
    }
    this.setups = new Float32Array(sum(options.all, ({ setupTimes }) => setupTimes.length));
    this.setupsOf = new Int32Array(options.all.length);
    let filled = 0;
    for (const { index, machine, setupTimes } of options.all) {
      this.setupsOf[index] = filled;
      for (const time of setupTimes) this.setups[filled++] = time * this.pace[machine.index];
    }
  }

  positionOf(time: number): number {
    return (this.grid.axis.workAt(time) - this.origin) / this.grid.period;
  }

  timeAt(position: number): number {
    return this.grid.axis.endOf(this.origin + position * this.grid.period);
  }

  /** Somewhat less than the mean over the families before it, since a good plan picks its neighbours. */
  usualSetup({ index }: Option): number {
    return this.usualSetups[index];
  }

  /** The setup, in periods, that a portion would need after whatever ends where it begins. */
  setupOf(portion: Portion, start: number): number {
    const { machine, option, setup } = portion;
    const at = Math.round(start - setup);
    if (!portion.hasFamily || at < 0 || at >= this.periods) return setup;
    const family = this.leaving[machine * this.periods + at];
    return family < 0 ? setup : this.setups[this.setupsOf[option.index] + family];
  }

  book(portion: Portion): void {
    const { machine, from, to, option } = portion;
    this.want(machine, from, to, portion.share);
    if (!portion.hasFamily || to >= this.periods - 1) return;
    const begins = machine * this.periods + Math.max(0, from | 0);
    const ends = machine * this.periods + Math.max(0, to | 0);
    this.entering[begins] = this.entering[begins + 1] = this.setupsOf[option.index];
    this.leaving[ends] = this.leaving[ends + 1] = option.family;
  }

  release(portion: Portion): void {
    const { machine, from, to, option } = portion;
    this.want(machine, from, to, -portion.share);
    if (!portion.hasFamily || to >= this.periods - 1) return;
    const { entering, leaving } = this;
    const begins = machine * this.periods + Math.max(0, from | 0);
    const ends = machine * this.periods + Math.max(0, to | 0);
    for (let next = 0; next < 2; next++) {
      if (entering[begins + next] === this.setupsOf[option.index]) entering[begins + next] = -1;
      if (leaving[ends + next] === option.family) leaving[ends + next] = -1;
    }
  }

  /** Moves the multipliers from each machine's front up to a position, by a share of the penalty. Returns how many. */
  adjust(until: number, step: number): number {
    const { multiplier, excess, price, periods, front } = this;
    const base = this.penalty;
    let count = 0;
    for (let machine = 0; machine < front.length; machine++) {
      const end = machine * periods + Math.min(periods - 1, Math.ceil(until));
      for (let cell = machine * periods + Math.min(periods, Math.floor(front[machine])); cell < end; cell++, count++) {
        const own = positive(multiplier[cell] + step * (base + PENALTY_SHARE * multiplier[cell]) * excess[cell]);
        multiplier[cell] = own;
        price[cell] = positive(own + (base + PENALTY_SHARE * own) * (excess[cell] + 0.5));
      }
    }
    return count;
  }

  /** Adds to `costs[k]`, for k from `first` to below `count`, what the portion pays if it ends at `origin + k`. */
  charge(portion: Portion, origin: number, first: number, count: number, costs: Float64Array): void {
    const { price, periods, leaving, entering, setups } = this;
    const { setup, hasFamily } = portion;
    const length = portion.run + setup;
    const from = Math.max(0, origin + first - length);
    const to = origin + first;
    if (from >= periods - 1) return;
    const row = portion.machine * periods;
    const limit = row + periods - 1;
    // The span slides over the prices: `bill` gains what its end passes, and loses what its beginning does.
    let begin = row + (from | 0);
    let end = to >= periods - 1 ? limit : row + (to | 0);
    const beginPart = from - (from | 0);
    const endPart = to - Math.floor(to);
    let atBegin = price[begin];
    let atEnd = price[end];
    let bill = endPart * atEnd - beginPart * atBegin;
    for (let cell = begin; cell < end; cell++) bill += price[cell];
    const { index, family } = portion.option;
    const own = this.setupsOf[index];
    const rate = portion.share;
    const beginsLate = beginPart > 0.5 ? 1 : 0;
    const endsLate = endPart > 0.5 ? 1 : 0;
    const perPeriod = (rate * CHANGEOVER.weight) / length;
    const stop = Math.min(count, first + limit - begin) | 0;
    for (let k = first; k < stop; k++) {
      let extra = 0;
      if (hasFamily && end < limit) {
        // Neighbours that make a changeover shorter or longer than usual change the bill in proportion.
        const former = leaving[begin + beginsLate];
        const next = entering[end + endsLate];
        if (former >= 0) extra = setups[own + former] - setup;
        if (next >= 0) extra += setups[next + family] - setup;
        extra *= perPeriod;
      }
      costs[k] += (rate + extra) * bill;
      if (end < limit) end++;
      const nextBegin = price[++begin];
      const nextEnd = price[end];
      bill += atEnd + endPart * (nextEnd - atEnd) - atBegin - beginPart * (nextBegin - atBegin);
      atBegin = nextBegin;
      atEnd = nextEnd;
    }
  }

  private want(machine: number, from: number, to: number, share: number): void {
    const { multiplier, excess, price, periods } = this;
    const base = this.penalty;
    const end = Math.min(periods - 1, to);
    for (let at = Math.floor(Math.max(0, Math.min(periods, from))); at < end; at++) {
      const cell = machine * periods + at;
      excess[cell] += share * ((to < at + 1 ? to : at + 1) - (from > at ? from : at));
      price[cell] = positive(multiplier[cell] + (base + PENALTY_SHARE * multiplier[cell]) * (excess[cell] + 0.5));
    }
  }
}

/** max(0, value) without a branch, which would be mispredicted half of the time. */
function positive(value: number): number {
  return (value + Math.abs(value)) * 0.5;
}
