import { greatest } from "#model/collections";
import type { Offer } from "#model/overtime";
import type { Decisions } from "#model/plan";
import type { Mode } from "#model/product";
import { openRoutings } from "#model/routing-choice";
import { productOf, withOvertime } from "#model/shop";
import { NOISE, TOLERANCE } from "#model/tolerance";
import { staffable } from "../capacity/staffable.js";
import type { Problem } from "../problem.js";
import type { Network } from "../schedule/network.js";

/** Some of a problem's open offers. */
export type Basket = readonly Offer[];

/**
 * The overtime that a problem leaves open. Calendars never change, so each basket is a problem of its own: its shop has
 * that time, and its `fixed.overtime` lists all that it pays for. Construction, search and timing see only those.
 */
export class Purchases {
  /** The offers that may be bought or dropped. */
  readonly open: Basket;
  /** Those of them that the previous plan has. */
  readonly start: Basket;
  /** What a unit of their cost adds to the objective. */
  readonly weight: number;
  private readonly standing: readonly string[];
  /** Those of the open offers that change no fixed lot. */
  private readonly harmless: Basket;

  constructor(readonly problem: Problem) {
    const { shop, fixed, previous, history, now, fixedWith } = problem;
    const standing = (this.standing = fixed.overtime ?? []);
    const { all } = shop.overtime.offers;
    const going = all.length > 0 ? fixed.lots.filter(({ id }) => !history.begun.get(id)?.finished) : [];
    const clear = Math.max(
      now,
      greatest(going, ({ end }) => end),
    );
    const isHeld = ({ id }: Offer): boolean => previous.overtime?.includes(id) ?? false;
    const openFrom = (time: number): Basket =>
      all.filter(
        (offer) =>
          !offer.isAgreed && !standing.includes(offer.id) && (isHeld(offer) || Math.max(0, offer.from) >= time - NOISE),
      );
    this.harmless = openFrom(clear);
    this.open = fixedWith ? openFrom(now) : this.harmless;
    this.start = this.open.filter(isHeld);
    this.weight = shop.scenario.objective.overtimeCost ?? 0;
  }

  /** The problem in which just this is bought, beside what stands. */
  with(basket: Basket): Problem {
    const { problem } = this;
    if (!problem.shop.overtime.isOffered) return problem;
    const listed = this.idsWith(basket);
    const shop = withOvertime(problem.shop, listed);
    const fixed = problem.fixedWith?.(shop) ?? problem.fixed;
    return { ...problem, shop, fixed: { ...fixed, overtime: shop.overtime.ids.filter((id) => listed.has(id)) } };
  }

  /** Whether the fixed lots can run with it. */
  allows(basket: Basket): boolean {
    const { shop, fixedWith } = this.problem;
    return !fixedWith || fixedWith(withOvertime(shop, this.idsWith(basket))) !== undefined;
  }

  /** All that can be bought together. */
  get most(): Basket {
    return this.allows(this.open) ? this.open : this.harmless;
  }

  /** The problem that has all open offers for nothing. What it cannot reach, no purchase can, if `isRelaxation` says so. */
  get atBest(): Problem {
    if (this.open.length === 0) return this.with([]);
    const all = this.with(this.most);
    return { ...all, fixed: { ...all.fixed, overtime: [...this.standing] } };
  }

  basketOf({ problem }: Network): Basket {
    return this.listedIn(problem.fixed);
  }

  listedIn({ overtime = [] }: Decisions): Basket {
    return this.open.filter(({ id }) => overtime.includes(id));
  }

  isHeldBy(network: Network, basket: Basket): boolean {
    const held = this.basketOf(network);
    return held.length === basket.length && held.every((offer) => basket.includes(offer));
  }

  keepsLimit(basket: Basket): boolean {
    const { overtime, scenario } = this.problem.shop;
    const cost = overtime.offers.costOf(this.standing) + costOf(basket);
    return basket.length === 0 || cost <= (scenario.limits?.overtimeCost ?? Infinity) + TOLERANCE / 10;
  }

  private idsWith(basket: Basket): Set<string> {
    return new Set([...this.standing, ...basket.map(({ id }) => id)]);
  }
}

export function costOf(basket: Basket): number {
  return basket.reduce((total, { cost }) => total + cost, 0);
}

export function subsetsOf(offers: Basket): Basket[] {
  return offers.reduce<Basket[]>((all, offer) => [...all, ...all.map((some) => [...some, offer])], [[]]);
}

/** Whether the offer is for a mode's machine, or for people whom it needs. */
export function serves({ workers }: Offer, { machine, setupNeeds, runNeeds }: Mode): boolean {
  if (workers.has(machine.id)) return true;
  return [setupNeeds, runNeeds].some((needs) =>
    needs.some(({ skill }) => skill.resources.some(({ id }) => workers.has(id))),
  );
}

/**
 * Whether no lot would fit with less overtime that does not fit with this problem's. That fails only where work that
 * cannot pause for want of people would run into overtime in which one person has to meet two of its needs.
 */
export function isRelaxation({ shop, orders }: Problem): boolean {
  const modes = orders
    .flatMap((order) => [order, ...openRoutings(shop, order)])
    .flatMap((order) => productOf(shop, order).steps.flatMap((step) => step.modes));
  return modes.map(staffable).every(({ setup, run }) => [setup, run].every((most) => most === 0 || most === Infinity));
}
