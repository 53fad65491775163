import { csvText } from "../csv.js";
import { dispatchLists, labelColumns, LOT_COLUMNS, type FloorPlan } from "./lists.js";
import { wallText } from "./local-time.js";
import type { DecimalMark } from "../tables/options.js";

/** One row a lot, machine by machine. */
export function planCsv(floor: FloorPlan, decimal?: DecimalMark): string {
  const labels = labelColumns(floor);
  const rows = dispatchLists(floor).flatMap(({ lines }) =>
    lines.map((line) =>
      [...LOT_COLUMNS.map((column) => line[column]), ...labels.of(line.order)].map((own) =>
        own instanceof Date ? wallText(own) : own,
      ),
    ),
  );
  return csvText([[...LOT_COLUMNS, ...labels.header], ...rows], decimal);
}
