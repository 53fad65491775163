import type { Machine } from "#model/machine";
import { NOISE, TOLERANCE } from "#model/tolerance";

/** Finds a lot's earliest times on a machine. The result stays in the fields, so that placing allocates nothing. */
export class Placement {
  setupStart = 0.5;
  start = 0.5;
  end = 0.5;
  /** Whether the machine is still prepared by its previous lot, with no blocked interval since. */
  prepared = false;

  /**
   * @param free when the machine's previous lot ends
   * @param earliest when the setup may begin
   * @param ready when the run may begin
   * @param changeover the setup time straight after the previous lot
   * @param freshSetup the setup time after a blocked interval
   */
  find(
    machine: Machine,
    run: number,
    pausable: boolean,
    free: number,
    earliest: number,
    ready: number,
    changeover: number,
    freshSetup: number,
  ): void {
    const { blocked } = machine;
    this.prepared = true;
    this.between(machine, run, pausable, Math.max(free, earliest), ready, changeover);
    for (let next = 0; next < blocked.length; next++) {
      const { from, to } = blocked[next];
      if (to <= free + TOLERANCE) continue;
      if (this.end <= from + NOISE) return;
      this.prepared = false;
      this.between(machine, run, pausable, Math.max(to, earliest), ready, freshSetup);
    }
  }

  /** Places the lot within the machine's shifts, with its setup as late as it can be. */
  private between(
    { calendar }: Machine,
    run: number,
    pausable: boolean,
    from: number,
    ready: number,
    setup: number,
  ): void {
    let work: number;
    if (setup > 0) work = Math.max(calendar.workAt(from) + setup, calendar.workAt(ready));
    else work = calendar.workAt(Math.max(from, ready));
    if (run > 0) {
      this.start = Math.max(from, ready, calendar.startOf(work));
      if (pausable) this.end = calendar.endOf(work + run);
      else {
        this.start = calendar.unbrokenFrom(this.start, run);
        this.end = this.start + run;
        work = calendar.workAt(this.start);
      }
    } else {
      this.end = this.start = Math.max(from, ready, setup > 0 ? calendar.endOf(work) : from);
    }
    this.setupStart = setup > 0 ? Math.max(from, calendar.startOf(work - setup)) : this.start;
  }
}

/** Whether a blocked interval ends between a machine's previous lot and a setup. */
export function isResetBetween({ blocked }: Machine, previousEnd: number, setupStart: number): boolean {
  for (const { to } of blocked) {
    if (previousEnd < to - TOLERANCE && to <= setupStart + TOLERANCE) return true;
  }
  return false;
}

/** The earliest start with which a run ends no earlier than `end`. */
export function startToEndAt({ calendar }: Machine, run: number, end: number): number {
  if (run <= 0) return end;
  let work = calendar.workAt(end);
  // No run ends during a break, so it has to reach just into the next shift.
  if (calendar.endOf(work) < end - NOISE) work += 3 * TOLERANCE;
  return work < run ? 0 : calendar.startOf(work - run);
}
