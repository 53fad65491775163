import { csvText } from "../csv.js";
import type { FloorPlan } from "./floor-plan.js";
import { dispatchLists, labelColumns, LOT_COLUMNS, supplyColumns } from "./lists.js";
import { wallText } from "./local-time.js";
import type { DecimalMark } from "../tables/options.js";

/** One row a lot, machine by machine. */
export function planCsv(floor: FloorPlan, decimal?: DecimalMark): string {
  const labels = labelColumns(floor);
  const columns = [...LOT_COLUMNS, ...supplyColumns(floor)];
  const rows = dispatchLists(floor).flatMap(({ lines }) =>
    lines.map((line) =>
      [...columns.map((column) => line[column]), ...labels.of(line.order)].map((own) =>
        own instanceof Date ? wallText(own) : own,
      ),
    ),
  );
  return csvText([[...columns, ...labels.header], ...rows], decimal);
}
