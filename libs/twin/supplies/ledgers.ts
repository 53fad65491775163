import type { Interval } from "#model/interval";
import type { MaterialSpec, ResourceSpec } from "#model/scenario";

/** Without a `count`, all are meant. */
export interface Absence extends Interval {
  resource: string;
  count?: number;
}

/** When there may be fewer of a resource than a plan counts on; of any, if it names none. */
export interface Loss extends Interval {
  resource?: string;
}

export type Absences = NonNullable<ResourceSpec["absent"]>;

/** What is there at `at`. Its `receipts` replace those that were to come after that. */
export interface StockCount {
  material: string;
  stock: number;
  at: number;
  receipts?: { at: number; quantity: number }[];
}

/** A moment at which a material's stock rose, and what there was just before. */
export interface Arrival {
  at: number;
  before: number;
}

/** What a plant knows of its people, tools and materials beyond its scenario. */
export interface Ledgers {
  /** By resource: those of its absences that events have made. */
  absentByEvents: Map<string, Absences>;
  /** By material: when its stock was last stated, and its latest arrivals up to then. Earlier runs are allowed for in that. */
  counts: Map<string, { at: number; arrivals: Arrival[] }>;
  /** By material: what a file last said of it, if events have said otherwise since. */
  filed: Map<string, Pick<MaterialSpec, "stock" | "receipts">>;
  /** By skill: the time that closed orders have had of it, and what else the open orders' lots no longer show. */
  served: Map<string, number>;
  /** By resource: the time for which it was there, beyond what its present shifts and count would give. */
  attended: Map<string, number>;
}

export function emptyLedgers(): Ledgers {
  return { absentByEvents: new Map(), counts: new Map(), filed: new Map(), served: new Map(), attended: new Map() };
}
