import type { ResultOptions, ScenarioOptions } from "../options.js";
import { deliver } from "../output.js";
import { loadDocument, warnOfObstacles } from "../scenario.js";
import { scenarioSummary } from "../summaries.js";

/** `import` and `convert`. They differ only in what people expect to give them. */
export async function run(file: string, options: ScenarioOptions & ResultOptions): Promise<void> {
  const { document, shop } = await loadDocument(file, options);
  await warnOfObstacles(document, shop);
  const hint = options.out || options.json ? [] : ["Add --out FILE or --json to get the scenario."];
  await deliver(options, document.data as object, [scenarioSummary(shop), ...hint]);
}
