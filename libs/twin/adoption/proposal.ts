import type { Decisions } from "#model/plan";
import type { Revision } from "#model/revision";
import type { BareEvent, Measure } from "../remedies/measures.js";

/** A date that an order has been promised. */
export interface Pledge {
  readonly order: string;
  readonly date: number;
  /** If the order can no longer be complete by this, the proposal no longer fits. */
  readonly latest: number;
}

/** A remedy, a what-if or a quote, as it waits to be adopted. Plain data, and it is stored. */
export interface Proposal {
  readonly measures?: readonly Measure[];
  readonly events?: readonly BareEvent[];
  /** The master data that the events replace, as the revision that would bring it back. */
  readonly replaced?: Revision;
  readonly pledges?: readonly Pledge[];
  /** The plan that it was judged on. */
  readonly plan?: Decisions;
}

/** What the plant needs of a plan to follow it. */
export function handedOver({ lots, flows, overtime, routings }: Decisions): Decisions {
  return { lots, flows, overtime, routings };
}
