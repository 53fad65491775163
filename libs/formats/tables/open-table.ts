import { unknownName } from "#model/input-error";
import { clockColumns } from "./clock-times.js";
import { findHeader } from "./header.js";
import { sortRows } from "./layout.js";
import { keyOf } from "./mapping.js";
import type { Reading } from "./reading.js";
import { MAX_ROWS, quoted, type Sheet, type SheetRow } from "./sheet.js";
import { keepWithCounterparts } from "./supply-columns.js";
import { Table } from "./table.js";
import { unitsInTitles } from "./titles.js";
import { combined, namesUnit } from "./units.js";
import { specOf, type TableName } from "./vocabulary.js";

/**
 * Finds a sheet's header, units and rows of data. Undefined, with the faults recorded, if it lacks a column that the table
 * needs. Orders that have steps of their own need no product.
 */
export function openTable<Name extends TableName>(
  name: Name,
  sheet: Sheet,
  reading: Reading,
  hasOwnSteps = false,
): Table<Name> | undefined {
  const { findings, mapping } = reading;
  const place = { file: sheet.file, sheet: sheet.name };
  if (sheet.rows.length > MAX_ROWS) return findings.fault(place, `has more than ${MAX_ROWS} rows`);
  if (sheet.rows.length === 0) {
    findings[specOf(name).required || name === "operations" || name === "bookings" ? "fault" : "note"](
      place,
      "is empty",
    );
    return undefined;
  }
  const choices = mapping.choicesFor(name);
  const { index, positions } = findHeader(sheet.rows, name, choices);
  const table = new Table(name, sheet, reading, sheet.rows[index], positions, choices);
  keepWithCounterparts(table);
  const waived = [
    ...(hasOwnSteps || (name === "routings" && positions.has("order")) ? ["product"] : []),
    ...(name === "shifts" && positions.has("date") ? ["days"] : []),
  ];
  if (!hasItsColumns(table, waived)) return undefined;
  if (name === "materials" && !positions.has("quantity") && !positions.has("stock"))
    return void table.lacks("quantity", "is missing, and so is stock");
  const titles = sheet.rows.slice(0, index);
  for (const row of titles) findings.note(table.place(row), "skipped, being above the header");
  const { data, units, remarks } = sortRows(table, sheet.rows.slice(index + 1));
  [table.rows, table.unitsRow] = [data, units];
  readUnits(table, [...titles, ...remarks]);
  table.clocks = clockColumns(table);
  if (sheet.isHidden) findings.note(place, "is hidden, and read like any other sheet");
  for (const row of data) if (row.isHidden) findings.note(table.place(row), "hidden, and read like any other row");
  return table;
}

function hasItsColumns(table: Table, waived: readonly string[]): boolean {
  const { findings, choices, columns } = table;
  const before = findings.faultCount;
  const headers = table.header.cells.flatMap((cell) => (cell?.text ? [cell.text] : []));
  const free = headers.filter((text) => !columns.some((column) => table.heading(column) === text));
  const fault = (column: string, message: string): void =>
    findings.fault({ ...table.place(table.header), column, columns: table.offer() }, message);
  for (const [column, wanted] of choices.demanded)
    if (!headers.some((header) => keyOf(header) === keyOf(wanted)))
      fault(column, `${table.reading.wording.option("column")} names an ${unknownName("header", wanted, headers)}`);
  for (const [column, { required }] of Object.entries(specOf(table.name).columns)) {
    if (columns.includes(column)) {
      if (isRepeated(table, column))
        fault(column, `two columns are headed ${quoted(table.heading(column))}; rename one`);
    } else if (required && !choices.demanded.has(column) && !waived.includes(column)) {
      const others = free.length > 0 ? `; the headers left are ${free.slice(0, 12).map(quoted).join(", ")}` : "";
      table.lacks(column, `is missing${others}`);
    }
  }
  return findings.faultCount === before;
}

/** Whether another column has the same header and other values. */
function isRepeated(table: Table, column: string): boolean {
  const { header, sheet } = table;
  const name = keyOf(table.heading(column));
  const differs = (at: number): boolean =>
    at !== table.positionOf(column) &&
    sheet.rows.some(
      (row) => row.number > header.number && row.cells[at]?.text && row.cells[at].text !== table.cell(row, column).text,
    );
  return header.cells.some((cell, at) => cell && keyOf(cell.text) === name && differs(at));
}

function readUnits(table: Table, titles: readonly SheetRow[]): void {
  const times = table.columns.filter((column) => specOf(table.name).columns[column].kind === "duration");
  table.useTitleUnits(unitsInTitles(table, times, titles));
  for (const column of times) {
    const note = (message: string): void => table.findings.note(table.place(undefined, column), message);
    const { minutes = 1, isRate, per } = combined(table.measuresOf(column));
    const source = !table.measuresOf(column).slice(0, -1).some(namesUnit) ? ", in the unit that a title names" : "";
    if (isRate) note("read as a rate, and converted to minutes a unit");
    else if (minutes !== 1 || per) note(`converted to minutes${source}`);
  }
}
