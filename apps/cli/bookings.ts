import { readMapping } from "#formats/files";
import { readLog } from "#formats/learning";
import type { ScenarioOptions } from "./options.js";
import { loadScenario, onNote } from "./scenario.js";

/** Reads a command's bookings, and its scenario if it has one. A `--column` without a table is one of the bookings. */
export async function loadLog(
  file: string,
  scenario: string | undefined,
  options: ScenarioOptions,
): ReturnType<typeof readLog> {
  const isOwn = (pair: string): boolean => /^(bookings[.=]|[^.=]*=)/.test(pair);
  const column = options.column?.filter((pair) => !isOwn(pair));
  const table = options.table?.filter((pair) => !pair.startsWith("bookings="));
  const forTables = { column: column?.length ? column : undefined, table: table?.length ? table : undefined };
  const shop = scenario === undefined ? undefined : await loadScenario(scenario, { ...options, ...forTables });
  const mapping = options.mapping === undefined ? undefined : await readMapping(options.mapping);
  return readLog(file, shop?.scenario, { ...options, mapping, onNote });
}
