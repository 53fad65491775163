import type { Plan } from "#model/plan";
import { shown } from "#model/tolerance";
import { planInParallel } from "#workers/plan";
import type { PlanningOptions, ResultOptions, ScenarioOptions } from "../options.js";
import { counted, deliver, ProgressLine, requireWritable } from "../output.js";
import { deadlineAfter, noPlanError, withThreads } from "../planning.js";

export function run(file: string, options: ScenarioOptions & PlanningOptions & ResultOptions): Promise<void> {
  return withThreads(options, async (pool, signal) => {
    // Loaded only now, side by side with the first thread.
    const [{ loadScenario }, { termTable }] = await Promise.all([import("../scenario.js"), import("../summaries.js")]);
    const { time = 10, effort, seed = 1, method } = options;
    const shop = await loadScenario(file, options);
    await requireWritable(options.out);
    const progress = new ProgressLine();
    const onPlan = ({ objective }: Plan): void => progress.show(() => `objective ${shown(objective)}`);
    const limit = effort === undefined ? { until: deadlineAfter(time) } : { effort };
    const solved = await planInParallel(pool, shop.scenario, { limit, seed, method, onPlan, signal }).finally(() =>
      progress.clear(),
    );
    if (solved.outcome !== "planned") throw noPlanError(solved);
    const { plan } = solved;
    await deliver(options, plan, [
      `${shop.scenario.id}: ${counted(plan.lots.length, "lot")} for ${counted(shop.orders.length, "order")}`,
      `Objective ${shown(plan.objective)}, ${qualityOf(plan)}`,
      ...termTable(shop, plan.terms),
    ]);
  });
}

function qualityOf({ status, bound }: Plan): string {
  if (status === "optimal") return "proven optimal";
  return bound ? `feasible; no plan is below ${shown(bound)}` : "feasible";
}
