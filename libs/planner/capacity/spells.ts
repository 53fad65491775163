import { NOISE } from "#model/tolerance";
import type { Pool } from "./pool.js";
import type { Period, Roster } from "./roster.js";

/** What a setup or a run asks of one trade, in the working time of the calendar that has this number on the roster. */
export interface Want {
  readonly trade: number;
  readonly amount: number;
  readonly calendar: number;
}

/** Who needs a pool's people around some time, and whether there is room for one more. It is filled again and again. */
export class Spells {
  size = 0;
  readonly lots: number[] = [];
  private readonly froms: number[] = [0.5];
  private readonly tos: number[] = [0.5];
  private readonly wants: Want[] = [];
  private readonly load: Float64Array;
  /** After a clash: when it is, and the next moment at which someone begins, comes or goes. */
  time = 0.5;
  next = 0.5;
  private period!: Period;
  /** How many spells it has looked at. */
  work = 0;

  constructor(
    private readonly pool: Pool,
    private readonly roster: Roster,
  ) {
    this.load = new Float64Array(pool.able.length);
  }

  add(lot: number, wants: readonly Want[], from: number, to: number): void {
    for (let at = 0; at < wants.length; at++) {
      const spell = this.size++;
      this.lots[spell] = lot;
      this.froms[spell] = from;
      this.tos[spell] = to;
      this.wants[spell] = wants[at];
    }
  }

  /** Whether these wants overload the pool at some time in the interval. It finds the first. */
  clash(wants: readonly Want[], from: number, to: number): boolean {
    const { load, pool, roster } = this;
    for (let time = from; time + NOISE < to && wants.length > 0; time = this.next) {
      const period = roster.at(time);
      this.next = period.to;
      if (!this.ask(wants, period.works)) continue;
      this.addLoad(time + NOISE, period.works);
      if (pool.covers(load, period.present)) continue;
      this.time = time;
      this.period = period;
      return true;
    }
    return false;
  }

  /** After a clash: whether the plant has too few for the wants even by themselves. */
  exceedPlant(wants: readonly Want[]): boolean {
    this.ask(wants, this.period.works);
    return !this.pool.covers(this.load, this.pool.counts);
  }

  /** After a clash: whether a spell goes on then. */
  isOn(spell: number): boolean {
    const time = this.time + NOISE;
    return this.froms[spell] <= time && this.tos[spell] > time && this.period.works[this.wants[spell].calendar] === 1;
  }

  /** Right after a clash: whether a spell has people that were lacking. */
  isInTheWay(spell: number): boolean {
    return this.isOn(spell) && this.pool.isShort[this.wants[spell].trade] === 1;
  }

  /** When a spell ends; -1 stands for the period of the clash. */
  endOf(spell: number): number {
    return spell < 0 ? this.period.to : this.tos[spell];
  }

  /** Sets the load to these wants. False if they pause. */
  private ask(wants: readonly Want[], works: Uint8Array): boolean {
    const { load } = this;
    let isAtWork = false;
    for (let trade = 0; trade < load.length; trade++) load[trade] = 0;
    for (let at = 0; at < wants.length; at++) {
      if (!works[wants[at].calendar]) continue;
      load[wants[at].trade] += wants[at].amount;
      isAtWork = true;
    }
    return isAtWork;
  }

  private addLoad(time: number, works: Uint8Array): void {
    const { froms, tos, wants, load, size } = this;
    let { next } = this;
    for (let spell = 0; spell < size; spell++) {
      if (froms[spell] > time) {
        if (froms[spell] < next) next = froms[spell];
      } else if (tos[spell] > time) {
        const want = wants[spell];
        if (works[want.calendar]) load[want.trade] += want.amount;
      }
    }
    this.next = next;
    this.work += size + 10;
  }
}
