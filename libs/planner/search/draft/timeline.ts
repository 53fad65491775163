import type { Machine } from "#model/machine";
import { NOISE } from "#model/tolerance";
import { fitTogether, type SizedLots } from "../../schedule/company.js";
import type { Option } from "../../schedule/options.js";

/** A lot on a machine, or a blocked interval. Its times are readings of the machine's work clock. */
export class Booking {
  start = 0.5;
  end = 0.5;
  /** Its job's place in the ranking; -1 for what no ranking changes. */
  rank = -1;

  constructor(
    /** None for a blocked interval. */
    public option: Option | undefined,
    readonly quantity: number,
  ) {}
}

/** One machine in a draft. `find` leaves its result in the fields, so that placing allocates nothing. */
export class Timeline implements SizedLots {
  /** By rising start. The lots of a load are neighbours. */
  readonly bookings: Booking[] = [];
  /** No run begins before this, and the machine is then prepared for this family. */
  free = 0.5;
  family = 0;
  // The place found last: its index, its times, and the machine time that it adds.
  at = 0;
  start = 0.5;
  end = 0.5;
  busy = 0.5;
  /** How many bookings have been looked at. Whoever charges it to a budget resets it. */
  steps = 0;
  // The lots whose company is being tried.
  readonly quantity: number[] = [];
  private readonly options: Option[] = [];
  private readonly numbers: number[] = [];
  private longest = 0.5;

  constructor(readonly machine: Machine) {}

  optionOf(lot: number): Option {
    return this.options[lot];
  }

  /** The earliest place that delays no booking. `earliest` bounds the setup, and `ready` the run. */
  find(option: Option, quantity: number, run: number, earliest: number, ready: number): void {
    const from = Math.max(ready, this.free);
    if (this.machine.kind === "single") this.onSingle(option, run, earliest, from);
    else if (run <= 0) this.keep(this.firstFrom(from), from, from, 0);
    else if (this.machine.kind === "batch") this.onBatch(option, quantity, run, from);
    else this.onShared(option, quantity, run, from);
  }

  book(booking: Booking, at: number = this.firstFrom(booking.start)): void {
    const { bookings } = this;
    let to = bookings.length;
    for (; to > at; to--) bookings[to] = bookings[to - 1];
    bookings[to] = booking;
    this.longest = Math.max(this.longest, booking.end - booking.start);
  }

  /** Takes off the bookings of this rank and worse. */
  clearFrom(rank: number): void {
    const { bookings } = this;
    let kept = 0;
    for (let at = 0; at < bookings.length; at++) if (bookings[at].rank < rank) bookings[kept++] = bookings[at];
    while (bookings.length > kept) bookings.pop();
  }

  private onSingle(option: Option, run: number, earliest: number, ready: number): void {
    const { bookings } = this;
    for (let at = this.firstFrom(ready + run - NOISE); ; at++, this.steps++) {
      const free = at > 0 ? Math.max(this.free, bookings[at - 1].end) : this.free;
      const isLast = at === bookings.length;
      if (!isLast && bookings[at].start - free < run - NOISE) continue;
      const former = at > 0 ? (bookings[at - 1].option?.family ?? 0) : this.family;
      const setup = option.setupTimes[former];
      const start = this.unbroken(option, run, Math.max(Math.max(free, earliest) + setup, ready));
      if (isLast) return this.keep(at, start, start + run, setup + run);
      const setups = bookings[at].option?.setupTimes;
      const nextSetup = setups ? setups[option.family] : 0;
      if (start + run + nextSetup > bookings[at].start + NOISE) continue;
      return this.keep(at, start, start + run, setup + run + nextSetup - (setups ? setups[former] : 0));
    }
  }

  private onBatch(option: Option, quantity: number, run: number, ready: number): void {
    const { bookings } = this;
    for (let at = this.firstFrom(ready - NOISE); ; this.steps++) {
      const start = this.unbroken(option, run, at > 0 ? Math.max(ready, bookings[at - 1].end) : ready);
      if (at === bookings.length || start + run <= bookings[at].start + NOISE)
        return this.keep(at, start, start + run, run);
      const load = bookings[at];
      let count = this.note(0, option, quantity);
      for (; at < bookings.length && bookings[at].start === load.start; at++)
        count = this.note(count, bookings[at].option ?? option, bookings[at].quantity);
      const length = load.end - load.start;
      const suits = load.option && length >= run - NOISE && length <= Math.max(run, option.mode.maxTime) + NOISE;
      if (suits && fitTogether(this, this.numbers, count)) return this.keep(at, load.start, load.end, 0);
    }
  }

  /** It plays safe, and takes all lots that it meets to be inside at once. */
  private onShared(option: Option, quantity: number, run: number, ready: number): void {
    const { bookings } = this;
    for (let start = this.unbroken(option, run, ready); ;) {
      let count = this.note(0, option, quantity);
      let leaves = Infinity;
      let isBlocked = false;
      for (let at = this.firstFrom(start - this.longest); at < bookings.length; at++, this.steps++) {
        const other = bookings[at];
        if (other.start >= start + run - NOISE) break;
        if (other.end <= start + NOISE) continue;
        leaves = Math.min(leaves, other.end);
        if (other.option) count = this.note(count, other.option, other.quantity);
        else isBlocked = true;
      }
      if (!isBlocked && fitTogether(this, this.numbers, count))
        return this.keep(this.firstFrom(start), start, start + run, 0);
      start = this.unbroken(option, run, leaves);
    }
  }

  private note(count: number, option: Option, quantity: number): number {
    this.options[count] = option;
    this.quantity[count] = quantity;
    this.numbers[count] = count;
    return count + 1;
  }

  private unbroken({ mode }: Option, run: number, start: number): number {
    if (mode.pausable || run <= 0) return start;
    const { calendar } = this.machine;
    return Math.max(start, calendar.workAt(calendar.unbrokenFrom(calendar.startOf(start), run)));
  }

  /** The index of the first booking that starts at this time or later. */
  private firstFrom(time: number): number {
    const { bookings } = this;
    let low = 0;
    for (let high = bookings.length; low < high;) {
      const middle = (low + high) >> 1;
      if (bookings[middle].start >= time) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  private keep(at: number, start: number, end: number, busy: number): void {
    this.at = at;
    this.start = start;
    this.end = end;
    this.busy = busy;
  }
}
