import type { Changes } from "./changes.js";
import type { WhatIfReport } from "./report.js";

/** A what-if as it is stored, and as clients see it. */
export interface WhatIfRecord {
  id: string;
  name?: string;
  createdAt: string;
  status: "running" | "done" | "cancelled" | "failed";
  /** The plant time at which the variant parts from the baseline. */
  from: number;
  progress: { done: number; runs: number };
  changes: Omit<Changes, "events"> & { events: { type: string; data: unknown }[] };
  /** Why it failed. */
  error?: string;
  report?: WhatIfReport;
}
