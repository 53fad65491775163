import { runTime } from "#model/product";
import type { Option } from "../capacity/bookings.js";
import { Placement } from "../capacity/placement.js";
import { latestSourceKey } from "../schedule/keys.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Timing } from "../schedule/timing.js";

/**
 * Finds the earliest place in a schedule for an unlinked lot that delays no other lot. It reads keys as times.
 * What it says of a gap is of the one found last.
 */
export class Gaps {
  private readonly schedule: Schedule;
  private found = new Placement();
  private kept = new Placement();

  constructor(private readonly timing: Timing) {
    this.schedule = timing.schedule;
  }

  get start(): number {
    return this.found.start;
  }

  /** Infinity if the lot lacks people or tools there for good. */
  get end(): number {
    return this.found.isUnserved ? Infinity : this.found.end;
  }

  /** The machine time that the lot takes up there, with any that it adds to the next lot's setup. */
  get busy(): number {
    return this.schedule.capacities.machines[this.found.option.machine.index].timeTaken(this.found);
  }

  /** For a lot that is assigned and has its flows. */
  find(lot: number): void {
    const { schedule } = this;
    this.try(
      lot,
      schedule.optionOf(lot),
      schedule.quantity[lot],
      this.timing.ready(lot),
      latestSourceKey(schedule, lot),
    );
  }

  /** For any option, with the run no earlier than `ready` and the key above `sourceKey`. It writes nothing. */
  try(lot: number, option: Option, quantity: number, ready: number, sourceKey: number): void {
    const { schedule, found } = this;
    found.of(lot, option, quantity, runTime(option.mode, quantity));
    found.from = schedule.earliest[lot];
    found.ready = ready;
    this.timing.ticks += schedule.capacities.placeInGap(found, sourceKey) + schedule.work;
    schedule.work = 0;
  }

  /** Chooses the gap found last, until a better one is kept. */
  keep(): void {
    const { kept } = this;
    this.kept = this.found;
    this.found = kept;
  }

  /** Puts the lot, which has that gap's option by now, into the gap that was kept. */
  put(lot: number): void {
    const { schedule, kept } = this;
    schedule.unlink(lot);
    schedule.setTimes(lot, kept);
    schedule.link(lot, kept.key);
  }
}
