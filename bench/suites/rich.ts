import { groupBy, sum } from "#model/collections";
import { readFileSync } from "node:fs";
import { join, parse } from "node:path";
import { checkedRun, cpSatObjective, csvRows, percent, seconds, startTable } from "../harness.js";

const SECONDS = "10";
/** Scenarios that once took the search too long, each with the objective that it should reach in this many seconds. */
const FAULTS = { seconds: "2", targets: { "limit-in-reach": 780, "slow-start": 550 } };

/** How far above the best known value; beating it counts as 0. NaN for no plan. */
const gapOf = (objective: number, best: number): number => Math.max(0, objective / best - 1);
const shown = (gap: number): string => (Number.isNaN(gap) ? "no plan" : percent(gap, 2));
const mean = (gaps: readonly number[]): number => sum(gaps, (gap) => gap) / gaps.length;
const rounded = (value: number): number => Number(value.toFixed(2));

/** Public instances with due dates, setups, lags and assembly, or those with resources, against their best known values and against CP-SAT. */
export async function rich(data: string, hasResources: boolean): Promise<void> {
  const title = hasResources ? "projects" : "rich";
  const folder = join(data, "benchmarks/rich");
  const columns = ["Set", "Instance", "Best known", "shoptwin", "Above", "Took", "CP-SAT", "Above"];
  const row = startTable(`${title}, ${SECONDS} s each`, ...columns);
  const sets: { set: string; ours: number[]; theirs: number[] }[] = [];
  for (const [set, instances] of groupBy(csvRows(join(folder, "bounds.csv")), (own) => own.set)) {
    if (instances.some(({ file }) => needsResources(join(folder, file))) !== hasResources) continue;
    const gaps = { set, ours: [] as number[], theirs: [] as number[] };
    sets.push(gaps);
    for (const instance of instances) {
      const [file, best] = [join(folder, instance.file), Number(instance.best_known)];
      const ours = await checkedRun("plan", file, ["--time", SECONDS, "--workers", "2"]);
      const theirs = await cpSatObjective(file, SECONDS);
      const [ourGap, theirGap] = [gapOf(ours.objective, best), gapOf(theirs, best)];
      gaps.ours.push(ourGap);
      gaps.theirs.push(theirGap);
      const peerCells = [Number.isNaN(theirs) ? "" : rounded(theirs), shown(theirGap)];
      row(set, parse(file).name, best, rounded(ours.objective), shown(ourGap), seconds(ours.seconds), ...peerCells);
    }
  }

  const setRow = startTable(`${title}, by set: above best known`, "Set", "Instances", "shoptwin", "Worst", "CP-SAT");
  for (const { set, ours, theirs } of sets) {
    const failed = theirs.filter(Number.isNaN).length;
    const peerCell = failed > 0 ? `no plan for ${failed}` : shown(mean(theirs));
    setRow(set, ours.length, shown(mean(ours)), shown(Math.max(...ours)), peerCell);
  }
  const overall = (side: "ours" | "theirs"): string => {
    const gap = mean(sets.map((gaps) => mean(gaps[side])));
    return Number.isNaN(gap) ? "" : `**${shown(gap)}**`;
  };
  setRow("**Mean of the sets**", "", overall("ours"), "", overall("theirs"));
}

function needsResources(file: string): boolean {
  const scenario = JSON.parse(readFileSync(file, "utf8")) as object;
  return "resources" in scenario || "materials" in scenario;
}

/** Small scenarios in which a limit is hard to keep. */
export async function faults(data: string): Promise<void> {
  const row = startTable(`faults, ${FAULTS.seconds} s each`, "Scenario", "Target", "shoptwin", "First plan", "Took");
  for (const [name, target] of Object.entries(FAULTS.targets)) {
    const file = join(data, "faults", `${name}.json`);
    const run = await checkedRun("plan", file, ["--time", FAULTS.seconds, "--workers", "2"]).catch((error: Error) => {
      if (!error.message.includes("no plan was found")) throw error;
    });
    if (run) row(name, target, rounded(run.objective), seconds(run.firstProgress), seconds(run.seconds));
    else row(name, target, "no plan", "", "");
  }
}
