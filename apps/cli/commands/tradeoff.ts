import { tradeoffSvg } from "#formats/svg/tradeoff";
import { unknownName } from "#model/input-error";
import { TERMS, type Scenario, type Term } from "#model/scenario";
import { shown } from "#model/tolerance";
import type { Solved } from "#planner/solve";
import { tradeoff } from "#planner/tradeoff";
import { wallClock } from "#workers/limit";
import { planInParallel } from "#workers/plan";
import { noPlanError } from "#workers/planning";
import { UsageError } from "../exit.js";
import type { PlanningOptions, ResultOptions, ScenarioOptions } from "../options.js";
import { deliver, ProgressLine, requireWritable, table, write } from "../output.js";
import { deadlineAfter, withThreads } from "../planning.js";
import { loadScenario } from "../scenario.js";

type Options = ScenarioOptions & PlanningOptions & ResultOptions & { points: number; svg?: string };

export async function run(file: string, first: string, second: string, options: Options): Promise<void> {
  const { time = 60, effort, seed = 1, method, points, out } = options;
  const terms: [Term, Term] = [termNamed(first), termNamed(second)];
  if (first === second) throw new UsageError("name two different terms");
  const svg = options.svg ?? (out && `${out.replace(/\.(json|svg)$/i, "")}.svg`);
  const shop = await loadScenario(file, options);
  await requireWritable(out, svg);
  await withThreads(options, async (pool, signal) => {
    const progress = new ProgressLine();
    const deadline = deadlineAfter(time);
    let solves = 0;
    const plan = async (scenario: Scenario): Promise<Solved> => {
      const left = effort === undefined ? deadline - wallClock() : Infinity;
      if (solves > 0 && (left <= 0 || signal.aborted)) return { outcome: "not-found", reasons: [], orders: [] };
      // A point takes two solves. What one leaves unused goes to the others.
      const until = wallClock() + left / Math.max(3, 2 * points - solves++);
      progress.show(() => `solve ${solves}`);
      return planInParallel(pool, scenario, {
        limit: effort === undefined ? { until } : { effort },
        seed,
        method,
        signal,
        spare: deadline - until,
      });
    };
    const result = await tradeoff(shop.scenario, terms, points, plan).finally(() => progress.clear());
    if ("outcome" in result) throw noPlanError(result);
    if (svg) await write(svg, tradeoffSvg(result));
    await deliver({ ...options, out: out === svg ? undefined : out }, result, [
      ...table([
        ["", ...terms, "efficient"],
        ...result.points.map(({ values, proven }, at) => [
          String(at + 1),
          ...values.map(shown),
          proven ? "proven" : "as far as known",
        ]),
      ]),
      result.complete ? "There are no other efficient points." : "There may be more points between these.",
      ...(svg ? [`Drawn in ${svg}`] : []),
    ]);
  });
}

function termNamed(name: string): Term {
  const term = TERMS.find((known) => known === name);
  if (!term) throw new UsageError(unknownName("term", name, TERMS));
  return term;
}
