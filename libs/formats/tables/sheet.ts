import { tidyId } from "#model/ids";
import { stripVTControlCharacters } from "node:util";

export interface Cell {
  /** Trimmed and on one line. Empty for a blank cell. */
  readonly text: string;
  /** The exact value, if a workbook holds the cell as a number. */
  readonly number?: number;
  /** Set if that number counts days: what its format shows of them. Dates count from 30 December 1899. */
  readonly shows?: "date" | "time" | "date and time";
  /** The text or sign that its format puts beside that number, as "h" in 1.5 h. */
  readonly unit?: string;
  /** Why the cell has no value, though it should. */
  readonly broken?: string;
}

export interface SheetRow {
  /** As a spreadsheet numbers it. */
  readonly number: number;
  /** A workbook leaves holes for blank cells. */
  readonly cells: readonly (Cell | undefined)[];
  readonly isHidden?: boolean;
}

/** A CSV file, or one sheet of a workbook, without its blank rows. */
export interface Sheet {
  readonly file: string;
  /** Only in a workbook. */
  readonly name?: string;
  /** Only in a CSV file. */
  readonly delimiter?: string;
  readonly rows: readonly SheetRow[];
  readonly isHidden?: boolean;
}

export const BLANK: Cell = { text: "" };
export const MAX_ROWS = 500_000;
export const MAX_COLUMNS = 1000;

const SPREADSHEET_ERROR = /^#(N\/A|NV|REF!|BEZUG!|VALUE!|WERT!|DIV\/0!|NAME\?|NUM!|ZAHL!|NULL!|SPILL!|#{2,})$/;

export function textCell(raw: string): Cell {
  if (raw === "") return BLANK;
  const text = tidyId(raw.includes("\x1B") ? stripVTControlCharacters(raw) : raw);
  return SPREADSHEET_ERROR.test(text) ? { text, broken: `holds the spreadsheet error ${text}` } : { text };
}

/** A, B, … Z, AA, … for positions from 0. */
export function columnLetter(position: number): string {
  return (
    (position >= 26 ? columnLetter(Math.floor(position / 26) - 1) : "") + String.fromCharCode(65 + (position % 26))
  );
}

/** A name without what people vary in it: case, accents, spacing and punctuation. "Rüst-Zeit" is "ruestzeit" too. */
export function folded(name: string): string {
  return name
    .normalize("NFKD")
    .toLowerCase()
    .replace(/ß/g, "ss")
    .replace(/[^\p{L}\p{N}]/gu, "")
    .replace(/([aou])e+/g, "$1");
}

/** A value as a message shows it. */
export function quoted(text: string): string {
  return `"${text.length > 60 ? `${text.slice(0, 60)}…` : text}"`;
}
