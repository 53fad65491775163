import type { Random } from "#model/random";
import { NOISE } from "#model/tolerance";
import { BatchMachine, collectLoad, loadLeader } from "../capacity/batch-machine.js";
import { holdsOne, runsLoads } from "../capacity/kinds.js";
import { OFF_LIST, type Option } from "../capacity/bookings.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Choice } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import { insertAfter, linkAfter, straighten } from "./turns.js";

/** Whether the lot's size, and its step's other lots, let it change to this choice. */
export function mayTake(schedule: Schedule, lot: number, { option, least, most, maxLots }: Choice): boolean {
  const { firstFree, endLot } = schedule.network.taskOf[lot];
  let there = 0;
  for (let other = firstFree; other < endLot; other++)
    if (other !== lot && schedule.machine[other] === option.machine.index) there++;
  return there < maxLots && schedule.quantity[lot] >= least - NOISE && schedule.quantity[lot] <= most + NOISE;
}

/** Moves of single lots and loads. Each edits the schedule and says whether the result is worth timing. */
export class SequenceMoves {
  private readonly schedule: Schedule;
  private readonly load: Int32Array;

  constructor(
    private readonly timing: Timing,
    private readonly random: Random,
  ) {
    this.schedule = timing.schedule;
    this.load = new Int32Array(this.schedule.network.lotCount + 1);
  }

  /** The lot overtakes one or a few lots on its machine. */
  advance(lot: number): boolean {
    const { before, key } = this.schedule;
    if (before[lot] < 0) return false;
    let passed = before[lot];
    while (before[passed] >= 0 && (key[before[passed]] === key[passed] || this.random.chance(0.35)))
      passed = before[passed];
    return insertAfter(this.schedule, lot, before[passed]);
  }

  /** The lot ahead of this one falls back behind it, or further. */
  overtake(lot: number): boolean {
    const { before, after, key } = this.schedule;
    const ahead = before[lot];
    if (ahead < 0 || !this.schedule.isFree(ahead)) return false;
    let last = lot;
    while (after[last] >= 0 && (key[after[last]] === key[last] || this.random.chance(0.35))) last = after[last];
    return insertAfter(this.schedule, ahead, last);
  }

  /** The lot goes to another machine or mode, at some time between when it is ready and when it starts now. */
  reassign(lot: number): boolean {
    const { schedule } = this;
    const option = this.otherOption(lot);
    if (!option) return false;
    const { start } = schedule;
    const ready = Math.min(start[lot], this.timing.ready(lot));
    const time = ready + (start[lot] - ready + schedule.run[lot] / 2) * this.random.next();
    schedule.assign(lot, option, schedule.quantity[lot]);
    const ahead = this.lastStartingBy(option, time, schedule.key[lot]);
    return insertAfter(this.schedule, lot, ahead);
  }

  /** The lot changes places with one on another machine that starts at about the same time. */
  exchange(lot: number): boolean {
    const { schedule } = this;
    const option = this.otherOption(lot);
    if (!option || !holdsOne(option.machine) || schedule.before[lot] === OFF_LIST) return false;
    if (option.machine.index === schedule.machine[lot]) return false;
    let other = this.lastStartingBy(option, schedule.start[lot], schedule.key[lot]);
    if (other < 0 || this.random.chance(0.4))
      other = other < 0 ? schedule.first[option.machine.index] : schedule.after[other];
    const back = other >= 0 && schedule.isFree(other) ? this.optionOn(other, schedule.machine[lot]) : undefined;
    if (!back) return false;
    const [ahead, otherAhead] = [schedule.before[lot], schedule.before[other]];
    schedule.assign(lot, option, schedule.quantity[lot]);
    schedule.assign(other, back, schedule.quantity[other]);
    linkAfter(this.schedule, lot, otherAhead);
    linkAfter(this.schedule, other, ahead);
    return straighten(this.schedule, lot) && straighten(this.schedule, other);
  }

  /** The lot goes next to a nearby lot of its own family, which saves a changeover. */
  joinFamily(lot: number): boolean {
    const { schedule, random } = this;
    const option = (random.chance(0.5) && this.otherOption(lot)) || schedule.optionOf(lot);
    if (option.family === 0 || !holdsOne(option.machine)) return false;
    const direction = random.chance(0.6) ? schedule.before : schedule.after;
    let kin = this.lastStartingBy(option, schedule.start[lot], schedule.key[lot]);
    for (let steps = 0; kin >= 0 && (kin === lot || schedule.optionOf(kin).family !== option.family); steps++) {
      kin = steps < 4 ? direction[kin] : -1;
    }
    if (kin < 0 || kin === schedule.before[lot] || kin === schedule.after[lot]) return false;
    if (option.index !== schedule.option[lot]) schedule.assign(lot, option, schedule.quantity[lot]);
    return insertAfter(this.schedule, lot, direction === schedule.before ? kin : schedule.before[kin]);
  }

  /** The lot joins a nearby load that has room for it. */
  joinLoad(lot: number): boolean {
    const { schedule, random } = this;
    const option = (random.chance(0.6) && this.otherOption(lot)) || schedule.optionOf(lot);
    const machine = schedule.capacities.machines[option.machine.index];
    if (!(machine instanceof BatchMachine)) return false;
    const direction = random.chance(0.6) ? schedule.before : schedule.after;
    const formerKey = option.machine.index === schedule.machine[lot] ? schedule.key[lot] : NaN;
    schedule.assign(lot, option, schedule.quantity[lot]);
    let member = this.lastStartingBy(option, schedule.start[lot], schedule.key[lot]);
    if (direction === schedule.after)
      member = member < 0 ? schedule.first[option.machine.index] : schedule.after[member];
    for (let steps = 0; member >= 0 && steps < 8; steps++, member = direction[member]) {
      if (schedule.key[member] === formerKey || !this.suit(lot, member)) continue;
      if (!machine.hasRoom(member, option.mode, schedule.quantity[lot])) continue;
      schedule.link(lot, schedule.key[member]);
      return straighten(this.schedule, lot);
    }
    return false;
  }

  /** The lot's whole load overtakes the one ahead, or goes to another machine. */
  moveLoad(lot: number): boolean {
    const { schedule, load } = this;
    if (!runsLoads(schedule.optionOf(lot).machine) || schedule.before[lot] === OFF_LIST) return false;
    const count = collectLoad(schedule, lot, load);
    const elsewhere = this.random.chance(0.5) ? this.otherOption(lot) : undefined;
    let ahead = schedule.before[load[0]];
    if (elsewhere)
      ahead = this.lastStartingBy(
        elsewhere,
        schedule.start[lot] - schedule.run[lot] * this.random.next(),
        schedule.key[lot],
      );
    else if (ahead < 0) return false;
    else ahead = schedule.before[loadLeader(schedule, ahead)];
    for (let at = 0; at < count; at++) {
      const member = load[at];
      if (!schedule.isFree(member)) return false;
      const option = elsewhere ? this.optionOn(member, elsewhere.machine.index) : schedule.optionOf(member);
      if (!option) return false;
      schedule.assign(member, option, schedule.quantity[member]);
      if (at === 0) linkAfter(this.schedule, member, ahead);
      else schedule.link(member, schedule.key[load[0]]);
    }
    for (let at = 0; at < count; at++) if (!straighten(this.schedule, load[at])) return false;
    return true;
  }

  /** Whether two lots can last equally long. */
  private suit(a: number, b: number): boolean {
    const { run } = this.schedule;
    const [shorter, longer] = run[a] < run[b] ? [a, b] : [b, a];
    return (
      run[shorter] > 0 && run[longer] <= Math.max(run[shorter], this.schedule.optionOf(shorter).mode.maxTime) + NOISE
    );
  }

  private otherOption(lot: number): Option | undefined {
    const { choices } = this.schedule.network.taskOf[lot];
    if (choices.length < 2) return undefined;
    let choice = choices[this.random.below(choices.length - 1)];
    if (choice.option.index === this.schedule.option[lot]) choice = choices[choices.length - 1];
    return mayTake(this.schedule, lot, choice) ? choice.option : undefined;
  }

  /** How the lot would run on another machine, if its size and its step's other lots allow that. */
  private optionOn(lot: number, machine: number): Option | undefined {
    const { schedule } = this;
    if (schedule.machine[lot] === machine) return undefined;
    let [found, count]: [Option | undefined, number] = [undefined, 0];
    for (const choice of schedule.network.taskOf[lot].choices) {
      if (choice.option.machine.index !== machine || !mayTake(schedule, lot, choice)) continue;
      if (++count === 1 || this.random.below(count) === 0) found = choice.option;
    }
    return found;
  }

  /** The last lot on the option's machine that starts by then, or -1. The search begins at `nearKey`. */
  private lastStartingBy({ machine }: Option, time: number, nearKey: number): number {
    const { start, before, after, first } = this.schedule;
    let lot = this.schedule.lastUpTo(machine.index, nearKey);
    while (lot >= 0 && start[lot] > time) lot = before[lot];
    for (let next = lot < 0 ? first[machine.index] : after[lot]; next >= 0 && start[next] <= time; next = after[next])
      lot = next;
    return lot;
  }
}
