import { workbookBytes, type SheetToWrite } from "../write-workbook.js";
import {
  DELIVERY_COLUMNS,
  deliveryList,
  dispatchLists,
  labelColumns,
  LOT_COLUMNS,
  type FloorPlan,
  type Value,
} from "./lists.js";

/** What fits on the sheet of paper at a machine. */
const DISPATCH_COLUMNS = [
  "position",
  "order",
  "product",
  "step",
  "quantity",
  "setup_start",
  "start",
  "end",
  "goes_to",
] as const;

/** A sheet of all lots, one of the orders' completions, and a dispatch list for each machine that has work. */
export function planWorkbook(floor: FloorPlan): Promise<Buffer> {
  const lists = dispatchLists(floor).filter(({ lines }) => lines.length > 0);
  const { timeZone, unit, origin } = floor.shop.scenario.clock;
  const labels = labelColumns(floor);
  const sheet = <Column extends string>(
    name: string,
    columns: readonly Column[],
    lines: readonly Record<Column | "order", Value>[],
  ): SheetToWrite => ({
    name,
    header: [...columns, ...labels.header],
    rows: lines.map((line) => [...columns.map((column) => line[column]), ...labels.of(line.order)]),
  });
  return workbookBytes([
    sheet(
      "Plan",
      LOT_COLUMNS,
      lists.flatMap(({ lines }) => lines),
    ),
    sheet("Deliveries", DELIVERY_COLUMNS, deliveryList(floor)),
    ...lists.map(({ machine, lines }) => ({
      ...sheet(machine.id, DISPATCH_COLUMNS, lines),
      title: `${machine.name} (times in ${origin === undefined ? `${unit}s` : timeZone})`,
    })),
  ]);
}
