import { workBetween } from "#model/calendar";
import { NOISE } from "#model/tolerance";
import { collectLoad, fitTogether, roomFrom } from "../schedule/company.js";
import { justAfter, latestSourceKey } from "../schedule/keys.js";
import { FROZEN } from "../schedule/network.js";
import { isResetBetween, type Placement } from "../schedule/place.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Timing } from "../schedule/timing.js";

/**
 * Finds the earliest place for an assigned, unlinked lot that delays no other lot. It reads keys as times.
 * The result stays in the fields.
 */
export class Gaps {
  key = 0.5;
  start = 0.5;
  end = 0.5;
  /** The machine time that the lot takes up there, with any that it adds to the next lot's setup. */
  busy = 0.5;
  private readonly schedule: Schedule;
  private readonly company: Int32Array;

  constructor(private readonly timing: Timing) {
    this.schedule = timing.schedule;
    this.company = new Int32Array(this.schedule.network.lotCount);
  }

  find(lot: number): void {
    const { schedule, timing } = this;
    const { machine, mode } = schedule.optionOf(lot);
    const ready = timing.ready(lot);
    const sourceKey = latestSourceKey(schedule, lot);
    if (machine.kind === "single") this.onSingle(lot, ready, sourceKey);
    else if (schedule.run[lot] <= 0)
      this.keep(timing.placeAlone(machine, 0, mode.pausable, ready), sourceKey, -1, -1, 0);
    else if (machine.kind === "batch") this.onBatch(lot, ready, sourceKey);
    else this.onShared(lot, ready, sourceKey);
  }

  /** Puts the lot into a gap that was found for it. */
  put(lot: number, key: number, start: number, end: number): void {
    const { schedule } = this;
    schedule.link(lot, key);
    schedule.set(schedule.start, lot, start);
    schedule.set(schedule.end, lot, end);
    if (schedule.optionOf(lot).machine.kind !== "shared") return;
    for (let next = lot; next >= 0 && (next === lot || schedule.reach[next] < end); next = schedule.after[next]) {
      const before = schedule.before[next];
      schedule.set(schedule.reach, next, Math.max(schedule.end[next], before < 0 ? 0 : schedule.reach[before]));
    }
  }

  private next(machine: number, before: number): number {
    return before < 0 ? this.schedule.first[machine] : this.schedule.after[before];
  }

  private onSingle(lot: number, ready: number, sourceKey: number): void {
    const { schedule, timing } = this;
    const { machine, family, setupTimes } = schedule.optionOf(lot);
    const { start, end, run } = schedule;
    for (let before = schedule.lastUpTo(machine.index, Math.max(sourceKey, ready - NOISE)); ;) {
      const after = this.next(machine.index, before);
      timing.ticks += 0.1;
      if (after < 0 || start[after] - Math.max(ready, before < 0 ? 0 : end[before]) >= run[lot] - NOISE) {
        timing.ticks++;
        const placement = timing.placeAfter(lot, before, ready);
        const former = timing.familyOf(before, machine);
        let busy = setupTimes[placement.prepared ? former : 0] + run[lot];
        if (after >= 0)
          busy += schedule.optionOf(after).setupTimes[family] - schedule.optionOf(after).setupTimes[former];
        if (
          (after < 0 || this.leavesRoom(after, family, placement.end)) &&
          this.keep(placement, sourceKey, before, after, busy)
        )
          return;
      }
      before = after;
    }
  }

  /** Whether a lot can still start on time if the one before it has this family and end. */
  private leavesRoom(lot: number, family: number, end: number): boolean {
    const { schedule } = this;
    if (!schedule.isFree(lot)) return this.timing.leavesUntouched(lot, family, end);
    const { machine, setupTimes } = schedule.optionOf(lot);
    const start = schedule.start[lot];
    if (end > start + NOISE) return false;
    // After a blocked interval it needed a fresh setup already.
    if (isResetBetween(machine, end, start)) return true;
    const from = Math.max(end, schedule.network.taskOf[lot].job.earliest);
    return workBetween(machine.calendar, from, start) >= setupTimes[family] - NOISE;
  }

  private onBatch(lot: number, ready: number, sourceKey: number): void {
    const { schedule, timing, company } = this;
    const { machine, mode } = schedule.optionOf(lot);
    const run = schedule.run[lot];
    for (let before = schedule.lastUpTo(machine.index, Math.max(sourceKey, ready - NOISE)); ;) {
      const after = this.next(machine.index, before);
      timing.ticks++;
      const placement = timing.placeAlone(
        machine,
        run,
        mode.pausable,
        Math.max(ready, before < 0 ? 0 : schedule.end[before]),
      );
      if (
        (after < 0 || placement.end <= schedule.start[after] + NOISE) &&
        this.keep(placement, sourceKey, before, after, run)
      )
        return;
      const count = collectLoad(schedule, after, company);
      before = company[count - 1];
      company[count] = lot;
      const [start, end] = [schedule.start[after], schedule.end[after]];
      const length = workBetween(machine.calendar, start, end);
      const suits =
        length >= run - NOISE &&
        length <= Math.max(run, mode.maxTime) + NOISE &&
        (mode.pausable || end - start <= length + NOISE);
      if (
        suits &&
        start >= ready - NOISE &&
        schedule.network.status[after] <= FROZEN &&
        fitTogether(schedule, company, count + 1)
      ) {
        [this.key, this.start, this.end, this.busy] = [schedule.key[after], start, end, 0];
        return;
      }
    }
  }

  private onShared(lot: number, ready: number, sourceKey: number): void {
    const { schedule, timing } = this;
    const { machine, mode } = schedule.optionOf(lot);
    const { start, end } = schedule;
    for (let from = ready; ;) {
      timing.ticks += 2;
      const placement = timing.placeAlone(machine, schedule.run[lot], mode.pausable, from);
      let before = schedule.lastUpTo(machine.index, Math.max(sourceKey, placement.start));
      let after = this.next(machine.index, before);
      while (after >= 0 && start[after] <= placement.start + NOISE) after = schedule.after[(before = after)];
      from = before < 0 ? 0 : start[before];
      if (from > placement.start + NOISE) continue;
      // The machine fills up only when a lot starts: at this lot's start, and at each start while it is inside.
      from = this.clash(lot, before, placement.start);
      for (
        let later = after;
        from < 0 && later >= 0 && start[later] < placement.end - NOISE;
        later = schedule.after[later]
      ) {
        from = this.clash(lot, later, start[later]);
      }
      if (from >= 0) continue;
      if (this.keep(placement, sourceKey, before, after, 0)) return;
      from = Math.max(end[after], justAfter(placement.start));
    }
  }

  /** -1 if the lot fits in at that time; or else when to try again. */
  private clash(lot: number, last: number, time: number): number {
    const room = roomFrom(this.schedule, lot, last, time, this.company);
    return room > time ? room : -1;
  }

  /** Stores a placement with a key between the neighbours'. False if they leave no room for one. */
  private keep({ start, end }: Placement, sourceKey: number, before: number, after: number, busy: number): boolean {
    const { key } = this.schedule;
    const low = before < 0 ? sourceKey : Math.max(sourceKey, key[before]);
    const high = after < 0 ? Infinity : key[after];
    this.key = start > low ? start : justAfter(low);
    if (this.key >= high) this.key = low === -Infinity ? high - 1 : (low + high) / 2;
    this.start = start;
    this.end = end;
    this.busy = busy;
    return this.key > low && this.key < high;
  }
}
