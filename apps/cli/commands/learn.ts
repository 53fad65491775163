import { figuresCsv } from "#formats/learning";
import type { Scenario } from "#model/scenario";
import { shopOf } from "#model/shop";
import { shown } from "#model/tolerance";
import type { Figure } from "#twin/learning/figures";
import { learn } from "#twin/learning/learn";
import { loadLog } from "../bookings.js";
import type { ResultOptions, ScenarioOptions } from "../options.js";
import { counted, deliver, requireWritable, table, write } from "../output.js";
import { scenarioSummary } from "../summaries.js";

interface Options extends ScenarioOptions, ResultOptions {
  until?: string;
  figures?: string;
}

const FIGURES_SHOWN = 15;
const WORDS: Record<Figure["figure"], string> = {
  timePerUnit: "time per unit",
  timePerLot: "time per lot",
  setup: "setup",
  yield: "yield",
  wait: "wait before it",
  mtbf: "time between failures",
  mttr: "time to repair",
  runTimeCv: "scatter of run times",
  hoursPerWeek: "hours a week",
  steps: "steps",
};

export async function run(file: string, given: string | undefined, options: Options): Promise<void> {
  await requireWritable(options.out, options.figures);
  const { base, bookings: all, timeOf } = await loadLog(file, given, options);
  const { scenario, figures, bookings, orders } = learn(base, all, timeOf(options.until, ["--until"]));
  if (options.figures) await write(options.figures, figuresCsv(figures, options.decimal));
  const kept = figures.filter(({ isTaken }) => !isTaken).length;
  const unit = `Times are ${scenario.clock.unit}s.`;
  await deliver(options, scenario, [
    `Learnt from ${counted(bookings, "booking")} of ${counted(orders.complete + orders.open, "order")}, ${orders.complete} of them complete`,
    scenarioSummary(shopOf(scenario)),
    `${counted(figures.length - kept, "figure")} taken, and ${kept} left as they were for want of bookings. ${unit}`,
    ...figureLines(figures, given !== undefined),
    calibrationLine(scenario),
    options.figures ? `Written to ${options.figures}` : "Add --figures FILE to list every figure with its bookings.",
    ...(options.out || options.json ? [] : ["Add --out FILE or --json to get the scenario."]),
  ]);
}

/** Of corrections the largest, and else the times that rest on most. */
function figureLines(figures: readonly Figure[], isCorrection: boolean): string[] {
  const change = ({ given, found }: Figure): number => (given ? Math.abs(Math.log(found / given)) : Number(found > 0));
  const listed = figures
    .filter((own) => own.isTaken && (isCorrection ? change(own) > 0 : own.step && own.machine))
    .sort((a, b) => (isCorrection ? change(b) - change(a) : 0) || b.bookings - a.bookings)
    .slice(0, FIGURES_SHOWN);
  const rows = listed.map(({ product, routing, step, machine, figure, given, found, bookings }) => [
    [product, routing, step, machine, WORDS[figure]].filter(Boolean).join(", "),
    ...(isCorrection ? [given === null ? "" : shown(given)] : []),
    ...[shown(found), String(bookings)],
  ]);
  return rows.length > 0 ? table([["", ...(isCorrection ? ["given"] : []), "found", "bookings"], ...rows]) : [];
}

function calibrationLine({ simulation: { calibration } }: Scenario): string {
  return calibration
    ? `Promises are calibrated by the past forecasts of ${counted(calibration.orders, "completed order")}.`
    : "Promises are not calibrated, since too few orders were seen through to their end.";
}
