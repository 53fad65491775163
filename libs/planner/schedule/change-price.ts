import { workBetween } from "#model/calendar";
import { groupBy, lookUp } from "#model/collections";
import { inSequence, type Lot } from "#model/plan";
import type { Bookings, Option } from "../capacity/bookings.js";
import { differenceFrom, noticeTime, takesTurn, Turns } from "../changes.js";
import { CHANGES } from "./columns.js";
import type { Schedule } from "./schedule.js";

/** People want notice of a change: a shift's, or that of this many lots if they take longer. */
const LOTS_OF_NOTICE = 3;
/**
 * However far ahead, a change costs this share of `stability`, so that nothing is rearranged for a trifle. Somebody who
 * pins lots is arranging the whole plan by hand, and notices far changes too.
 */
const LEAST_SHARE = { usual: 0.05, withPins: 0.75 };
/** Looking at this many lots of a queue costs a tick. */
const LOTS_PER_TICK = 40;

/** A lot that has not begun, as the previous plan had it. */
interface Former {
  readonly lot: Lot;
  readonly slot: number;
  readonly price: number;
  readonly takesTurn: boolean;
}

/** The share of `stability` that a change costs with this many times the notice that people want: nearly all within it, and half at its end. */
function urgencyOf(notice: number, least: number): number {
  return least + (1 - least) / (1 + notice ** 4);
}

/** Keeps the price of a schedule's changes from the previous plan. It depends on no times, so a move's is known at once. */
export class ChangePrice {
  /** By machine, in sequence. */
  private readonly queues: Former[][];
  /** By slot. */
  private readonly formers: (Former | undefined)[];
  private readonly turns: Turns;
  /** For the machine in hand: the prices of the lots that have stayed on it, and the price so far. */
  private readonly staying: Float64Array;
  private total = 0.5;

  static of(schedule: Schedule): ChangePrice | undefined {
    const { stability, previous } = schedule.network.problem;
    return stability > 0 && previous.lots.length > 0 ? new ChangePrice(schedule) : undefined;
  }

  private constructor(private readonly schedule: Schedule) {
    const { problem, slotOf, lotCount, typicalTime } = schedule.network;
    const { shop, fixed, previous, history, now, stability } = problem;
    const notice = Math.max(noticeTime(shop), LOTS_OF_NOTICE * typicalTime);
    const least = problem.pins.size > 0 ? LEAST_SHARE.withPins : LEAST_SHARE.usual;
    const waiting = [...fixed.lots.filter(({ id }) => !history.begun.has(id)), ...previous.lots];
    const byMachine = groupBy(waiting, ({ machine }) => machine);
    this.formers = new Array<Former | undefined>(lotCount).fill(undefined);
    this.queues = shop.machines.map((machine) =>
      inSequence(byMachine.get(machine.id) ?? []).map((lot) => {
        // On Friday evening, Monday morning's work is next.
        const ahead = Math.max(0, workBetween(machine.calendar, now, lot.setupStart));
        const [slot, price] = [lookUp(slotOf, lot.id), stability * urgencyOf(ahead / notice, least)];
        return (this.formers[slot] = { lot, slot, price, takesTurn: takesTurn(machine, lot) });
      }),
    );
    this.turns = new Turns(waiting.length);
    this.staying = new Float64Array(waiting.length);
    for (const { index } of shop.machines) schedule.editedMachines.add(index);
    this.update();
    schedule.commit();
  }

  /** What it costs to give a lot another machine, quantity or turn; nothing for one that the previous plan lacks. */
  priceOf(lot: number): number {
    return this.formers[lot]?.price ?? 0;
  }

  /** What it costs to run a lot like this, its turn aside. */
  priceAs(lot: number, { machine, mode }: Option, quantity: number): number {
    const former = this.formers[lot];
    return former && differenceFrom(former.lot, machine.id, mode.index, quantity) ? former.price : 0;
  }

  /** The whole price of other bookings of the same slots. */
  priceIn(lots: Bookings): number {
    let price = 0;
    for (let machine = 0; machine < this.queues.length; machine++) price += this.priceOn(lots, machine);
    return price;
  }

  /** Brings the total up to date with the machines that have been edited. Returns its work in ticks. */
  update(): number {
    const { schedule } = this;
    const { editedMachines } = schedule;
    let lots = 0;
    for (let at = 0; at < editedMachines.size; at++) {
      const machine = editedMachines.items[at];
      schedule.account(schedule.changes, machine, this.priceOn(schedule, machine), CHANGES);
      lots += this.queues[machine].length;
    }
    editedMachines.clear();
    return lots / LOTS_PER_TICK;
  }

  private priceOn(lots: Bookings, machine: number): number {
    const { turns, staying } = this;
    const queue = this.queues[machine];
    let count = 0;
    this.total = 0;
    for (let at = 0; at < queue.length; at++) {
      const { lot, slot, price, takesTurn: isInQueue } = queue[at];
      const option = lots.option[slot] < 0 ? undefined : lots.optionOf(slot);
      if (!option || differenceFrom(lot, option.machine.id, option.mode.index, lots.quantity[slot]))
        this.total += price;
      else if (isInQueue) {
        turns.turns[count] = lots.key[slot];
        staying[count++] = price;
      }
    }
    turns.findMoved(count, this.chargeTurn);
    return this.total;
  }

  /** A lot that moves up is due as soon as the one whose turn it takes. */
  private readonly chargeTurn = (at: number, next: number): void => {
    this.total += next < 0 ? this.staying[at] : Math.max(this.staying[at], this.staying[next]);
  };
}
