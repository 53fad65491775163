import { greatest } from "#model/collections";
import writeXlsx, { type Cell } from "write-excel-file/node";

/** A Date holds local time as if it were UTC. A `day` shows no time. */
type Value = string | number | Date | { day: Date } | null;

export interface SheetToWrite {
  name: string;
  /** A line above the header. */
  title?: string;
  header: readonly string[];
  rows: readonly (readonly Value[])[];
  /** Columns in which what people type stays text, as 004711 must. */
  textColumns?: readonly string[];
}

const LONGEST_SHEET_NAME = 31;
const WIDTH = { least: 8, date: 17, most: 70 };
/** Blank rows that are formatted for typing in. */
const SPARE_ROWS = 300;

/** Text is written as text, so nothing that looks like a formula is one. */
export function workbookBytes(sheets: readonly SheetToWrite[]): Promise<Buffer> {
  // Excel keeps this name for itself.
  const taken = new Set(["history"]);
  const written = sheets.map(({ name, title, header, rows, textColumns }) => {
    const blank = header.map((column): Cell => (textColumns?.includes(column) ? { type: String, format: "@" } : null));
    const top: Cell[][] = [
      ...(title ? [[{ value: legal(title), fontWeight: "bold" as const, fontSize: 14 }]] : []),
      header.map((value) => ({ value, fontWeight: "bold" as const, backgroundColor: "#E1E6EB" })),
    ];
    const body = rows.map((row) => row.map((value, at) => cellOf(value) ?? blank[at]));
    const widthOf = (value: Value): number =>
      value && typeof value === "object" ? WIDTH.date : String(value ?? "").length + 2;
    const widths = header.map((text, at) =>
      Math.max(
        WIDTH.least,
        text.length + 2,
        greatest(rows, (row) => widthOf(row[at])),
      ),
    );
    return {
      sheet: sheetName(name, taken),
      data: [...top, ...body, ...(textColumns ? Array.from({ length: SPARE_ROWS }, () => blank) : [])],
      columns: widths.map((width) => ({ width: Math.min(WIDTH.most, width) })),
      stickyRowsCount: top.length,
      orientation: "landscape" as const,
    };
  });
  return writeXlsx(written).toBuffer();
}

function cellOf(value: Value): Cell {
  if (value === null || value === "") return null;
  if (typeof value === "string") return { type: String, value: legal(value), format: "@" };
  if (typeof value === "object" && "day" in value) return { type: Date, value: value.day, format: "yyyy-mm-dd" };
  return typeof value === "number" ? { type: Number, value } : { type: Date, value, format: "yyyy-mm-dd hh:mm" };
}

/** Without the characters that XML forbids. */
function legal(text: string): string {
  return text.toWellFormed().replace(/[^\t\n\u0020-\uFFFD]/g, "");
}

/** Excel refuses a whole workbook for one sheet name that is too long, is repeated or has one of these signs. */
function sheetName(wanted: string, taken: Set<string>): string {
  for (let number = 1; ; number++) {
    const suffix = number > 1 ? ` (${number})` : "";
    const stem = legal(wanted.slice(0, LONGEST_SHEET_NAME - suffix.length)).replace(/[\\/?*[\]:\t\n]|^'|'$/g, "_");
    const name = (stem.trim() || "_") + suffix;
    if (!taken.has(name.toLowerCase()) && taken.add(name.toLowerCase())) return name;
  }
}
