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
import { modelText, WRITABLE } from "./highs.js";
import { conflictCount } from "./improve.js";
import type { LinearModel } from "./linear.js";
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
  if (shop.overtime.offers.all.some(({ isAgreed }) => !isAgreed)) approximations.add("overtime");
  requireWritable(lp);
  const text = modelText(lp, format);
  if (text === undefined)
    throw new InputError(["orders"], `the solver cannot write a model of ${lp.rows.length} rows; take fewer orders`);
  return {
    text,
    columns: lp.columns.length,
    integers: lp.columns.filter(({ integer }) => integer).length,
    rows: lp.rows.length,
    approximations: [...approximations],
  };
}

function requireWritable({ rows, costs }: LinearModel): void {
  for (const { name, factors } of [...rows, { name: "the objective", factors: costs }]) {
    const size = [...factors.values()].map(Math.abs).find((own) => own <= WRITABLE.least || own >= WRITABLE.most);
    if (size === undefined) continue;
    const range = `${WRITABLE.least.toExponential()} and ${WRITABLE.most.toExponential()}`;
    throw new InputError(
      [],
      `the model needs the factor ${size.toPrecision(3)} in ${name}, and solvers take only those between ${range}; ` +
        "count time, quantities or money in other units",
    );
  }
}
