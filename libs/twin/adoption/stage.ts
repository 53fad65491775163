import { parseEvent, type IncomingEvent } from "#model/events";
import type { Order } from "#model/order";
import type { Decisions } from "#model/plan";
import { finalStep } from "#model/product";
import { keepingRouting, withRoutings } from "#model/routing-choice";
import { productOf, type Shop } from "#model/shop";
import { Budget } from "#planner/budget";
import { carriedOver } from "#planner/construct/carry-over";
import { redispatched } from "#planner/construct/redispatch";
import type { Situation } from "#planner/problem";
import { Network } from "#planner/schedule/network";
import { Schedule } from "#planner/schedule/schedule";
import { Timing } from "#planner/schedule/timing";
import type { BareEvent } from "../remedies/measures.js";
import { replan, type Replanned } from "../rolling/replan.js";
import type { ReplanRequest } from "../rolling/situation.js";
import type { Twin } from "../twin.js";
import type { Completions } from "../what-if/chances.js";

/** A plan that has passed the checker, with the completions of the orders that it holds whole. */
export interface Tried extends Replanned {
  readonly ends: Completions;
}

/** The work for a search, for each lot and in all. */
const EFFORT = { perLot: 1.2, least: 20, most: 2000 };

/** A copy of a plant that has taken some events, on which to try plans. */
export class Stage {
  readonly twin: Twin;
  readonly request: ReplanRequest;
  private network?: Network;

  constructor(plant: Twin, events: readonly BareEvent[]) {
    this.twin = plant.copy();
    submitBare(this.twin, events, "trial");
    const request = this.twin.replanRequest();
    this.request = { ...request, method: "search", situation: { ...request.situation, hedging: "none" } };
  }

  get shop(): Shop {
    return this.twin.plant.shop;
  }

  /** Times the lots in the turns that `start` gives them. An order that no longer fits those keeps the plant's own. */
  time(start?: Decisions): Tried {
    return this.plan(this.from(start), 0);
  }

  /** Puts the steps into the gaps in the order of their starts, whatever their turns were. Undefined if they do not all fit. */
  layOut(start: Decisions): Tried | undefined {
    const empty = new Schedule(new Network({ ...this.request.situation, shop: this.shop }));
    const again = redispatched(new Timing(empty), start);
    return again && this.time(again);
  }

  /** Searches for the plan that keeps the deadlines and does the least harm. No order gains by beating `goodEnough`, or changes its routing. */
  search(start: Decisions | undefined, deadlines: Completions, goodEnough: Completions): Tried {
    const situation = this.from(start);
    const planned = new Set(situation.previous.lots.map(({ order }) => order));
    const orders = withRoutings(this.shop, situation.orders, situation.previous).map((given): Order => {
      const [order, deadline] = [planned.has(given.id) ? keepingRouting(given) : given, deadlines.get(given.id)];
      return deadline === undefined ? order : { ...order, deadline: Math.min(deadline, order.deadline ?? Infinity) };
    });
    const effort = Math.min(EFFORT.most, Math.max(EFFORT.least, EFFORT.perLot * situation.previous.lots.length));
    // What it misses is judged by the orders as they are.
    return this.time(this.plan({ ...situation, orders, goodEnough }, effort).plan);
  }

  /** A copy of the plant whose floor follows the plan. */
  following(tried: Tried): Twin {
    const twin = this.twin.copy();
    if (!twin.adopt(this.request, tried)) throw new Error("a fresh plan was refused");
    return twin;
  }

  from(start?: Decisions): Situation {
    const { situation } = this.request;
    if (!start) return situation;
    this.network ??= new Network({ ...situation, shop: this.shop });
    return { ...situation, previous: carriedOver(this.network, start) };
  }

  plan(situation: Situation, effort: number): Tried {
    const replanned = replan(this.shop, { ...this.request, situation }, Budget.ofEffort(effort));
    const aside = new Set(replanned.alerts.flatMap(({ kind, subject }) => (kind === "unplannable" ? [subject] : [])));
    const finals = new Map(
      withRoutings(this.shop, situation.orders, replanned.plan)
        .filter(({ id }) => !aside.has(id) && !situation.history.cancelled.has(id))
        .map((order) => [order.id, finalStep(productOf(this.shop, order)).id]),
    );
    const ends = new Map<string, number>();
    for (const { order, step, end } of replanned.plan.lots)
      if (finals.get(order) === step) ends.set(order, Math.max(end, ends.get(order) ?? 0));
    return { ...replanned, ends };
  }
}

/** The events' ids count up from `<key>/0`. */
export function submitBare(twin: Twin, events: readonly BareEvent[], key: string): void {
  twin.submit(
    events.map((event, at) => incoming(event, key, at)),
    () => [],
  );
}

export function incoming(event: BareEvent, key: string, at: number): IncomingEvent {
  return parseEvent({ specversion: "1.0", ...keyOf(key, at), ...event });
}

export function keyOf(key: string, at: number): { source: string; id: string } {
  return { source: "adoption", id: `${key}/${at}` };
}
