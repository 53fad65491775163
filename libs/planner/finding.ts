import type { Decisions } from "#model/plan";
import type { Snapshot } from "./capacity/bookings.js";
import { carriedOver } from "./construct/carry-over.js";
import { construct } from "./construct/construct.js";
import { redispatched } from "./construct/redispatch.js";
import type { Incumbent } from "./incumbent.js";
import type { Purchases } from "./overtime/purchases.js";
import { Trader } from "./overtime/trader.js";
import type { Problem } from "./problem.js";
import { isBetter } from "./schedule/ledger.js";
import { Network } from "./schedule/network.js";
import { Schedule } from "./schedule/schedule.js";
import { Timing } from "./schedule/timing.js";
import { checked, isExcused } from "./verdict.js";

/** A finding that has lost more than this share of its objective to what has happened since is also laid out again. */
const DAMAGE = 0.05;

/** Offers what can be made of a finding. `empty` is the incumbent's schedule before anything was in it. */
export function offerFinding(
  incumbent: Incumbent,
  purchases: Purchases,
  finding: NonNullable<Problem["finding"]>,
  empty: Snapshot,
): void {
  const { timing: own } = incumbent;
  const basket = purchases.listedIn(finding);
  const isOther = purchases.allows(basket) && !purchases.isHeldBy(own.schedule.network, basket);
  const emptyTiming = (): Timing => {
    if (isOther) return new Timing(new Schedule(new Network(purchases.with(basket))));
    own.schedule.restore(empty);
    own.ledger.total();
    return own;
  };
  /** Returns the objective that it has come to. */
  const offer = (found: Decisions): number => {
    const timing = emptyTiming();
    const { schedule, ledger } = timing;
    const isPlaced = construct(timing, undefined, carriedOver(schedule.network, found)).length === 0;
    if (!isPlaced || ledger.isBroken) return Infinity;
    const objective = ledger.objective.weigh(schedule.totals);
    if (!isBetter(ledger, incumbent.score)) return objective;
    if (!keepsRules(schedule)) return Infinity;
    const isTaken = isOther ? new Trader(purchases, incumbent).judge(timing) : incumbent.offer();
    if (isTaken && finding.contributions) incumbent.credits.inherit(finding.contributions);
    return objective;
  };
  const { objective: found = Infinity } = finding;
  if (offer(finding) - found > DAMAGE * Math.abs(found)) {
    const again = redispatched(emptyTiming(), finding);
    if (again) offer(again);
  }
  incumbent.returnToBest();
}

/** The plant may have changed in any way since the finding was made, so only the checker can say that it still fits. */
function keepsRules(schedule: Schedule): boolean {
  const { problem } = schedule.network;
  const { violations, value } = checked(problem, schedule);
  return value !== undefined && violations.every((miss) => isExcused(problem, miss));
}
