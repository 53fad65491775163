import type { Estimate } from "./statistics.js";

/** What the runs say of the variant. With "same" no run differed, and with "unclear" the difference may be chance. */
export const VERDICTS = ["unclear", "same", "better", "worse"] as const;
export type Verdict = (typeof VERDICTS)[number];

/** A smaller difference is the rounding of sums. */
export const NOTHING = 1e-6;

/** Of a difference in something of which less is better. */
export function verdictOf({ low, high }: Estimate): Verdict {
  if (low === null || high === null) return "unclear";
  if (Math.max(-low, high) < NOTHING) return "same";
  return low > 0 ? "worse" : high < 0 ? "better" : "unclear";
}

export function conclusionOf(verdict: Verdict, runs: number): string {
  if (runs === 1) return "One run cannot tell a difference from chance. Ask for more runs.";
  return {
    unclear: `These ${runs} runs cannot tell whether the change is better or worse: the difference may be chance.`,
    same: `The change made no difference overall in any of the ${runs} runs.`,
    better: `The change is clearly for the better, over ${runs} runs.`,
    worse: `The change is clearly for the worse, over ${runs} runs.`,
  }[verdict];
}
