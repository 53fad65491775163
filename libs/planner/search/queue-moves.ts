import type { Random } from "#model/random";
import { holdsOne } from "../capacity/kinds.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Timing } from "../schedule/timing.js";
import { isMovable } from "./focus.js";
import { insertAfter, isDirectlyBehind, linkAfter, straighten } from "./turns.js";

/** No move reaches over more lots of a queue than this, so its cost does not grow with the plant. */
const REACH = 200;

/** Moves over any distance in the queue of a machine that holds one lot at a time. */
export class QueueMoves {
  private readonly schedule: Schedule;
  private readonly reach: number;

  constructor(
    private readonly timing: Timing,
    private readonly random: Random,
  ) {
    this.schedule = timing.schedule;
    const { lotCount, problem } = this.schedule.network;
    this.reach = Math.min(REACH, 1 + lotCount / problem.shop.machines.length);
  }

  /** Two lots change places. */
  swap(lot: number): boolean {
    const { schedule } = this;
    const { before, key, run, wait } = schedule;
    const other = this.partnerOf(lot);
    if (other < 0) return false;
    const [first, second] = key[lot] < key[other] ? [lot, other] : [other, lot];
    const [firstWait, secondWait] = [wait[first], wait[second]];
    const [firstAhead, secondAhead] = [before[first], before[second]];
    if (firstWait > 0) schedule.setWait(first, 0);
    if (secondWait > 0) schedule.setWait(second, 0);
    linkAfter(schedule, second, firstAhead);
    if (secondAhead !== first) linkAfter(schedule, first, secondAhead);
    if (firstWait > 0) schedule.setWait(second, firstWait);
    if (secondWait > 0) schedule.setWait(first, secondWait);
    if (this.yields()) this.shiftBlock(firstWait > 0 ? second : firstAhead, run[first] - run[second]);
    return straighten(schedule, second) && straighten(schedule, first);
  }

  /** The lot goes to another place. */
  jump(lot: number): boolean {
    const { schedule } = this;
    const { before, after, key, run, wait } = schedule;
    const other = this.partnerOf(lot);
    if (other < 0) return false;
    const isEarlier = key[other] < key[lot];
    const ahead = isEarlier ? before[other] : other;
    if (this.yields()) this.shiftBlock(isEarlier ? other : lot, isEarlier ? -run[lot] : run[lot]);
    linkAfter(schedule, lot, ahead);
    const next = after[lot];
    if (next >= 0 && wait[next] > 0 && (isEarlier || this.random.chance(0.5))) {
      schedule.setWait(lot, wait[next]);
      schedule.setWait(next, 0);
    }
    return straighten(schedule, lot);
  }

  /**
   * The lot's order overtakes the order of a lot nearby, or falls behind it, on every machine that they share:
   * at all its steps, or only at those up to this one, or from this one on.
   */
  pass(lot: number): boolean {
    const { schedule, random } = this;
    const { key, machine, before, network } = schedule;
    const near = this.partnerOf(lot, Math.sqrt(this.reach) + 1);
    if (near < 0) return false;
    const [own, others] = [network.taskOf[lot].job.tasks, network.taskOf[near].job.tasks];
    if (own === others) return false;
    const isEarlier = key[near] < key[lot];
    const part = random.below(3);
    const from = part === 1 ? lot : own[0].firstLot;
    const to = part === 2 ? lot + 1 : own[own.length - 1].endLot;
    for (let at = 0; at < to - from; at++) {
      const moved = isEarlier ? from + at : to - 1 - at;
      if (before[moved] < -1 || !isMovable(schedule, moved)) continue;
      this.timing.ticks++;
      for (let other = others[0].firstLot; other < others[others.length - 1].endLot; other++) {
        if (machine[other] !== machine[moved] || before[other] < -1 || !schedule.isFree(other)) continue;
        if (key[other] === key[moved] || key[other] < key[moved] !== isEarlier) continue;
        if (!insertAfter(schedule, moved, isEarlier ? before[other] : other)) return false;
        break;
      }
    }
    return true;
  }

  /** A movable lot ahead of this one or behind it, as likely to be near as ten times as far; -1 if there is none. */
  private partnerOf(lot: number, reach: number = this.reach): number {
    const { schedule, random } = this;
    if (!holdsOne(schedule.optionOf(lot).machine)) return -1;
    const direction = random.chance(0.5) ? schedule.before : schedule.after;
    const distance = Math.floor((reach + 1) ** random.next());
    let other = lot;
    for (let step = 0; step < distance && other >= 0; step++) other = direction[other];
    return other >= 0 && isMovable(schedule, other) ? other : -1;
  }

  /** Whether the lots ahead are to make room, instead of those behind. Only lots that wait on purpose can. */
  private yields(): boolean {
    return this.timing.ledger.rewardsWaiting && this.random.chance(0.3);
  }

  /** Shifts the start of the unbroken run of lots that leads up to this one. */
  private shiftBlock(lot: number, by: number): void {
    const { schedule } = this;
    let head = lot;
    for (
      let step = 0;
      head >= 0 && step < REACH && schedule.wait[head] === 0 && isDirectlyBehind(schedule, head);
      step++
    )
      head = schedule.before[head];
    if (head >= 0 && schedule.isFree(head) && (by > 0 || schedule.wait[head] > 0))
      schedule.setWait(head, Math.max(0, (schedule.wait[head] || schedule.start[head]) + by));
  }
}
