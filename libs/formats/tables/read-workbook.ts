import { read, SSF, type CellObject, type WorkBook, type WorkSheet } from "@e965/xlsx";
import { strFromU8, unzipSync, zipSync, type Unzipped } from "fflate";
import { FileError } from "../file-error.js";
import type { Source } from "../source.js";
import { MAX_COLUMNS, textCell, type Cell, type Sheet, type SheetRow } from "./sheet.js";

const MAX_UNPACKED_MEGABYTES = 200;
/** Workbooks from old Macs count days from 1904. */
const DAYS_FROM_1900_TO_1904 = 1462;
const HIDDEN = [' hidden="1"', ' hidden="true"'];

export function readWorkbook(source: Source): Sheet[] {
  const { book, parts } = open(source);
  const hiddenInOds = parts?.["content.xml"] && hiddenRowsIn(strFromU8(parts["content.xml"]));
  const dayOffset = book.Workbook?.WBProps?.date1904 ? DAYS_FROM_1900_TO_1904 : 0;
  return book.SheetNames.map((name, index) => {
    // SheetJS leaves out a sheet that it cannot parse.
    const sheet = book.Sheets[name] as WorkSheet | undefined;
    if (!sheet) throw new FileError(source.name, `the sheet "${name}" is damaged; open the workbook and save it again`);
    const isHidden = (row: number): boolean =>
      Boolean(sheet["!rows"]?.[row]?.hidden ?? hiddenInOds?.[index]?.some(([from, to]) => row >= from && row < to));
    const rows = rowsOf(sheet, dayOffset).map((row) => (isHidden(row.number - 1) ? { ...row, isHidden: true } : row));
    return { file: source.name, name, rows, isHidden: Boolean(book.Workbook?.Sheets?.[index]?.Hidden) };
  });
}

function open({ name, bytes }: Source): { book: WorkBook; parts?: Unzipped } {
  // SheetJS prints remarks on number formats that ordinary files have, and has no option against it.
  const { error: print } = console;
  console.error = () => undefined;
  try {
    const options = { dense: true, cellNF: true, cellText: false, cellHTML: false, sheetStubs: true, nodim: true };
    const parts = bytes[0] === 0x50 ? unpacked(bytes, name) : undefined;
    // SheetJS tells of hidden rows only along with all the styles, which take their time.
    const cellStyles =
      !parts || Object.values(parts).some((part) => HIDDEN.some((mark) => bufferOf(part).includes(mark)));
    return { book: read(parts ? zipSync(parts, { level: 0 }) : bytes, { ...options, cellStyles }), parts };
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

function bufferOf({ buffer, byteOffset, byteLength }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}

/** For each sheet of an OpenDocument file, its ranges of hidden rows. SheetJS does not read them. */
function hiddenRowsIn(xml: string): [from: number, to: number][][] {
  return xml
    .split(/<table:table[ >]/)
    .slice(1)
    .map((sheet) => {
      let row = 0;
      return [...sheet.matchAll(/<table:table-row(?: [^<>]*)?>/g)].flatMap(([tag]): [number, number][] => {
        const from = row;
        row += Number(/number-rows-repeated="(\d+)"/.exec(tag)?.[1] ?? 1);
        return /visibility="(collapse|filter)"/.test(tag) ? [[from, row]] : [];
      });
    });
}

/** The archive's parts but its pictures. A small one can unpack to any size, and SheetJS sets no limit. */
function unpacked(bytes: Uint8Array, file: string): Unzipped {
  let total = 0;
  return unzipSync(bytes, {
    filter: ({ name, originalSize }) => {
      if (/\/media\/|^Pictures\//.test(name)) return false;
      total += originalSize;
      if (total <= MAX_UNPACKED_MEGABYTES * 2 ** 20) return true;
      throw new FileError(file, `unpacks to more than ${MAX_UNPACKED_MEGABYTES} MB`);
    },
  });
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
  // A format such as 000000 gives an id its leading zeros.
  const text = shows || /^("[^"]*"|\\.)*00/.test(code) ? formatted(code, value, dayOffset > 0) : String(number);
  return {
    text,
    number: shows && shows !== "time" ? value + dayOffset : number,
    shows,
    unit: shows ? undefined : unitOf(code),
  };
}

/** What a format such as 0.0 "h", 0\ \h or "KW "0 writes beside a positive number. */
function unitOf(format: string): string | undefined {
  if (format === "General") return undefined;
  const [positive] = /^("[^"]*"|\\.|[^;])*/.exec(format) ?? [""];
  const literals = positive.replace(
    /"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|General|E[+-]|[\d#?.,]/gi,
    "$1$2$3",
  );
  return literals.trim() || undefined;
}

function shownPart(format: string): Cell["shows"] {
  if (format === "General" || !(SSF as Formats).is_date(format)) return undefined;
  const code = format.replace(/"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]|AM\/PM/gi, "");
  // In 0.0 h, which lacks its quotes, the letter is a unit.
  if (/^[#0]/.test(code)) return undefined;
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
