import { exportModel } from "#planner/milp/export";
import { UsageError } from "../exit.js";
import type { ScenarioOptions } from "../options.js";
import { counted, deliver, requireWritable, write } from "../output.js";
import { loadScenario } from "../scenario.js";

export async function run(
  file: string,
  { out, json, ...options }: ScenarioOptions & { out: string; json?: boolean },
): Promise<void> {
  const format = (["lp", "mps"] as const).find((ending) => out.toLowerCase().endsWith(`.${ending}`));
  if (!format) throw new UsageError(`--out must end in .lp or .mps, found ${out}`);
  const shop = await loadScenario(file, options);
  await requireWritable(out);
  const { text, ...model } = exportModel(shop, format);
  await write(out, text);
  await deliver({ json }, model, [
    `${counted(model.columns, "column")} (${model.integers} integer) and ${counted(model.rows, "row")} written to ${out}`,
    model.approximations.length > 0
      ? `The model only approximates ${model.approximations.join(", ")}, so its optimum proves nothing.`
      : "The model is exact.",
  ]);
}
