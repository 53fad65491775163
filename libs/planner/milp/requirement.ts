/** A rule that the user set and could relax: a deadline, a lag, a buffer, a limit, a busy limit, a route's limit, a count or a stock. */
export interface Requirement {
  readonly kind: "deadline" | "lag" | "buffer" | "limit" | "busy" | "route" | "supply";
  /** Identifies it, and reads as the subject of a sentence: "the deadline 40 of SO-7". */
  readonly name: string;
  /** The order that it belongs to, if any. */
  readonly order?: string;
  /** The crews, tool or material that it is about, if any. */
  readonly supply?: string;
  /** The value that would do, if it is missed by this much: "it needs 50". */
  readonly remedy: (miss: number) => string;
}

/** How a model treats a requirement. One that is stretched may be missed, and the miss is minimised. */
export type Stance = "hold" | "stretch" | "drop";
