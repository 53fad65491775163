import { InputError } from "#model/input-error";
import { construct, constructBest } from "../construct/construct.js";
import { ImpossibleError } from "../impossible-error.js";
import { sizeObstacles } from "../obstacles.js";
import { Purchases } from "../overtime/purchases.js";
import type { Problem } from "../problem.js";
import { Network } from "../schedule/network.js";
import { Schedule } from "../schedule/schedule.js";
import { Timing } from "../schedule/timing.js";
import { formulate, formulateLeniently } from "./formulate.js";
import { modelText, WRITABLE } from "./highs.js";
import { conflictCount } from "./improve.js";
import type { LinearModel } from "./linear.js";
import { requireStatable } from "./sequencing/classic-shop.js";
import { nextWindow, wholeWindow } from "./window.js";
import { formulateWithOffers } from "./with-offers.js";

/** Beyond this many pairs of lots, the model would not fit into the solver's memory. */
const MOST_CONFLICTS = 150_000;
/** A running plant with more pairs than this is written as a window of so many lots, which a request has the memory for. */
const RUNNING = { conflicts: 25_000, lots: 200 };

export const MODEL_FORMATS = ["lp", "mps"] as const;
export type ModelFormat = (typeof MODEL_FORMATS)[number];

export interface ExportedModel {
  text: string;
  columns: number;
  integers: number;
  rows: number;
  /** The rules that it only approximates. */
  approximations: string[];
  /** Only for a running plant: the lots that are constants, those that it decides anew, and those that keep their turns. */
  lots?: { fixed: number; decided: number; later: number };
}

/** The problem's MILP as a file for any solver. Its time windows come from a first plan, which it contains. */
export function exportModel(problem: Problem, format: ModelFormat): ExportedModel {
  const purchases = new Purchases(problem);
  const held = new Network(purchases.with(purchases.start));
  const network =
    purchases.open.length > 0 && sizeObstacles(held).length > 0 ? new Network(purchases.with(purchases.most)) : held;
  requireStatable(network);
  const [obstacle] = sizeObstacles(network);
  if (obstacle) throw new ImpossibleError(obstacle.reason);
  const [conflicts, isRunning] = [conflictCount(network), problem.mayMiss];
  if (conflicts > MOST_CONFLICTS && !isRunning) {
    throw new InputError(
      ["orders"],
      `the model would have ${conflicts} pairs of lots, and at most ${MOST_CONFLICTS} can be written`,
    );
  }
  const timing = new Timing(new Schedule(network));
  const { schedule, ledger } = timing;
  // A model by periods grows with the first plan's length.
  (problem.formulation ? constructBest : construct)(timing);
  const window =
    isRunning && conflicts > RUNNING.conflicts ? nextWindow(schedule, RUNNING.lots) : wholeWindow(schedule);
  const isOpen = purchases.open.length > 0;
  const choosing = isOpen && !isRunning ? formulateWithOffers(purchases, timing) : undefined;
  const { lp, approximations, buying } = choosing?.buying
    ? choosing
    : isRunning && (ledger.fault > 0 || !window.isWhole)
      ? formulateLeniently(timing, window, { warm: false, isValid: ledger.fault === 0 })
      : formulate(timing, window, { warm: false });
  if (isOpen && !buying) approximations.add("overtime");
  requireWritable(lp);
  const text = modelText(lp, format);
  if (text === undefined)
    throw new InputError(["orders"], `the solver cannot write a model of ${lp.rows.length} rows; take fewer orders`);
  const decided = window.lots.length;
  const lots = { fixed: network.problem.fixed.lots.length, decided, later: schedule.freeLots().length - decided };
  return {
    text,
    columns: lp.columns.length,
    integers: lp.columns.filter(({ integer }) => integer).length,
    rows: lp.rows.length,
    approximations: [...approximations],
    ...(isRunning && { lots }),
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
