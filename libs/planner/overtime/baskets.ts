import { workBetween, type Calendar } from "#model/calendar";
import { cached, greatest, sum } from "#model/collections";
import type { Offer } from "#model/overtime";
import type { Mode } from "#model/product";
import { NOISE } from "#model/tolerance";
import { FINISHED } from "../capacity/bookings.js";
import type { Timing } from "../schedule/timing.js";
import { Pressure } from "../search/pressure.js";
import { costOf, serves, subsetsOf, type Basket, type Purchases } from "./purchases.js";

/** A change of what is bought. */
export interface Trade {
  readonly bought: Basket;
  readonly dropped: Basket;
}

/** Among so few offers every basket is tried, and among so few any offer in exchange for any other. */
const FEW = { baskets: 4, exchanges: 12 };
/** So many looks at a lot cost a tick. */
const LOOKS_PER_TICK = 20;

/** The moves among baskets, for one settled schedule. */
export class Baskets {
  readonly current: Basket;
  private readonly rate: Float64Array;
  /** The lots that are not finished, by their ends. */
  private readonly lots: number[];
  private readonly reached = new Map<Offer, Map<string, number>>();

  constructor(
    private readonly purchases: Purchases,
    private readonly timing: Timing,
  ) {
    const { network, option, status, end } = timing.schedule;
    this.current = purchases.basketOf(network);
    this.lots = [...option.keys()].filter((lot) => option[lot] >= 0 && status[lot] !== FINISHED);
    this.lots.sort((a, b) => end[a] - end[b]);
    const pressure = new Pressure(timing);
    pressure.refresh();
    this.rate = pressure.rate;
  }

  /** What is bought, but no lot is there for. */
  get unused(): Basket {
    const { setupStart } = this.timing.schedule;
    const isUsed = (offer: Offer): boolean =>
      [...this.firstLots(offer).values()].some((lot) => setupStart[lot] < offer.to - NOISE);
    return this.current.filter((offer) => !isUsed(offer));
  }

  /**
   * The trades worth a try, the most promising first. An offer that adds `mostGain` or more to the objective cannot pay.
   * Unless `isThorough`, one that comes after all the work that it is for is passed over.
   */
  trades(mostGain: number, isThorough: boolean): Trade[] {
    const { purchases, current } = this;
    const { tasks } = this.timing.schedule.network;
    const modes = [...new Set(tasks.flatMap(({ choices }) => choices.map(({ option }) => option.mode)))];
    const lastEnd = greatest(this.lots, (lot) => this.timing.schedule.end[lot]);
    const offers = purchases.open.filter(
      (offer) =>
        !current.includes(offer) &&
        purchases.weight * offer.cost < mostGain &&
        purchases.keepsLimit([offer]) &&
        (this.firstLots(offer).size > 0 ||
          ((isThorough || offer.from < lastEnd) && modes.some((mode) => serves(offer, mode)))),
    );
    const trades = new Map<string, Trade>();
    const add = (bought: Basket, dropped: Basket): void => {
      if (bought.length + dropped.length > 0) trades.set(keyOf({ bought, dropped }), { bought, dropped });
    };
    for (const set of setsOf(offers, modes)) add(set, []);
    for (const set of setsOf(current, modes)) add([], set);
    const isFew = offers.length + current.length <= FEW.exchanges;
    for (const own of current) {
      for (const offer of offers)
        if (isFew || touch(own, offer) || !purchases.keepsLimit([...current, offer])) add([offer], [own]);
    }
    if (offers.length + current.length <= FEW.baskets)
      for (const bought of subsetsOf(offers)) for (const dropped of subsetsOf(current)) add(bought, dropped);
    const promise = new Map(
      [...trades.values()].map((own) => [own, this.netGain(own.bought) - this.netGain(own.dropped)]),
    );
    return [...promise.keys()].sort((a, b) => (promise.get(b) ?? 0) - (promise.get(a) ?? 0));
  }

  /** Roughly what these offers gain beyond their cost: on each machine, all that waits for it comes sooner by their time. */
  netGain(basket: Basket): number {
    const { schedule } = this.timing;
    const gains = new Map<number, number>();
    for (const offer of basket) {
      for (const lot of this.firstLots(offer).values()) {
        const { from, to } = offer;
        const { mode } = schedule.optionOf(lot);
        if (!areAllThere(mode, offer, basket)) continue;
        const { calendar } = mode;
        const time = this.current.includes(offer) ? to - from : to - from - workBetween(calendar, from, to);
        gains.set(lot, Math.max(gains.get(lot) ?? 0, this.rate[lot] * time));
      }
    }
    return sum(gains.values(), (gain) => gain) - this.purchases.weight * costOf(basket);
  }

  /** By machine id: the first of the lots that the offer is for to end after it begins. */
  private firstLots(offer: Offer): Map<string, number> {
    return cached(this.reached, offer, () => {
      const { schedule } = this.timing;
      const first = new Map<string, number>();
      for (const lot of this.lots) {
        if (schedule.end[lot] <= offer.from + NOISE) continue;
        const { mode } = schedule.optionOf(lot);
        const known = first.get(mode.machine.id);
        const isFirst = known === undefined || schedule.setupStart[lot] < schedule.setupStart[known];
        if (isFirst && serves(offer, mode)) first.set(mode.machine.id, lot);
      }
      this.timing.ticks += this.lots.length / LOOKS_PER_TICK;
      return first;
    });
  }
}

export function keyOf({ bought, dropped }: Trade): string {
  return JSON.stringify([bought, dropped].map((basket) => basket.map(({ id }) => id).sort()));
}

/**
 * Each offer by itself, and the sets that may pay only together: a machine with its people, two spells that make one long
 * stretch, all that is offered for the same time, and all.
 */
function* setsOf(offers: Basket, modes: readonly Mode[]): Iterable<Basket> {
  const served = new Map(offers.map((offer) => [offer, new Set(modes.filter((mode) => serves(offer, mode)))]));
  for (const offer of offers) {
    const around = offers.filter((other) => other !== offer && touch(offer, other));
    const partners = around.filter((other) =>
      [...(served.get(other) ?? [])].some((mode) => served.get(offer)?.has(mode)),
    );
    yield [offer];
    for (const partner of partners) yield [offer, partner];
    yield [offer, ...partners];
    yield [offer, ...around];
  }
  yield offers;
}

/** Whether the machine and people of each skill work at some time in the offer, as it is or by the basket. */
function areAllThere({ machine, runNeeds }: Mode, { from, to }: Offer, basket: Basket): boolean {
  const isThere = ({ id, calendar }: { id: string; calendar: Calendar }): boolean =>
    workBetween(calendar, from, to) > 0 || basket.some((own) => own.workers.has(id) && own.from < to && from < own.to);
  return isThere(machine) && runNeeds.every(({ skill }) => skill.resources.some(isThere));
}

function touch(a: Offer, b: Offer): boolean {
  return a.from <= b.to && b.from <= a.to;
}
