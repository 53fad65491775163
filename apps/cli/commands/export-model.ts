import type { Sequencing } from "#model/plan";
import { exportModel, MODEL_FORMATS, type ExportedModel, type ModelFormat } from "#planner/milp/export";
import { freshProblem } from "#planner/problem";
import { UsageError } from "../exit.js";
import type { ScenarioOptions } from "../options.js";
import { counted, deliver, requireWritable, write } from "../output.js";
import { loadScenario } from "../scenario.js";
import type { StoredOptions } from "../stored-plant.js";

interface Options extends ScenarioOptions, Partial<StoredOptions> {
  out: string;
  json?: boolean;
  formulation?: Sequencing;
}

export async function run(file: string | undefined, options: Options): Promise<void> {
  const { out, json } = options;
  const format = MODEL_FORMATS.find((ending) => out.toLowerCase().endsWith(`.${ending}`));
  if (!format) throw new UsageError(`--out must end in .lp or .mps, found ${out}`);
  const { text, ...model } = await (file === undefined ? ofPlant(options, format) : ofScenario(file, options, format));
  await write(out, text);
  const { columns, integers, rows, lots, approximations } = model;
  await deliver({ json }, model, [
    `${counted(columns, "column")} (${integers} integer) and ${counted(rows, "row")} written to ${out}`,
    ...(lots
      ? [`It decides ${counted(lots.decided, "lot")} around ${lots.fixed} that are fixed${laterOf(lots)}.`]
      : []),
    approximations.length > 0
      ? `The model only approximates ${approximations.join(", ")}, so its optimum proves nothing.`
      : "The model is exact.",
  ]);
}

function laterOf({ later }: { later: number }): string {
  return later > 0 ? `. The plant is too large for one model, so ${later} later ones keep their turns` : "";
}

async function ofScenario(file: string, options: Options, format: ModelFormat): Promise<ExportedModel> {
  const { out, json, data, plant, at, formulation, ...reading } = options;
  if ((data ?? plant ?? at) !== undefined)
    throw new UsageError("give a scenario, or a stored plant with --data, --plant and --at, but not both");
  const shop = await loadScenario(file, reading);
  await requireWritable(out);
  return exportModel({ ...freshProblem(shop), formulation }, format);
}

async function ofPlant(options: Options, format: ModelFormat): Promise<ExportedModel> {
  const { out, data = ".shoptwin", plant: id, at, formulation = "precedence" } = options;
  if (id === undefined) throw new UsageError("name a scenario, or a stored plant with --plant");
  if (formulation !== "precedence")
    throw new UsageError(`the formulation by ${formulation} cannot state a running plant; the one by precedence can`);
  const [{ storedPlant }, { replanRequest }, { replanModel }] = await Promise.all([
    import("../stored-plant.js"),
    import("#twin/rolling/situation"),
    import("#twin/rolling/replan-model"),
  ]);
  const { plant, time } = await storedPlant({ data, plant: id, at });
  await requireWritable(out);
  return replanModel(replanRequest(plant, time, 0), format);
}
