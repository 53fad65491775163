import type { ClassicFormat } from "#formats/classic";
import { readScenario } from "#formats/files";
import { least, lookUp, sum } from "#model/collections";
import { METHODS, SEQUENCINGS, type Plan } from "#model/plan";
import { runTime } from "#model/product";
import { PRIORITY_RULES } from "#simulation/rules/priority";
import highsModule, { type Highs } from "highs";
import { readFileSync, writeFileSync } from "node:fs";
import { join, parse } from "node:path";
import { checkedRun, percent, scratch, seconds, shoptwin, startTable } from "../harness.js";
import { splitShop } from "../split-shop.js";

const SEEDS = [1, 2, 3, 4, 5];
const SECONDS = { method: 3, formulation: 10, relaxation: 30 };

const lastPlan = (): Plan => JSON.parse(readFileSync(scratch("result.json"), "utf8")) as Plan;

function generated(orders: number, seed: number): string {
  const shop = splitShop(orders, seed);
  writeFileSync(scratch(`${shop.id}.json`), JSON.stringify(shop));
  return scratch(`${shop.id}.json`);
}

/** Whether `auto` keeps up with each method alone. */
export async function methods(data: string): Promise<void> {
  const title = `Objective by method, ${SECONDS.method} s each, mean of ${SEEDS.length} seeds`;
  const row = startTable(
    title,
    "Shop",
    ...METHODS.map((method) => `\`${method}\``),
    "`auto` against the better",
    "The MILP's gain in `auto`",
  );
  const works: [string, ClassicFormat?][] = [
    [join(data, "shops/book-30.json")],
    [join(data, "shops/small-works.json")],
    [join(data, "benchmarks/fjsp/mk06.txt"), "fjsp"],
    [generated(5, 11)],
    [generated(9, 12)],
    [generated(16, 13)],
  ];
  for (const [file, from] of works) {
    const means: number[] = [];
    let gain = 0;
    for (const method of METHODS) {
      const objectives: number[] = [];
      for (const seed of SEEDS) {
        const options = [
          "--time",
          String(SECONDS.method),
          "--workers",
          "2",
          "--method",
          method,
          "--seed",
          String(seed),
        ];
        objectives.push((await checkedRun("plan", file, options, from)).objective);
        if (method === "auto") gain += (lastPlan().contributions?.milp?.gain ?? 0) / SEEDS.length;
      }
      means.push(sum(objectives, (objective) => objective) / SEEDS.length);
    }
    const [auto, ...others] = means;
    row(
      parse(file).name,
      ...means.map((mean) => mean.toFixed(1)),
      percent(auto / Math.min(...others) - 1),
      gain.toFixed(1),
    );
  }
}

/** Every replan by the MILP, against the priority rules. These runs count work, so they repeat exactly. */
export async function rollingMilp(data: string): Promise<void> {
  const columns = [...PRIORITY_RULES, "`--method milp`", "Against the best rule", "Models", "Took"];
  const row = startTable("`simulate` with the MILP alone, at the default effort", "Shop", ...columns);
  for (const name of ["small-works", "book-30"]) {
    const file = join(data, `shops/${name}.json`);
    const rules: number[] = [];
    for (const rule of PRIORITY_RULES) rules.push((await checkedRun("simulate", file, ["--policy", rule])).objective);
    const run = await checkedRun("simulate", file, ["--method", "milp"]);
    const figures = [percent(run.objective / Math.min(...rules) - 1), lastPlan().contributions?.milp?.models ?? 0];
    row(name, ...[...rules, run.objective].map(Math.round), ...figures, seconds(run.seconds));
  }
}

export async function bounds(data: string): Promise<void> {
  const row = startTable("Bounds", "Shop", "Budget", "Each order alone", "Bound", "Plan", "Took");
  for (const [name, time] of [
    ["book-30", 2],
    ["book-300", 10],
    ["book-300", 30],
  ] as const) {
    const file = join(data, `shops/${name}.json`);
    await checkedRun("plan", file, ["--effort", "0"]);
    const alone = lastPlan().bound ?? NaN;
    const run = await checkedRun("plan", file, ["--time", String(time), "--workers", "2"]);
    row(name, `${time} s`, ...[alone, lastPlan().bound ?? NaN, run.objective].map(Math.round), seconds(run.seconds));
  }
}

/** The three ways to state a sequence, on classic job shops. */
export async function formulations(data: string): Promise<void> {
  const columns = ["Rows", "Columns", "Integer", "LP bound", "Plan", "Bound", "Took"];
  const row = startTable(`Formulations, ${SECONDS.formulation} s each`, "Instance", "Formulation", ...columns);
  const highs = await (highsModule as unknown as () => Promise<Highs>)();
  const [ft06, mk01, ft10] = ["jsp/ft06", "fjsp/mk01", "jsp/ft10"].map((name) => join(data, `benchmarks/${name}.txt`));
  const works: [string, ClassicFormat?][] = [[ft06, "jsp"], [await withDueDates(ft06)], [mk01, "fjsp"], [ft10, "jsp"]];
  for (const [file, from] of works) {
    const { name } = parse(file);
    for (const formulation of SEQUENCINGS) {
      const stated = ["--formulation", formulation];
      const { stdout } = await shoptwin(
        "export-model",
        file,
        ...(from ? ["--from", from] : []),
        ...stated,
        "--out",
        scratch("model.lp"),
        "--json",
      );
      const size = JSON.parse(stdout) as { rows: number; columns: number; integers: number };
      const relaxed = relaxedOptimum(highs, readFileSync(scratch("model.lp"), "utf8"));
      const run = await checkedRun(
        "plan",
        file,
        [...stated, "--method", "milp", "--time", String(SECONDS.formulation)],
        from,
      );
      const { status, bound } = lastPlan();
      const proven = status === "optimal" ? "proven" : (bound ?? 0).toFixed(0);
      row(
        name,
        formulation,
        size.rows,
        size.columns,
        size.integers,
        relaxed,
        run.objective,
        proven,
        seconds(run.seconds),
      );
    }
  }
}

function relaxedOptimum(highs: Highs, text: string): string {
  return highs.withModel((model) => {
    model.options.set({ output_flag: false, solve_relaxation: true, time_limit: SECONDS.relaxation });
    model.readModel({ format: "lp", data: text });
    const isSolved = model.run().modelStatus === highs.constants.modelStatus.optimal;
    return isSolved ? model.getObjectiveValue().toFixed(1) : `not in ${SECONDS.relaxation} s`;
  });
}

/** A job shop whose orders are due after 1.2 times their work, with the tardiness as its objective. */
async function withDueDates(file: string): Promise<string> {
  const { scenario, products, orders } = await readScenario(file, { from: "jsp" });
  const workOf = (product: string): number =>
    sum(lookUp(products, product).steps, ({ modes }) => least(modes.values(), (mode) => runTime(mode, 1)));
  const dated = orders.map(({ id, product = "", quantity }) => ({
    id,
    product,
    quantity,
    due: Math.round(1.2 * workOf(product)),
  }));
  const target = scratch(`${parse(file).name}-tardiness.json`);
  writeFileSync(target, JSON.stringify({ ...scenario, orders: dated, objective: { tardiness: 1 } }));
  return target;
}
