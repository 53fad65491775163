import { stringify } from "csv-stringify/sync";

export type Cell = string | number | null | undefined;

/** A lone dash is a common way to write "none", and no formula. */
const FORMULA = /^(?!-$)\s*[=+\-@＝＋－＠]|^[\t\r]/;

/**
 * CSV for spreadsheets: UTF-8 with a mark, and with an apostrophe before any text that would be taken for a formula.
 * Where spreadsheets have decimal commas, they expect semicolons between the values.
 */
export function csvText(rows: readonly (readonly Cell[])[], decimal: "point" | "comma" = "point"): string {
  const written = (cell: Cell): Cell => {
    if (typeof cell === "number" && decimal === "comma") return String(cell).replace(".", ",");
    return typeof cell === "string" && FORMULA.test(cell) ? `'${cell}` : cell;
  };
  return stringify(
    rows.map((row) => row.map(written)),
    { bom: true, delimiter: decimal === "comma" ? ";" : ",", record_delimiter: "windows", quoted_match: /[;\t\r\n]/ },
  );
}
