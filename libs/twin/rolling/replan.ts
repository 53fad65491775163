import { cached, least, sum } from "#model/collections";
import type { Decisions, Plan } from "#model/plan";
import { productOf, withOvertime, type Shop } from "#model/shop";
import type { Budget } from "#planner/budget";
import type { Problem, Situation } from "#planner/problem";
import { keepsPin } from "#planner/schedule/pins";
import { solve } from "#planner/solve";
import { blockWarnings } from "#planner/warnings";
import { alertOf, noticeEnd } from "../alerts.js";
import type { PlanChange } from "../events.js";
import { foresee, type FixedFloor } from "../overtime/foresight.js";
import { crowdedOut, outOfReach, without, withWaiting } from "./set-aside.js";
import { decisionsFrom, type ReplanRequest } from "./situation.js";

/** The effort of a replan unless the user sets another. */
export const DEFAULT_EFFORT = 500;
/** Once work is under way, a replan spends at most this many ticks for each lot that it could move. */
const TICKS_PER_LOT = 5000;

export interface Replanned {
  readonly plan: Plan;
  readonly alerts: PlanChange["alerts"];
  readonly ranking: string[];
  /** The share of the cost, with the price of changes, that it saves against the last plan with the news fitted in. */
  readonly gain: number;
  readonly held: string[];
}

/** Always gives a plan. An order that cannot be placed at all is left out of it, with an alert. */
export function replan(
  shop: Shop,
  { situation, seed, method, basis, reach, floor }: ReplanRequest,
  allowed: Budget,
  ticksPerLot: number = TICKS_PER_LOT,
): Replanned {
  const open = sum(situation.orders, (order) => productOf(shop, order).steps.length) - situation.fixed.lots.length;
  const isUnderWay = situation.fixed.lots.length > 0;
  const budget = allowed.part(
    1,
    // HiGHS takes as long to start on a few lots as the search takes to finish.
    isUnderWay && method !== "milp" ? ticksPerLot * Math.max(open, situation.previous.lots.length, 1) : Infinity,
  );
  const alerts: PlanChange["alerts"] = [];
  // With the spread first, each problem would get a shape of its own, and the planner's code be compiled anew for it.
  let problem: Problem = { shop, fixedWith: fixedWith(situation, floor), ...situation };
  for (let found = outOfReach(problem, reach); ;) {
    const aside = withWaiting(problem, found);
    for (const [order, reason] of aside) alerts.push(alertOf("unplannable", order, reason));
    problem = without(problem, aside);
    const solved = solve(problem, { budget, seed: seed + basis, method });
    if (solved.outcome !== "planned") {
      found = new Map(solved.orders.map((order, at) => [order, solved.reasons[at]]));
      if (solved.orders.every((order) => problem.history.cancelled.has(order)))
        throw new Error(solved.reasons.join("; "));
      continue;
    }
    const { plan, ranking, held, misses, gain } = solved;
    found = crowdedOut(problem, plan, reach);
    if (found.size > 0) continue;
    const missed = misses.map(({ rule, subject, message }) => alertOf(rule, subject, message));
    const warnings = plan.warnings
      ? blockWarnings(withOvertime(shop, plan.overtime), problem.orders, plan, problem.now)
      : [];
    alerts.push(...warnings.map(({ machine, message }) => alertOf("blocked", machine, message)));
    return { plan, ranking, held, gain, alerts: [...alerts, ...missed, ...missedPins(problem, plan)] };
  }
}

/** Without a floor, no offer that is open begins before the fixed lots have ended. */
function fixedWith({ fixed, previous }: Situation, floor: FixedFloor | undefined): Problem["fixedWith"] {
  if (!floor) return undefined;
  const held = new Set([...(fixed.overtime ?? []), ...(previous.overtime ?? [])]);
  const known = new Map<string, Decisions | null>();
  return (shop) => {
    const added = shop.overtime.bought.filter(({ id, isAgreed }) => !isAgreed && !held.has(id));
    const from = least(added, (offer) => offer.from);
    if (fixed.lots.every(({ end }) => end <= from)) return fixed;
    const timed = cached(known, JSON.stringify(shop.overtime.ids), () => {
      const lots = foresee(floor, shop, from);
      return lots ? decisionsFrom(lots) : null;
    });
    return timed ?? undefined;
  };
}

function missedPins({ pins, shop, history }: Problem, { lots }: Plan): PlanChange["alerts"] {
  return [...pins].flatMap(([id, pin]) => {
    const lot = lots.find((own) => own.id === id);
    if (history.begun.has(id) || (lot && keepsPin(lot, pin))) return [];
    const place = lot ? `is planned on ${lot.machine} at ${shop.clock.show(lot.start)}` : "is no longer in the plan";
    const alert = alertOf("pin", id, `lot ${id} could not be kept where it was pinned, and ${place}`);
    // The pin ends with its lot, so the next plan would not say this again.
    return [lot ? alert : { ...alert, until: noticeEnd(shop.clock, history.time) }];
  });
}
