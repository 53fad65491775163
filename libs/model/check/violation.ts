export type Rule =
  | "reference"
  | "routing"
  | "demand"
  | "lot-count"
  | "lot-size"
  | "machine"
  | "run-time"
  | "calendar"
  | "release"
  | "blocked"
  | "overlap"
  | "setup"
  | "capacity"
  | "conditions"
  | "forbidden"
  | "load"
  | "busy"
  | "flow"
  | "route"
  | "transfer"
  | "supply"
  | "buffer"
  | "staffing"
  | "material"
  | "lag"
  | "after"
  | "under-way"
  | "deadline"
  | "limit"
  | "objective"
  | "bound";

export interface Violation {
  rule: Rule;
  /** The id of the lot, order, machine or term that breaks the rule. */
  subject: string;
  message: string;
  /** Where the subject is a material: the first lot that lacks it. */
  lot?: string;
}

/** How a rule says that it is broken. */
export type Report = (rule: Rule, subject: string, message: string, lot?: string) => void;

export function reportTo(violations: Violation[]): Report {
  return (rule, subject, message, lot) => void violations.push({ rule, subject, message, ...(lot && { lot }) });
}

export function broken(rule: Rule, subject: string, message: string): Violation {
  return { rule, subject, message };
}

const TARGETS: readonly Rule[] = ["deadline", "lag", "buffer", "limit", "busy", "after", "under-way"];

/** The rules that reality can put out of reach. A running plant misses them with an alert. */
export function isTarget(rule: Rule): boolean {
  return TARGETS.includes(rule);
}
