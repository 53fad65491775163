import type { Machine } from "#model/machine";

// What estimates and moves may know of a machine. When it can take a lot is for its capacity alone to say.

/** One lot at a time, so its time is the sum of its lots' setups and runs. */
export function holdsOne({ kind }: Machine): boolean {
  return kind === "single";
}

/** Lots that overlap start and end together. */
export function runsLoads({ kind }: Machine): boolean {
  return kind === "batch";
}

/** A lot need not wait for those ahead of it to end. */
export function isWalkIn({ kind }: Machine): boolean {
  return kind === "shared";
}
