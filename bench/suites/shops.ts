import type { ClassicFormat } from "#formats/classic";
import type { Run } from "#twin/runs/simulate";
import { readFileSync } from "node:fs";
import { join, parse } from "node:path";
import { checkedRun, csvRows, percent, scratch, seconds, startTable } from "../harness.js";

const shopFile = (data: string, name: string): string => join(data, `shops/${name}.json`);

function baselineOf(data: string, name: string): number {
  return Number(csvRows(join(data, "shops/baselines.csv")).find(({ shop }) => shop === name)?.objective);
}

/** Plans at real size. */
export async function shops(data: string): Promise<void> {
  const row = startTable(
    "Real size",
    "Work",
    "Budget",
    "Reference",
    "shoptwin",
    "Difference",
    "First plan",
    "Took",
    "Memory",
  );
  const scale = csvRows(join(data, "benchmarks/bounds.csv")).filter(({ set }) => set === "scale");
  const works: [string, number, number, ClassicFormat?][] = [
    ...scale.map(({ file, format, best_known }): [string, number, number, ClassicFormat] => [
      join(data, "benchmarks", file),
      30,
      Number(best_known),
      format as ClassicFormat,
    ]),
    [shopFile(data, "book-30"), 10, baselineOf(data, "book-30")],
    [shopFile(data, "book-300"), 30, baselineOf(data, "book-300")],
  ];
  for (const [file, time, reference, from] of works) {
    const run = await checkedRun("plan", file, ["--time", String(time), "--workers", "2"], from);
    const figures = [
      percent(run.objective / reference - 1),
      seconds(run.firstProgress),
      seconds(run.seconds),
      `${run.peakMegabytes.toFixed(0)} MB`,
    ];
    row(parse(file).name, `${time} s`, reference, Math.round(run.objective), ...figures);
  }
}

export async function stream(data: string): Promise<void> {
  const row = startTable(
    "stream-300, `simulate` at the default effort",
    "Reference",
    "shoptwin",
    "Difference",
    "Took",
    "Replans",
    "Lots moved by each",
    "Lots left in place",
  );
  const reference = baselineOf(data, "stream-300");
  const run = await checkedRun("simulate", shopFile(data, "stream-300"), []);
  const { kpis } = JSON.parse(readFileSync(scratch("result.json"), "utf8")) as Run;
  const moves = [kpis.replans, (kpis.lotsMovedPerReplan ?? 0).toFixed(0), percent(kpis.planStability ?? 0, 0)];
  row(reference, Math.round(run.objective), percent(run.objective / reference - 1), seconds(run.seconds), ...moves);
}

function figureOf({ objective, stdout }: { objective: number; stdout: string }): string {
  return objective.toFixed(objective < 1e4 ? 1 : 0) + (stdout.includes("proven optimal") ? ", proven" : "");
}

function noneFound(error: Error): string {
  if (error.message.includes("no plan was found")) return "none";
  throw error;
}

/** What the search and the MILP each add. */
export async function methods(data: string): Promise<void> {
  const row = startTable("Objective by method", "Work", "Budget", "First plan", "`search`", "`milp`", "`auto`");
  const works: [string, number][] = [
    [shopFile(data, "book-30"), 5],
    [shopFile(data, "book-300"), 10],
    ...["one-order-split", "split-lots", "oven-loads"].map((name): [string, number] => [
      join(data, `cases/${name}.json`),
      5,
    ]),
  ];
  for (const [file, time] of works) {
    const results: string[] = [];
    for (const options of [
      ["--effort", "0"],
      ...["search", "milp", "auto"].map((method) => ["--time", String(time), "--method", method]),
    ]) {
      results.push(await checkedRun("plan", file, [...options, "--workers", "2"]).then(figureOf, noneFound));
    }
    row(parse(file).name, `${time} s`, ...results);
  }
}
