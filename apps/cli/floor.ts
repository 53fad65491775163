import type { FloorPlan } from "#formats/floor/floor-plan";
import type { FloorOptions, ResultOptions, ScenarioOptions } from "./options.js";
import { requireWritable, write } from "./output.js";

type Options = FloorOptions & ResultOptions & Pick<ScenarioOptions, "decimal">;

const ENDINGS = { csv: ".csv", xlsx: ".xlsx", gantt: ".svg" } as const;

/** Nobody who says --out plan.xlsx wants JSON in it. */
export function withOutByEnding<Given extends Options>(options: Given): Given {
  const kinds = Object.keys(ENDINGS) as (keyof FloorOptions)[];
  const kind = kinds.find((own) => options.out?.toLowerCase().endsWith(ENDINGS[own]) && !options[own]);
  return kind ? { ...options, [kind]: options.out, out: undefined } : options;
}

export function requireFloorFiles({ out, csv, xlsx, gantt }: Options): Promise<void> {
  return requireWritable(out, csv, xlsx, gantt);
}

/** Writes the files that the options ask for, and returns a line for each. Their writers load only then. */
export async function writeFloorFiles(floor: FloorPlan, { csv, xlsx, gantt, decimal }: Options): Promise<string[]> {
  if (csv) await write(csv, (await import("#formats/floor/plan-csv")).planCsv(floor, decimal));
  if (xlsx) await write(xlsx, await (await import("#formats/floor/plan-workbook")).planWorkbook(floor));
  if (gantt) await write(gantt, (await import("#formats/svg/gantt")).ganttSvg(floor));
  return [csv, xlsx, gantt].flatMap((file) => (file ? [`Written to ${file}`] : []));
}
