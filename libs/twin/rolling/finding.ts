import type { Decisions } from "#model/plan";
import type { ReplanRequest } from "./situation.js";

// A finding is a plan that a search has made but not published. It may be stale, and has paid for no change.

/** Asks for all that is not frozen to be planned anew, with every method that `plan` has. The result is a finding. */
export function fromScratch(request: ReplanRequest): ReplanRequest {
  const { situation } = request;
  const hedging = situation.hedging === "none" ? "none" : "free";
  return {
    ...request,
    situation: { ...situation, previous: { ...situation.previous, lots: [], flows: [] }, pins: new Map(), hedging },
  };
}

/** Asks for a replan that starts from the finding if that, with its pins kept and its changes paid for, is the better. */
export function withFinding(request: ReplanRequest, finding: Decisions | undefined): ReplanRequest {
  return finding ? { ...request, situation: { ...request.situation, finding } } : request;
}
