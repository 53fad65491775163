import { interpret } from "#formats/document";
import { readDocument } from "#formats/files";
import { buildShop } from "#model/shop";
import type { ResultOptions, ScenarioOptions } from "../options.js";
import { deliver } from "../output.js";
import { scenarioSummary } from "../summaries.js";

export async function run(file: string, options: ScenarioOptions & ResultOptions): Promise<void> {
  const document = await readDocument(file, options.from);
  const shop = interpret(document, buildShop);
  const hint = options.out || options.json ? [] : ["Add --out FILE or --json to get the scenario."];
  await deliver(options, document.data as object, [scenarioSummary(shop), ...hint]);
}
