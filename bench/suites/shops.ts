import type { ClassicFormat } from "#formats/classic";
import { readScenario } from "#formats/files";
import type { ScenarioInput } from "#model/scenario";
import { quickBounds } from "#planner/bounds";
import { construct } from "#planner/construct/construct";
import { mostWorkRemaining } from "#planner/construct/rules";
import { freshProblem } from "#planner/problem";
import { Network } from "#planner/schedule/network";
import { Schedule } from "#planner/schedule/schedule";
import { Timing } from "#planner/schedule/timing";
import { PRIORITY_RULES } from "#simulation/rules/priority";
import type { Run } from "#twin/runs/simulate";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, parse } from "node:path";
import { enlarged } from "../enlarge.js";
import { checkedRun, csvRows, percent, scratch, seconds, startTable } from "../harness.js";

const shopFile = (data: string, name: string): string => join(data, `shops/${name}.json`);

function baselineOf(data: string, name: string): number {
  return Number(csvRows(join(data, "shops/baselines.csv")).find(({ shop }) => shop === name)?.objective);
}

const RUN_COLUMNS = ["First plan", "After", "Took", "Memory"];

/** Plans with two lanes. `figures` are for RUN_COLUMNS. */
async function planned(
  file: string,
  time: number,
  from?: ClassicFormat,
): Promise<{ objective: number; figures: (string | number)[] }> {
  const run = await checkedRun("plan", file, ["--time", String(time), "--workers", "2"], from);
  const first = Math.round(Number(/objective (\S+)/.exec(run.stderr)?.[1]));
  const figures = [first, seconds(run.firstProgress), seconds(run.seconds), `${run.peakMegabytes.toFixed(0)} MB`];
  return { objective: run.objective, figures };
}

/** Plans at real size, against the best known value or a priority rule. */
export async function shops(data: string): Promise<void> {
  const row = startTable("Real size", "Work", "Budget", "Reference", "shoptwin", "Difference", ...RUN_COLUMNS);
  const measure = async (
    file: string,
    time: number,
    reference: number,
    name: string,
    from?: ClassicFormat,
  ): Promise<void> => {
    const { objective, figures } = await planned(file, time, from);
    const against = `${Math.round(reference)} (${name})`;
    row(parse(file).name, `${time} s`, against, Math.round(objective), percent(objective / reference - 1), ...figures);
  };
  for (const { set, file, format, best_known } of csvRows(join(data, "benchmarks/bounds.csv"))) {
    if (set === "scale")
      await measure(join(data, "benchmarks", file), 30, Number(best_known), "best known", format as ClassicFormat);
  }
  await measure(shopFile(data, "book-30"), 2, baselineOf(data, "book-30"), "best rule");
  const [book, tenfold] = [shopFile(data, "book-300"), scratch("book-300-tenfold.json")];
  writeFileSync(tenfold, JSON.stringify(enlarged(JSON.parse(readFileSync(book, "utf8")) as ScenarioInput, 10)));
  for (const [file, time] of [
    [book, 10],
    [tenfold, 100],
  ] as const)
    await measure(file, time, (await checkedRun("simulate", file, ["--policy", "atc"])).objective, "`atc`");
  for (const [name, time] of [
    ["staffed-30", 10],
    ["staffed-300", 30],
  ] as const) {
    const file = shopFile(data, name);
    const rules: number[] = [];
    for (const rule of PRIORITY_RULES) rules.push((await checkedRun("simulate", file, ["--policy", rule])).objective);
    await measure(file, time, Math.min(...rules), `\`${PRIORITY_RULES[rules.indexOf(Math.min(...rules))]}\``);
  }
  const ample = scratch("book-30-with-ample-crews.json");
  writeFileSync(ample, JSON.stringify(withAmpleSupplies(shopFile(data, "staffed-30"))));
  await measure(ample, 10, (await planned(shopFile(data, "book-30"), 10)).objective, "book-30");
}

/** The shop with a hundred times its people, tools and stock, so that no lot ever waits for them. */
function withAmpleSupplies(file: string): ScenarioInput {
  const shop = JSON.parse(readFileSync(file, "utf8")) as ScenarioInput;
  return {
    ...shop,
    resources: shop.resources?.map((resource) => ({ ...resource, count: 100 * (resource.count ?? 1) })),
    materials: shop.materials?.map((material) => ({ ...material, stock: 100 * (material.stock ?? 0) })),
  };
}

/** Classic job shops of 100,000 steps. Every machine has the same load, and that is the optimum. */
export async function large(data: string): Promise<void> {
  const columns = ["Optimum", "Most work remaining", "shoptwin", "Share of the rule's distance"];
  const row = startTable("100,000 steps, 60 s each", "Instance", ...columns, ...RUN_COLUMNS);
  const folder = join(data, "benchmarks/large");
  for (const file of readdirSync(folder)
    .sort()
    .map((name) => join(folder, name))) {
    const { load, rule } = await referencesOf(file);
    const { objective, figures } = await planned(file, 60, "jsp");
    row(parse(file).name, load, rule, objective, percent((objective - load) / (rule - load), 0), ...figures);
  }
}

/** The greatest load of a machine, and the makespan under the rule "most work remaining". */
async function referencesOf(file: string): Promise<{ load: number; rule: number }> {
  const timing = new Timing(new Schedule(new Network(freshProblem(await readScenario(file, { from: "jsp" })))));
  construct(timing, mostWorkRemaining);
  return { load: quickBounds(timing.schedule.network).objective, rule: timing.ledger.cost };
}

export async function stream(data: string): Promise<void> {
  const row = startTable(
    "stream-300, `simulate` at the default effort",
    "Reference",
    "shoptwin",
    "Difference",
    "Took",
    "Replans",
    "Lots changed by each",
    "Of the next 8 hours' lots",
  );
  const reference = baselineOf(data, "stream-300");
  const run = await checkedRun("simulate", shopFile(data, "stream-300"), []);
  const { kpis } = JSON.parse(readFileSync(scratch("result.json"), "utf8")) as Run;
  const moves = [kpis.replans, (kpis.lotsMovedPerReplan ?? 0).toFixed(0), percent(kpis.changedSoonShare ?? 0)];
  row(reference, Math.round(run.objective), percent(run.objective / reference - 1), seconds(run.seconds), ...moves);
}
