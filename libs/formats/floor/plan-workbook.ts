import { groupBy, lookUp } from "#model/collections";
import { valueOf } from "#model/interest";
import { isIn } from "#model/machine";
import { workbookBytes, type SheetToWrite } from "../write-workbook.js";
import type { FloorPlan } from "./floor-plan.js";
import {
  completions,
  DELIVERY_COLUMNS,
  deliveryList,
  dispatchLists,
  labelColumns,
  LOT_COLUMNS,
  supplyColumns,
  type Value,
} from "./lists.js";
import { LocalTime } from "./local-time.js";
import { dutiesOf, modesOf, stockOf } from "./supplies.js";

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

/** Sheets of all lots, the orders' completions and value, staffing, stock and overtime, and a dispatch list for each machine that has work. */
export function planWorkbook(floor: FloorPlan): Promise<Buffer> {
  const lists = dispatchLists(floor).filter(({ lines }) => lines.length > 0);
  const { timeZone, unit, origin } = floor.shop.scenario.clock;
  const [labels, supplies] = [labelColumns(floor), supplyColumns(floor)];
  const { resources, materials } = floor.shop.supplies;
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
      [...LOT_COLUMNS, ...supplies],
      lists.flatMap(({ lines }) => lines),
    ),
    sheet("Deliveries", DELIVERY_COLUMNS, deliveryList(floor)),
    ...(floor.orders.some(({ revenue }) => revenue) ? [valueSheet(floor)] : []),
    ...(resources.length > 0 ? [staffingSheet(floor)] : []),
    ...(materials.length > 0 ? [stockSheet(floor)] : []),
    ...(floor.plan.overtime?.length ? [overtimeSheet(floor)] : []),
    ...lists.map(({ machine, lines }) => ({
      ...sheet(machine.id, [...DISPATCH_COLUMNS, ...supplies], lines),
      title: `${machine.name} (times in ${origin === undefined ? `${unit}s` : timeZone})`,
    })),
  ]);
}

function valueSheet(floor: FloorPlan): SheetToWrite {
  const [ends, lots] = [completions(floor), groupBy(floor.plan.lots, ({ order }) => order)];
  return {
    name: "Value",
    header: ["order", "revenue", "production_cost", "interest_loss", "net_present_value"],
    rows: floor.orders.map((order) => {
      const own = valueOf(floor.shop, order, lots.get(order.id) ?? [], lookUp(ends, order.id).at);
      return [order.id, ...[order.revenue ?? 0, own.cost, own.interestLoss, own.netPresentValue].map(rounded)];
    }),
  };
}

/** Where each crew and tool is wanted, in turn. */
function staffingSheet(floor: FloorPlan): SheetToWrite {
  const { shop, place } = floor;
  const local = new LocalTime(shop);
  const machines = new Set(shop.machines.filter((own) => isIn(own, place)).map(({ id }) => id));
  return {
    name: "Staffing",
    header: ["resource", "kind", "from", "to", "hours", "amount", "need", "during", "machine", "order", "step", "lot"],
    rows: dutiesOf(floor, modesOf(floor))
      .filter(({ lot }) => machines.has(lot.machine))
      .map(({ resource, from, to, time, amount, need, during, lot }) => [
        ...[resource.id, resource.kind, local.value(from), local.value(to)],
        ...[rounded((time * shop.clock.secondsPerUnit) / 3600), rounded(amount), need, during],
        ...[lot.machine, lot.order, lot.step, lot.id],
      ]),
  };
}

function stockSheet(floor: FloorPlan): SheetToWrite {
  const local = new LocalTime(floor.shop);
  return {
    name: "Stock",
    header: ["material", "time", "received", "taken", "stock", "machine", "order", "step", "lot"],
    rows: stockOf(floor).flatMap(({ material, movements }) =>
      movements.map(({ at: time, change, stock, lot }) => [
        ...[material.id, local.value(time), change > 0 ? rounded(change) : null, lot ? rounded(-change) : null],
        ...[rounded(stock), lot?.machine ?? null, lot?.order ?? null, lot?.step ?? null, lot?.id ?? null],
      ]),
    ),
  };
}

function overtimeSheet({ shop, plan }: FloorPlan): SheetToWrite {
  const local = new LocalTime(shop);
  return {
    name: "Overtime",
    header: ["id", "for", "from", "to", "cost"],
    rows: shop.overtime.bought
      .filter(({ id }) => plan.overtime?.includes(id))
      .map(({ id, names, from, to, cost }) => [id, names.join(" + "), local.value(from), local.value(to), cost]),
  };
}

function rounded(value: number): number {
  return Number(value.toFixed(3)) + 0;
}
