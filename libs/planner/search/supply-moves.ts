import type { Random } from "#model/random";
import { NOISE } from "#model/tolerance";
import { SHORT } from "../schedule/columns.js";
import { justBefore, latestSourceKey, pullSources, pushTargets } from "../schedule/keys.js";
import { justAfter } from "../capacity/sequence.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Task } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import { mayTake } from "./sequence-moves.js";

/** How many lots are tried to give up what another has taken of a budget. */
const TRADERS = 4;

/** Moves that change a lot's mode, or its turn for people, tools and materials. */
export class SupplyMoves {
  private readonly schedule: Schedule;
  private readonly spenders: readonly Task[];

  constructor(
    timing: Timing,
    private readonly random: Random,
  ) {
    const { network, budgets } = (this.schedule = timing.schedule);
    this.spenders = budgets ? network.allTasks.filter((task) => budgets.dependOn(task)) : [];
  }

  /** The lot takes another mode on its machine, and keeps its turn. */
  changeMode(lot: number): boolean {
    return this.change(lot, true);
  }

  /** The lot takes another mode. If a budget does not allow for that, others change theirs too. */
  trade(lot: number): boolean {
    const { schedule, random } = this;
    const { totals } = schedule;
    const allowed = totals[SHORT] + NOISE;
    if (!this.change(lot, false)) return false;
    for (let tries = 0; tries < TRADERS && totals[SHORT] > allowed; tries++) {
      const other = random.pick(this.spenders).firstFree;
      if (other === lot || schedule.option[other] < 0) continue;
      const [option, key, short] = [schedule.optionOf(other), schedule.key[other], totals[SHORT]];
      if (!this.change(other, false) || totals[SHORT] < short) continue;
      schedule.assign(other, option, schedule.quantity[other]);
      schedule.link(other, key);
    }
    return true;
  }

  /** The lot goes ahead of one that it waits for. */
  passAwaited(lot: number): boolean {
    const other = this.awaited(lot);
    if (other < 0) return false;
    this.relink(lot, justBefore(this.schedule.key[other]));
    return pullSources(this.schedule, lot);
  }

  /** A lot that it waits for falls back behind it. */
  putBackAwaited(lot: number): boolean {
    const other = this.awaited(lot);
    if (other < 0) return false;
    this.relink(other, justAfter(this.schedule.key[lot]));
    pushTargets(this.schedule, other);
    return true;
  }

  /** The lot's turn comes a little sooner or later. */
  shift(lot: number): boolean {
    const { schedule, random } = this;
    if (schedule.capacities.othersAt(lot).length === 0) return false;
    const by = random.exponential(schedule.network.typicalTime) * (random.chance(0.5) ? 1 : -1);
    this.relink(lot, Math.max(schedule.key[lot] + by, justAfter(latestSourceKey(schedule, lot))));
    pushTargets(schedule, lot);
    return true;
  }

  private awaited(lot: number): number {
    const { capacities } = this.schedule;
    const cause = this.random.chance(0.4) ? capacities.causeOf(lot) : -1;
    if (cause >= 0) return cause;
    const others = capacities.awaitedBy(lot);
    return others.length > 0 ? this.random.pick(others) : -1;
  }

  private change(lot: number, staysOnMachine: boolean): boolean {
    const { schedule } = this;
    const choices = schedule.network.taskOf[lot].choices.filter(
      (choice) =>
        choice.option.index !== schedule.option[lot] &&
        (!staysOnMachine || choice.option.machine.index === schedule.machine[lot]) &&
        mayTake(schedule, lot, choice),
    );
    if (choices.length === 0) return false;
    schedule.assign(lot, this.random.pick(choices).option, schedule.quantity[lot]);
    schedule.link(lot, schedule.key[lot]);
    return true;
  }

  private relink(lot: number, key: number): void {
    this.schedule.link(lot, key);
    if (this.schedule.wait[lot] > 0) this.schedule.setWait(lot, 0);
  }
}
