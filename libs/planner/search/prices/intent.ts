import { runTime } from "#model/product";
import type { Random } from "#model/random";
import { NOISE } from "#model/tolerance";
import { holdsOne, runsLoads } from "../../capacity/kinds.js";
import { fewestLots, type Share } from "../../construct/split.js";
import type { Option } from "../../capacity/bookings.js";
import type { Choice, Job, Task } from "../../schedule/task.js";
import type { Market, Portion } from "./market.js";

/**
 * A task is split only if it takes this many typical lot times. A lot counts for at least this share of a load, since
 * loads are seldom full: their lots must suit each other, and be there together.
 */
const LEAST = { split: 0.9, load: 0.5 };

/** One lot of a bid. It is filled again and again, so that bidding allocates nothing. */
export class BidLot implements Portion, Share {
  option: Option;
  quantity = 0.5;
  machine = 0;
  run = 0.5;
  setup = 0.5;
  share = 0.5;
  hasFamily = false;
  /** Whether it has its machine to itself. */
  isAlone = false;
  from = 0.5;
  to = 0.5;

  constructor(public choice: Choice) {
    this.option = choice.option;
  }

  fill(market: Market, choice: Choice, quantity: number): void {
    const { option } = choice;
    const { machine, mode } = option;
    const pace = market.pace[machine.index];
    const filled = Math.min(1, (mode.size * quantity) / machine.capacity);
    this.choice = choice;
    this.option = option;
    this.quantity = quantity;
    this.machine = machine.index;
    this.run = runTime(mode, quantity) * pace;
    this.setup = market.usualSetup(option) * pace;
    this.isAlone = holdsOne(machine);
    this.hasFamily = this.isAlone && option.family > 0 && this.run + this.setup > 0;
    const share = this.isAlone ? 1 : runsLoads(machine) ? LEAST.load + (1 - LEAST.load) * filled : filled;
    this.share = share * market.load[machine.index];
  }
}

/** A way to do a task: the first `count` of `lots`, which end together. */
export class Bid {
  readonly lots: BidLot[] = [];
  count = 0;
  /** The longest of their runs. */
  length = 0.5;
  /** The earliest position at which it could end. */
  earliestEnd = 0.5;

  clear(): void {
    this.count = this.length = 0;
  }

  add(market: Market, choice: Choice, quantity: number): void {
    if (this.count === this.lots.length) this.lots.push(new BidLot(choice));
    const lot = this.lots[this.count++];
    lot.fill(market, choice, quantity);
    if (lot.run > this.length) this.length = lot.run;
  }
}

/** What an order means to do about one of its tasks: on which machines, and to end where. */
export class Intent {
  /** It has no lots before the order's first bid. */
  readonly bid = new Bid();
  end = 0.5;
  /** Whether its lots are in the schedule. `end` is then what came of it. */
  isPlaced = false;
  /** The latest end of its fixed lots. */
  fixedEnd = -Infinity;
  readonly inputs: Intent[] = [];
  readonly outputs: Intent[] = [];
  /** The final tasks of the orders that it waits for. */
  readonly awaited: Intent[] = [];
  /** From its end to the start of a task that it feeds. */
  lag = 0.5;
  /** The machines that take it as one lot. */
  private readonly whole: readonly Choice[];
  private readonly maySplit: boolean;

  constructor(
    readonly task: Task,
    typicalTime: number,
  ) {
    const { choices, open, minLots, maxLots, firstFree, endLot } = task;
    const takesAll = ({ most }: Choice): boolean => minLots === 1 && most >= open - NOISE;
    this.whole = choices.every(takesAll) ? choices : choices.filter(takesAll);
    this.maySplit =
      minLots <= 2 &&
      Math.min(maxLots, endLot - firstFree, choices.length) > 1 &&
      choices[0].option.mode.timePerUnit * open > LEAST.split * typicalTime;
  }

  get start(): number {
    return this.end - this.bid.length;
  }

  /** Fills some of the bids with other ways to do it than its own, and returns how many. */
  draw(market: Market, random: Random, bids: readonly Bid[]): number {
    const most = bids.length;
    const { whole, task, bid } = this;
    let count = 0;
    if (this.maySplit && this.drawPair(market, random, bids[0])) count++;
    const own = bid.count === 1 ? bid.lots[0].choice : undefined;
    const stride = 1 + (whole.length > 2 * most ? random.below(whole.length / most) : 0);
    for (let tried = 0, at = random.below(whole.length); tried < whole.length && count < most; tried++) {
      at += at + stride < whole.length ? stride : stride - whole.length;
      const choice = whole[at];
      if (choice === own) continue;
      bids[count].clear();
      bids[count++].add(market, choice, task.open);
    }
    if (whole.length > 0 || count === most) return count;
    const shares =
      fewestLots(task, random.shuffled(task.choices)) ?? (bid.count === 0 && fewestLots(task, task.choices));
    if (!shares) return count;
    bids[count].clear();
    for (const { choice, quantity } of shares) bids[count].add(market, choice, quantity);
    return count + 1;
  }

  /** Two lots that take equally long, one of them mostly on a machine that it has already. */
  private drawPair(market: Market, random: Random, into: Bid): boolean {
    const { choices, open, grain } = this.task;
    const { bid } = this;
    const first = bid.count > 0 && random.chance(0.7) ? bid.lots[random.below(bid.count)].choice : random.pick(choices);
    let second = choices[random.below(choices.length - 1)];
    if (second === first) second = choices[choices.length - 1];
    const slowness = second.option.mode.timePerUnit;
    const even = (open * slowness) / (slowness + first.option.mode.timePerUnit);
    const least = Math.max(first.least, open - second.most);
    const most = Math.min(first.most, open - second.least);
    if (!(least <= most && even >= 0) || first.option.machine === second.option.machine) return false;
    const quantity = Math.min(most, Math.max(least, grain ? Math.round(even / grain) * grain : even));
    into.clear();
    into.add(market, first, quantity);
    into.add(market, second, open - quantity);
    return true;
  }
}

/** An order in the market. */
export interface Buyer {
  readonly job: Job;
  /** By step. */
  readonly intents: readonly Intent[];
  /** The position from which its setups may begin. */
  readonly release: number;
  /** Where the first of its tasks that are not placed is to start. */
  start: number;
  /** The orders that wait for it. */
  readonly waiters: Buyer[];
  /** The same order on the other routings that it may bid for. */
  readonly rivals: Buyer[];
}
