// What `import … from "shoptwin"` gives. Programs rely on every name here, so names may be added but never changed.

export { check, learn, plan, readScenario, remedies, simulate, whatIf } from "./functions.js";
export { overlap } from "#planner/overlap/overlap";

export { FileError } from "#formats/file-error";
export { InputError } from "#model/input-error";
export { ImpossibleError } from "#planner/impossible-error";

export type {
  CheckResult,
  LearnOptions,
  PlanOptions,
  RemedyOptions,
  SimulateOptions,
  WhatIfOptions,
} from "./functions.js";
export type { ClientMessages, ServerMessages } from "./messages.js";
export type { ReadOptions } from "#formats/intake";
export type { Violation } from "#model/check/violation";
export type { Assignment, Contributions, Flow, Lot, Plan, Transfer } from "#model/plan";
export type { ScenarioInput as Scenario } from "#model/scenario";
export type { Overlap, OverlapQuestion } from "#planner/overlap/overlap";
export type { Remedy, RemedyReport } from "#twin/remedies/remedy";
export type { Run } from "#twin/runs/simulate";
export type { ChangesInput as Changes } from "#twin/what-if/changes";
export type { WhatIfReport } from "#twin/what-if/report";
