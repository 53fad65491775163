import type { Plan, Sequencing } from "#model/plan";
import type { Shop } from "#model/shop";
import { shown } from "#model/tolerance";
import { planInParallel } from "#workers/plan";
import { noPlanError } from "#workers/planning";
import { UsageError } from "../exit.js";
import { requireFloorFiles, withOutByEnding, writeFloorFiles } from "../floor.js";
import type { FloorOptions, PlanningOptions, ResultOptions, ScenarioOptions } from "../options.js";
import { counted, deliver, ProgressLine } from "../output.js";
import { deadlineAfter, withThreads } from "../planning.js";

export function run(
  file: string,
  given: ScenarioOptions & PlanningOptions & ResultOptions & FloorOptions & { formulation?: Sequencing },
): Promise<void> {
  const options = withOutByEnding(given);
  if (options.formulation && options.method === "search")
    throw new UsageError("--formulation is for the MILP, so it cannot go with --method search");
  return withThreads(options, async (pool, signal) => {
    // Loaded only now, side by side with the first thread.
    const [
      { readDocument, shopIn },
      { floorPlan },
      { contributionLines, lateOrders, overtimeLines, routingLines, supplyLines, termTable, warningLines },
    ] = await Promise.all([import("../scenario.js"), import("#formats/floor/floor-plan"), import("../summaries.js")]);
    const { time = 10, effort, seed = 1, method, formulation } = options;
    const document = await readDocument(file, options);
    let built: Shop | undefined;
    const shopOf = (): Shop => (built ??= shopIn(document));
    const unchecked = { data: document.data, check: () => shopOf().scenario };
    await requireFloorFiles(options);
    const progress = new ProgressLine();
    const onPlan = ({ objective }: Plan): void => progress.show(() => `objective ${shown(objective)}`);
    const limit = effort === undefined ? { until: deadlineAfter(time) } : { effort };
    const solved = await planInParallel(pool, unchecked, { limit, seed, method, formulation, onPlan, signal }).finally(
      () => progress.clear(),
    );
    if (solved.outcome !== "planned") throw noPlanError(solved);
    const { plan } = solved;
    const shop = shopOf();
    const floor = floorPlan({ shop, orders: shop.orders, plan });
    await deliver(options, plan, [
      `${shop.scenario.id}: ${counted(plan.lots.length, "lot")} for ${counted(shop.orders.length, "order")}`,
      `Objective ${shown(plan.objective)}, ${qualityOf(plan)}`,
      ...contributionLines(`From a first plan of ${shown(plan.contributions?.start ?? plan.objective)}`, plan),
      ...termTable(shop, plan),
      ...routingLines(plan),
      ...overtimeLines(shop, plan),
      ...supplyLines(floor),
      ...lateOrders(floor),
      ...warningLines(plan),
      ...(await writeFloorFiles(floor, options)),
    ]);
  });
}

function qualityOf({ status, bound }: Plan): string {
  if (status === "optimal") return "proven optimal";
  return bound ? `feasible; no plan is below ${shown(bound)}` : "feasible";
}
