import { dateReadings } from "./dates.js";
import { agreed, DecimalClues } from "./numbers.js";
import type { DateOrder } from "./options.js";
import type { Table } from "./table.js";
import { factorsIn } from "./terms.js";
import { specOf } from "./vocabulary.js";

interface Clues {
  table: Table;
  decimal: DecimalClues;
  dateOrders: Set<DateOrder>;
}

/**
 * Works out how each table writes numbers and dates. An option goes first, then what the table itself shows, then what
 * the tables that were saved the same way show. Without a clue nothing is assumed, and an ambiguous value is a fault.
 * `hasFractions` says that a quantity need not be whole, whatever the tables say.
 */
export function settleNotation(tables: readonly Table[], hasFractions: boolean): void {
  const isDivisible = hasFractions || tables.some(({ columns }) => columns.includes("divisible"));
  const all = tables.map((table) => cluesIn(table, isDivisible));
  for (const { table, decimal, dateOrders } of all) {
    const { mapping } = table.reading;
    const alike = all.filter((other) => other.table.sheet.delimiter === table.sheet.delimiter);
    const certain = alike.flatMap((other) => [...other.decimal.certain]);
    const likely = alike.flatMap((other) => [...other.decimal.likely]);
    table.decimal = mapping.decimal ?? agreed(decimal.certain, certain, decimal.likely, likely);
    table.isDecimalAssumed = !mapping.decimal && certain.length === 0;
    // Wherever people write decimal commas, the day comes before the month.
    const custom: DateOrder[] = agreed(decimal.certain, certain) === "comma" ? ["dmy"] : [];
    const elsewhere = alike.flatMap((other) => [...other.dateOrders]);
    table.dateOrder = mapping.dateOrder ?? agreed(dateOrders, elsewhere, custom);
  }
}

function cluesIn(table: Table, hasFractions: boolean): Clues {
  const { delimiter } = table.sheet;
  const hasDottedDates = table.rows.some(({ cells }) =>
    cells.some((cell) => cell?.text.includes(".20") && /^\d\d?\.\d\d?\.20\d\d/.test(cell.text)),
  );
  const clues = { table, decimal: new DecimalClues(), dateOrders: new Set<DateOrder>() };
  for (const column of table.columns) {
    const { kind, given } = specOf(table.name).columns[column];
    const hasFactors = given === "resources" || given === "materials";
    if (kind === "text" && !hasFactors) continue;
    const seen = new Set<string>();
    for (const row of table.rows) {
      const { text, number } = table.cell(row, column);
      if (!text || number !== undefined || seen.size === seen.add(text).size) continue;
      if (hasFactors)
        for (const factor of factorsIn(text)) clues.decimal.add(factor, { isWhole: false, delimiter, hasDottedDates });
      else if (kind !== "date")
        clues.decimal.add(text, { isWhole: kind === "count" && !hasFractions, delimiter, hasDottedDates });
      else if (/^(\p{L}+\W+)?\d\d?[/-]\d/u.test(text)) {
        const orders = Object.keys(dateReadings(/^\d\d?\/\d\d?$/.test(text) ? `${text}/2000` : text)) as DateOrder[];
        if (orders.length === 1) clues.dateOrders.add(orders[0]);
      }
    }
  }
  return clues;
}
