import { cached, groupBy, sum } from "#model/collections";
import type { ScenarioInput } from "#model/scenario";
import { agreedValue, rowsOf, tidy, type Row } from "./row.js";
import { folded } from "./sheet.js";
import { Spellings } from "./spellings.js";
import type { Table } from "./table.js";
import { timeColumn } from "./times.js";
import type { ColumnName, TableName } from "./vocabulary.js";
import { isPieceUnit } from "./words.js";

export type MaterialInput = NonNullable<ScenarioInput["materials"]>[number];
type MaterialRow = Row<"materials">;

const WITH_UNIT = /^([^\p{L}]*\d) ?((?!e\d)\p{L}[\p{L}²³]*[23]?\.?)$/iu;

/** A scenario's quantities are bare numbers, so wherever the tables name a material's unit, it must be the same. */
export class MaterialUnits {
  private readonly first = new Map<string, { unit: string; where: string }>();

  /** The number in a cell such as "500 kg". `otherwise` is the unit of a bare one. */
  quantityIn<Name extends TableName>(
    row: Row<Name>,
    column: ColumnName<Name>,
    material: string,
    otherwise?: string,
  ): number | undefined {
    const cell = row.cell(column);
    if (!cell) return undefined;
    const isText = cell.number === undefined;
    const [, digits, own = cell.unit] = (isText && WITH_UNIT.exec(cell.text)) || [];
    const heading = /[([](\p{L}{1,3}[²³23]?)[)\]]$/u.exec(row.table.heading(column))?.[1];
    this.require(row, column, material, own ?? otherwise ?? heading);
    return digits ? row.factor(column, digits) : row.amount(column);
  }

  require<Name extends TableName>(row: Row<Name>, column: ColumnName<Name>, material: string, unit?: string): void {
    if (!unit) return;
    const keyOf = (own: string): string => (isPieceUnit(own) ? "" : folded(own));
    const first = cached(this.first, material, () => ({ unit, where: `row ${row.number} of ${row.table.title}` }));
    if (keyOf(first.unit) !== keyOf(unit))
      row.fault(column, `counts "${material}" in ${unit}, but ${first.where} does in ${first.unit}; use one unit`);
  }
}

/** A quantity with a date is a receipt, and one without is in stock. */
export function readMaterials(table: Table<"materials"> | undefined, units: MaterialUnits): MaterialInput[] {
  if (!table) return [];
  const [spellings, dateIn] = [new Spellings(), timeColumn(table, "date", "start")];
  if (table.has("date") && !table.has("quantity"))
    table.findings.note(table.place(undefined, "date"), "has no effect, since stock is there from the plan's start");
  const groups = groupBy(rowsOf(table), (row) => spellings.of(row, "material", row.id("material")));
  return [...groups].flatMap(([id, rows]) => {
    if (id === undefined) return [];
    const amountIn = (row: MaterialRow, column: "quantity" | "stock"): number | undefined =>
      units.quantityIn(row, column, id, row.id("unit"));
    const entries = rows.flatMap((row) => {
      if (row.isBlank("quantity") && (row.isBlank("stock") || !row.isBlank("date")) && table.has("quantity"))
        row.fault("quantity", "is empty; write 0 if there is none");
      else if (row.isBlank("quantity") && row.isBlank("stock"))
        row.fault("stock", "is empty; write 0 if there is none");
      const [quantity, at] = [amountIn(row, "quantity"), table.has("quantity") ? dateIn(row) : undefined];
      const { text } = table.cell(row.own, "date");
      // The last day there is stands for a delivery that nobody has promised yet.
      const isToCome = /9999/.test(text) || (table.has("stock") && table.has("date") && !/[1-9\p{L}]/u.test(text));
      if (quantity && at === undefined && isToCome)
        row.fault("date", "gives no day, but the quantity is still to come; say when");
      return quantity === undefined ? [] : [{ row, quantity, at }];
    });
    if (table.has("stock") && table.has("quantity") && !table.has("date") && entries.some((own) => own.quantity))
      entries[0].row.fault("quantity", "stands beside the stock, so it is still to come and needs a column of dates");
    const receipts = entries.flatMap(({ row, quantity, at }) => (at === undefined ? [] : row.gives({ at, quantity })));
    // An export of open purchases repeats the stock beside each of them.
    const isRepeated = entries.some(({ row, at }) => at !== undefined && !row.isBlank("stock"));
    const parts = [
      ...entries.filter(({ at }) => at === undefined).map(({ quantity }) => quantity),
      ...(isRepeated
        ? [agreedValue(rows, "stock", (row) => amountIn(row, "stock"), "a material has one stock beside its receipts")]
        : rows.map((row) => amountIn(row, "stock"))),
    ].flatMap((part) => part || []);
    if (parts.length > 1) rows[0].note("material", "has several rows of stock, which are added up");
    const name = rows.map((row) => row.cell("name")?.text).find(Boolean);
    return rows[0].gives({
      id,
      ...(name && name !== id && { name }),
      stock: tidy(sum(parts, (part) => part)),
      ...(receipts.length > 0 && { receipts }),
    });
  });
}
