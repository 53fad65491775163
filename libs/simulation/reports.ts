import type { Lot } from "#model/plan";
import type { Availability } from "./state.js";

/** A lot, by its id and by what a real floor would know of it. */
export interface LotRef {
  lot: string;
  order: string;
  step: string;
  machine: string;
}

/** The transfer at `index` of the flow between two lots. */
export interface TransferRef {
  from: string;
  to: string;
  index: number;
}

/** What happens on a floor. */
export type Report =
  /** Under a priority rule: its release, or a least lag, no longer holds it back. */
  | { type: "lot.waiting"; data: LotRef }
  | { type: "lot.taken"; data: LotRef & Pick<Lot, "setupStart" | "start" | "end"> }
  | { type: "lot.setup"; data: LotRef }
  | { type: "lot.started"; data: LotRef }
  | { type: "lot.finished"; data: LotRef & { good: number; scrap?: number } }
  | { type: "transfer.called"; data: TransferRef & { vehicle: number } }
  | { type: "transfer.departed"; data: TransferRef }
  | { type: "transfer.arrived"; data: TransferRef }
  | { type: "machine.failed"; data: { machine: string; expectedRepair?: number; simulated?: boolean; undated?: true } }
  | { type: "machine.repaired"; data: { machine: string } }
  | { type: "machine.availability"; data: { machine: string; availability: Availability } };

/** Reports that the floor will make together, unless something comes between. */
export interface Upcoming {
  readonly time: number;
  readonly reports: readonly Report[];
}

export function refTo({ id, order, step, machine }: Lot): LotRef {
  return { lot: id, order, step, machine };
}
