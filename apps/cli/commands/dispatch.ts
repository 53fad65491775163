import { FileError } from "#formats/file-error";
import { readPlan } from "#formats/files";
import { floorPlan } from "#formats/floor/floor-plan";
import { dispatchLists, labelColumns, supplyColumns, type Value } from "#formats/floor/lists";
import { wallText } from "#formats/floor/local-time";
import { References } from "#model/check/references";
import { unknownName } from "#model/input-error";
import { isIn } from "#model/machine";
import { UsageError } from "../exit.js";
import { requireFloorFiles, withOutByEnding, writeFloorFiles } from "../floor.js";
import type { FloorOptions, ResultOptions, ScenarioOptions } from "../options.js";
import { deliver, table } from "../output.js";
import { loadScenario } from "../scenario.js";

type Options = ScenarioOptions & ResultOptions & FloorOptions & { machine?: string };

const COLUMNS = ["order", "product", "step", "quantity", "setup_start", "start", "end", "goes_to"] as const;

export async function run(scenarioFile: string, planFile: string, given: Options): Promise<void> {
  const options = withOutByEnding(given);
  const shop = await loadScenario(scenarioFile, options);
  const { plan, orders } = await readPlan(planFile, shop);
  const [stray] = new References(shop, orders, plan).violations;
  if (stray) throw new FileError(planFile, `does not belong to this scenario: ${stray.message}`);
  if (options.machine !== undefined && !shop.machines.some((machine) => isIn(machine, options.machine))) {
    const known = new Set(shop.machines.flatMap(({ id, workshop }) => [id, workshop]));
    throw new UsageError(`--machine: ${unknownName("machine or workshop", options.machine, known)}`);
  }
  await requireFloorFiles(options);
  const floor = floorPlan({ shop, orders, plan, place: options.machine });
  const written = await writeFloorFiles(floor, options);
  const lists = dispatchLists(floor);
  const labels = labelColumns(floor);
  const columns = [...COLUMNS, ...supplyColumns(floor)];
  const plain = (value: Value): string | number | null => (value instanceof Date ? wallText(value) : value);
  const shown = (value: Value): string => (value instanceof Date ? wallText(value).slice(0, 16) : String(value ?? ""));
  const text = lists.flatMap(({ machine, lines }) => [
    `${machine.name} (${machine.workshop})`,
    ...(lines.length > 0
      ? table([
          [...columns, ...labels.header],
          ...lines.map((line) => [...columns.map((column) => line[column]), ...labels.of(line.order)].map(shown)),
        ])
      : ["no work"]
    ).map((line) => `  ${line}`),
    "",
  ]);
  const labelsById = new Map<Value, object | undefined>(orders.map(({ id, labels }) => [id, labels]));
  const lots = lists.flatMap(({ lines }) =>
    lines.map((line) => ({
      ...Object.fromEntries(Object.entries(line).map(([column, value]) => [column, plain(value)])),
      labels: labelsById.get(line.order),
    })),
  );
  await deliver(options, { lots }, written.length > 0 || options.json || options.out ? written : text.slice(0, -1));
}
