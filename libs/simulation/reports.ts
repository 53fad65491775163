import type { Lot } from "#model/plan";
import type { Availability } from "./state.js";

/** A lot, by its id and by what a real floor would know of it. */
interface LotRef {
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

/** What happens on a floor, as a log has it. */
export type Report =
  /** Under a priority rule: its release, or a least lag, no longer holds it back. */
  | { type: "lot.waiting"; data: LotRef }
  | { type: "lot.taken"; data: LotRef & Pick<Lot, "mode" | "setupStart" | "start" | "end"> }
  | { type: "lot.setup"; data: LotRef }
  | { type: "lot.started"; data: LotRef }
  | { type: "lot.finished"; data: LotRef & { good: number; scrap?: number } }
  | { type: "transfer.called"; data: TransferRef & { vehicle: number } }
  | { type: "transfer.departed"; data: TransferRef }
  | { type: "transfer.arrived"; data: TransferRef }
  | { type: "machine.failed"; data: { machine: string; expectedRepair?: number; simulated?: boolean; undated?: true } }
  | { type: "machine.repaired"; data: { machine: string } }
  | { type: "machine.availability"; data: { machine: string; availability: Availability } };
