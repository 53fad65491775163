import type { Booking } from "#model/booking";
import type { EventKey, FloorReport } from "../commands.js";

export interface OutageReport {
  kind: "failed" | "repaired";
  at: number;
  expectedUntil?: number;
  undated?: true;
}

/** A report in a machine's journal. `seq` is that of its entry, once it has one. */
export type Heard = (FloorReport | OutageReport) & {
  seq?: number;
  event?: EventKey;
  retracted?: true;
  /** The booking that it stands for, from whose start it dates. If that goes on, `toldAt` dates its counts. */
  booking?: Booking;
  toldAt?: number;
};

/** All that the floor has said of a machine, by date and then as it came. It is replaced, never changed. */
export type Journal = readonly Heard[];
