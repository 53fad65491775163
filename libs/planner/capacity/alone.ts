import type { Mode } from "#model/product";
import type { Option } from "./bookings.js";
import { fitsShift } from "./company.js";
import { Placement, type Times } from "./placement.js";

/** An option that is not from a table. Its families are 0, for none, and 1, for that of whichever lot comes before. */
export class LooseOption implements Option {
  mode!: Mode;
  machine!: Mode["machine"];
  readonly family = 1;
  readonly setupTimes = new Float64Array(2);
  readonly setupCosts = NO_COSTS;
  readonly leastSetup = 0;

  constructor(readonly index: number) {}

  of(mode: Mode, freshSetup: number, changeover: number): this {
    this.mode = mode;
    this.machine = mode.machine;
    this.setupTimes[0] = freshSetup;
    this.setupTimes[1] = changeover;
    return this;
  }
}

const NO_COSTS = new Float64Array(2);
const option = new LooseOption(-1);
const placement = new Placement();

/** The earliest times of a lot that has the shop to itself, and this setup whatever comes before it. Read them at once. */
export function timesAlone(mode: Mode, run: number, setup: number, from: number, ready: number): Times {
  placement.of(-1, option.of(mode, setup, setup), 0, run);
  placement.from = from;
  placement.ready = ready;
  placement.follow(0, 0);
  return placement;
}

/** When a lot that is set up can start its run. It has its machine, and goes on even into a blocked interval. */
export function startInShift(mode: Mode, run: number, time: number): number {
  if (run === 0) return time;
  const { calendar } = mode;
  const start = Math.max(time, calendar.startOf(calendar.workAt(time)));
  return !mode.pausable && fitsShift(mode, false, run) ? calendar.unbrokenFrom(start, run) : start;
}
