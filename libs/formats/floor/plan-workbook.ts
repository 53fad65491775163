import { workbookBytes } from "../write-workbook.js";
import { DELIVERY_COLUMNS, deliveryList, dispatchLists, LOT_COLUMNS, type FloorPlan } from "./lists.js";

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
  return workbookBytes([
    {
      name: "Plan",
      header: LOT_COLUMNS,
      rows: lists.flatMap(({ lines }) => lines.map((line) => LOT_COLUMNS.map((column) => line[column]))),
    },
    {
      name: "Deliveries",
      header: DELIVERY_COLUMNS,
      rows: deliveryList(floor).map((line) => DELIVERY_COLUMNS.map((column) => line[column])),
    },
    ...lists.map(({ machine, lines }) => ({
      name: machine.id,
      title: `${machine.name} (times in ${origin === undefined ? `${unit}s` : timeZone})`,
      header: DISPATCH_COLUMNS,
      rows: lines.map((line) => DISPATCH_COLUMNS.map((column) => line[column])),
    })),
  ]);
}
