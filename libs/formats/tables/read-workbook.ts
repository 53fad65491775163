import { read, SSF, type CellObject, type WorkBook, type WorkSheet } from "@e965/xlsx";
import { unzipSync, zipSync } from "fflate";
import { FileError } from "../file-error.js";
import type { Source } from "../source.js";
import { MAX_COLUMNS, textCell, type Cell, type Sheet, type SheetRow } from "./sheet.js";

const MAX_UNPACKED_MEGABYTES = 200;
/** Workbooks from old Macs count days from 1904. */
const DAYS_FROM_1900_TO_1904 = 1462;

export function readWorkbook(source: Source): Sheet[] {
  const book = open(source);
  const dayOffset = book.Workbook?.WBProps?.date1904 ? DAYS_FROM_1900_TO_1904 : 0;
  return book.SheetNames.map((name) => {
    // SheetJS leaves out a sheet that it cannot parse.
    const sheet = book.Sheets[name] as WorkSheet | undefined;
    if (!sheet) throw new FileError(source.name, `the sheet "${name}" is damaged; open the workbook and save it again`);
    return { file: source.name, name, rows: rowsOf(sheet, dayOffset) };
  });
}

function open({ name, bytes }: Source): WorkBook {
  // SheetJS prints remarks on number formats that ordinary files have, and has no option against it.
  const { error: print } = console;
  console.error = () => undefined;
  try {
    const options = { dense: true, cellNF: true, cellText: false, cellHTML: false, sheetStubs: true, nodim: true };
    return read(bytes[0] === 0x50 ? unpacked(bytes, name) : bytes, options);
  } catch (error) {
    if (error instanceof FileError) throw error;
    const isLocked = /password|encrypt/i.test(String(error));
    throw new FileError(
      name,
      isLocked ? "is protected by a password; save a copy without one" : "is damaged, or is not a workbook",
    );
  } finally {
    console.error = print;
  }
}

/** The same archive without compression or pictures. A small one can unpack to any size, and SheetJS sets no limit. */
function unpacked(bytes: Uint8Array, file: string): Uint8Array {
  let total = 0;
  const parts = unzipSync(bytes, {
    filter: ({ name, originalSize }) => {
      if (/\/media\/|^Pictures\//.test(name)) return false;
      total += originalSize;
      if (total <= MAX_UNPACKED_MEGABYTES * 2 ** 20) return true;
      throw new FileError(file, `unpacks to more than ${MAX_UNPACKED_MEGABYTES} MB`);
    },
  });
  return zipSync(parts, { level: 0 });
}

function rowsOf(sheet: WorkSheet, dayOffset: number): SheetRow[] {
  const rows = new Map<number, (Cell | undefined)[]>();
  // forEach passes over holes, so one stray cell in the last row of a sheet costs nothing.
  (sheet["!data"] as CellObject[][] | undefined)?.forEach((stored, at) => {
    const cells: (Cell | undefined)[] = [];
    stored?.forEach((own, column) => {
      const cell = own && cellOf(own, dayOffset);
      if (cell?.text) cells[column] = cell;
    });
    if (cells.length > 0) rows.set(at, cells);
  });
  const last = [...rows.keys()].at(-1) ?? 0;
  // A cell merged downwards stands for each of its rows.
  for (const { s: first, e: end } of sheet["!merges"] ?? []) {
    const cell = first.c < MAX_COLUMNS ? rows.get(first.r)?.[first.c] : undefined;
    for (let row = first.r + 1; cell && row <= Math.min(end.r, last); row++) {
      const cells = rows.get(row);
      if (cells) cells[first.c] ??= cell;
    }
  }
  return [...rows].map(([at, cells]) => ({ number: at + 1, cells }));
}

function cellOf({ t: type, v: value, z: format = "General", f: formula }: CellObject, dayOffset: number): Cell {
  if (type === "e") return { text: "#", broken: "holds a spreadsheet error, such as #N/A or #REF!" };
  if (formula && (type === "z" || value === undefined))
    return { text: `=${formula}`, broken: "holds a formula without its result; open the workbook and save it again" };
  if (type === "z" || value === undefined) return textCell("");
  if (typeof value !== "number") return textCell(String(value));
  const code = String(format);
  const number = Number(value.toPrecision(15));
  const shows = shownPart(code);
  // Besides dates, only a format such as 000000 changes what a value means: it gives an id its leading zeros.
  const text = shows || /^("[^"]*"|\\.)*00/.test(code) ? formatted(code, value, dayOffset > 0) : String(number);
  return { text, number: shows && shows !== "time" ? value + dayOffset : number, shows };
}

function shownPart(format: string): Cell["shows"] {
  if (format === "General" || !(SSF as Formats).is_date(format)) return undefined;
  const code = format.replace(/"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]|AM\/PM/gi, "");
  if (!/[hs]|\[m/i.test(code)) return "date";
  return /[dy]/i.test(code) ? "date and time" : "time";
}

interface Formats {
  is_date(format: string): boolean;
  format(format: string, value: number, options: { date1904: boolean }): string;
}

function formatted(format: string, value: number, date1904: boolean): string {
  try {
    return (SSF as Formats).format(format, value, { date1904 }).trim() || String(value);
  } catch {
    return String(value);
  }
}
