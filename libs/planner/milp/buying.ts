import { isWorking, type Calendar } from "#model/calendar";
import { cached, lookUp } from "#model/collections";
import type { Offer } from "#model/overtime";
import type { Mode } from "#model/product";
import { presentAt, type Need, type Resource } from "#model/resource";
import type { Shop } from "#model/shop";
import { NOISE } from "#model/tolerance";
import { serves, subsetsOf, type Basket, type Purchases } from "../overtime/purchases.js";
import { ONE, total, ZERO, type Expr, type LinearModel } from "./linear.js";

/** One way that things can stand at some moment. Of a moment's cases, exactly one holds. */
export interface Case {
  readonly holds: Expr;
  works(calendar: Calendar): boolean;
  present(crew: Resource): number;
}

/** The only case where no offer makes a difference. */
export function certainAt(time: number): Case {
  return { holds: ONE, works: (calendar) => isWorking(calendar, time), present: (crew) => presentAt(crew, time) };
}

/** The open offers that are for any of these modes. */
export function offersFor({ open }: Purchases, modes: readonly Mode[]): Basket {
  return open.filter((offer) => modes.some((mode) => serves(offer, mode)));
}

export function offersAt(offers: Basket, time: number): Basket {
  return offers.filter(({ from, to }) => from <= time + NOISE && time + NOISE < to);
}

/**
 * The purchases in a model of the shop that has all offers. Whether a lot can work at some moment follows from which of
 * the offers for that moment are bought, so each subset of them is a case:
 *
 * Σ case = 1,  and for each offer  Σ the cases that have it = buys(offer)
 */
export class Buying {
  readonly buys: ReadonlyMap<Offer, Expr>;
  /** By a calendar of the model: the same one in a shop with fewer offers. */
  private readonly counterparts = new Map<Calendar, (shop: Shop) => Calendar>();
  private readonly subsets = new Map<string, { holds: Expr; shop: Shop }[]>();

  constructor(
    private readonly lp: LinearModel,
    private readonly purchases: Purchases,
    modes: readonly Mode[],
  ) {
    this.buys = new Map(offersFor(purchases, modes).map((offer) => [offer, lp.binary(`buys(${offer.id})`)]));
    const staffed = ({ machine }: Mode, needs: readonly Need[]): ((shop: Shop) => Calendar) => {
      return ({ machines, supplies }) =>
        supplies.calendarFor(
          machines[machine.index].calendar,
          needs.map(({ skill, amount }) => ({ skill: supplies.skills[skill.index], amount })),
        );
    };
    for (const mode of modes) {
      this.counterparts.set(mode.setupCalendar, staffed(mode, mode.setupNeeds));
      this.counterparts.set(mode.calendar, staffed(mode, mode.runNeeds));
    }
  }

  get cost(): Expr {
    return total([...this.buys], ([{ cost }, buys]) => buys.times(cost));
  }

  boughtIn(values: Float64Array): Basket {
    return [...this.buys].flatMap(([offer, buys]) => (buys.valueIn(values) > 0.5 ? [offer] : []));
  }

  casesAt(time: number): Case[] {
    const offers = offersAt([...this.buys.keys()], time);
    if (offers.length === 0) return [certainAt(time)];
    return this.subsetsOf(offers).map(({ holds, shop }) => ({
      holds,
      works: (calendar) => isWorking(this.counterparts.get(calendar)?.(shop) ?? calendar, time),
      present: ({ index }) => presentAt(shop.supplies.resources[index], time),
    }));
  }

  private subsetsOf(offers: Basket): { holds: Expr; shop: Shop }[] {
    const { lp, purchases } = this;
    const name = offers.map(({ id }) => id).join();
    return cached(this.subsets, JSON.stringify(offers.map(({ id }) => id)), () => {
      const baskets = subsetsOf(offers);
      const flags = baskets.map((_, at) => lp.real(`case(${name},${at})`, 0, 1));
      const sumOf = (has: (basket: Basket) => boolean): Expr =>
        total(baskets, (basket, at) => (has(basket) ? flags[at] : ZERO));
      lp.equal(
        `one_case(${name})`,
        sumOf(() => true),
        1,
      );
      for (const offer of offers)
        lp.equal(
          `case_has(${name},${offer.id})`,
          sumOf((basket) => basket.includes(offer)),
          lookUp(this.buys, offer),
        );
      return baskets.map((basket, at) => ({ holds: flags[at], shop: purchases.with(basket).shop }));
    });
  }
}
