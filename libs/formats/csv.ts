import { stringify } from "csv-stringify/sync";

export type Cell = string | number | null | undefined;

/** CSV for spreadsheets: UTF-8 with a mark, and with an apostrophe before any text that would be taken for a formula. */
export function csvText(rows: readonly (readonly Cell[])[]): string {
  const safe = rows.map((row) =>
    row.map((cell) => (typeof cell === "string" && /^[\s]*[=+\-@＝＋－＠]|^[\t\r]/.test(cell) ? `'${cell}` : cell)),
  );
  return stringify(safe, { bom: true, record_delimiter: "windows", quoted_match: /[;\t\r\n]/ });
}
