import { readPlan } from "#formats/files";
import { floorPlan } from "#formats/floor/floor-plan";
import { checkPlan } from "#model/check/check";
import { shown } from "#model/tolerance";
import { EXIT } from "../exit.js";
import type { ResultOptions, ScenarioOptions } from "../options.js";
import { counted, deliver } from "../output.js";
import { loadDocument, warnOfObstacles } from "../scenario.js";
import { scenarioSummary, supplyLines, termTable } from "../summaries.js";

const VIOLATIONS_SHOWN = 50;

export async function run(
  scenarioFile: string,
  planFile: string | undefined,
  options: ScenarioOptions & ResultOptions,
): Promise<void> {
  const { document, shop } = await loadDocument(scenarioFile, options);
  await warnOfObstacles(document, shop);
  if (planFile === undefined)
    return deliver(options, { valid: true, violations: [] }, [scenarioSummary(shop), "The scenario is valid."]);
  const { plan, orders } = await readPlan(planFile, shop);
  const { violations, value } = checkPlan(shop, orders, plan);
  const result = { valid: violations.length === 0, ...value, violations };
  if (result.valid && value)
    return deliver(options, result, [
      `The plan keeps every rule. Objective ${shown(value.objective)}`,
      ...termTable(shop, value),
      ...supplyLines(floorPlan({ shop, orders, plan })),
    ]);
  process.exitCode = EXIT.brokenRules;
  await deliver(options, result, [
    `The plan has ${counted(violations.length, "fault")}:`,
    ...violations.slice(0, VIOLATIONS_SHOWN).map(({ rule, message }) => `  ${rule}: ${message}`),
    ...(violations.length > VIOLATIONS_SHOWN ? ["  --json lists them all."] : []),
  ]);
}
