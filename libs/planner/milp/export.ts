import type { Shop } from "#model/shop";
import { construct } from "../construct/construct.js";
import { sizeObstacles } from "../obstacles.js";
import { freshProblem } from "../problem.js";
import { Network } from "../schedule/network.js";
import { Schedule } from "../schedule/schedule.js";
import { Timing } from "../schedule/timing.js";
import { ImpossibleError } from "../impossible-error.js";
import { InputError } from "#model/input-error";
import { formulate } from "./formulate.js";
import { modelText } from "./highs.js";
import { conflictCount } from "./improve.js";
import { wholeWindow } from "./window.js";

/** Beyond this many pairs of lots, the model would not fit into the solver's memory. */
const MOST_CONFLICTS = 150_000;

export interface ExportedModel {
  text: string;
  columns: number;
  integers: number;
  rows: number;
  /** The rules that it only approximates. */
  approximations: string[];
}

/** The scenario's whole MILP as a file for any solver. Its time windows come from a first plan, which it contains. */
export function exportModel(shop: Shop, format: "lp" | "mps"): ExportedModel {
  const network = new Network(freshProblem(shop));
  const [obstacle] = sizeObstacles(network);
  if (obstacle) throw new ImpossibleError(obstacle.reason);
  if (conflictCount(network) > MOST_CONFLICTS) {
    throw new InputError(
      ["orders"],
      `the model would have ${conflictCount(network)} pairs of lots, and at most ${MOST_CONFLICTS} can be written`,
    );
  }
  const timing = new Timing(new Schedule(network));
  construct(timing);
  const { lp, approximations } = formulate(timing, wholeWindow(timing.schedule), { warm: false });
  return {
    text: modelText(lp, format),
    columns: lp.columns.length,
    integers: lp.columns.filter(({ integer }) => integer).length,
    rows: lp.rows.length,
    approximations: [...approximations],
  };
}
