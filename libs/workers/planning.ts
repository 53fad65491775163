import { ImpossibleError } from "#planner/impossible-error";
import type { NoPlan } from "#planner/solve";
import { availableParallelism } from "node:os";

const REASONS_SHOWN = 10;

/** Counted work must not depend on the machine that it runs on. */
export function threadsFor({ workers, effort }: { workers?: number; effort?: number }): number {
  return workers ?? (effort === undefined ? Math.min(8, availableParallelism()) : 2);
}

/** `more` names what the caller can raise. */
export function noPlanError({ outcome, reasons }: NoPlan, more: string = "--time or --effort"): ImpossibleError {
  const headline =
    outcome === "impossible" ? "no plan exists." : `no plan was found, though one may exist; more ${more} may find it.`;
  const rest = reasons.length > REASONS_SHOWN ? [`and ${reasons.length - REASONS_SHOWN} more`] : [];
  return new ImpossibleError([headline, ...reasons.slice(0, REASONS_SHOWN), ...rest].join("\n"));
}
