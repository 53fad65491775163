/** One thing that is wrong in a user's file, and where. */
export interface Fault {
  file: string;
  /** The sheet of a workbook. */
  sheet?: string;
  /** Counted from 1: the row of a table as a spreadsheet numbers it, or the line of any other file. */
  row?: number;
  /** In a table the column's header, elsewhere the position in the line. */
  column?: string | number;
  /** In a table, such as C7. */
  cell?: string;
  message: string;
  /** The order that the row belongs to, in an order book. */
  order?: string;
  /** Where saying what the headers mean would mend it. */
  columns?: ColumnOffer;
  /** Where saying which file or sheet holds a table would mend it. */
  sheets?: { table: string; names: string[] };
}

/** What a form needs to let a user map a table's headers. Its answer is a mapping's `columns[table]`. */
export interface ColumnOffer {
  table: string;
  /** Each with what it is read as now, and its first values. */
  headers: { header: string; meaning?: string; samples: string[] }[];
  /** All that a header can mean, and the meanings that some header must have. */
  meanings: string[];
  required: string[];
}

/** What is wrong with a user's files. Each line of the message begins with a place. */
export class FileError extends Error {
  override readonly name: string = "FileError";
  readonly errors: readonly Fault[];

  constructor(file: string, reason: string, position?: Position);
  /** `total` counts the faults that are not listed, too. */
  constructor(faults: readonly Fault[], total?: number);
  constructor(given: string | readonly Fault[], detail?: string | number, position?: Position) {
    const errors =
      typeof given === "string"
        ? [{ file: given, ...(position && { row: position.line, column: position.column }), message: String(detail) }]
        : given;
    const total = typeof detail === "number" ? detail : errors.length;
    const lines = [...errors.map(faultText), ...(total > errors.length ? [`and ${total - errors.length} more`] : [])];
    super(total > 1 ? [`${total} faults:`, ...lines].join("\n  ") : lines[0]);
    this.errors = errors;
  }
}

export function faultText(fault: Fault): string {
  return `${placeText(fault)}: ${fault.message}`;
}

export function placeText({ file, sheet, row, column, cell }: Omit<Fault, "message">): string {
  if (typeof column === "number") return `${file}:${row}:${column}`;
  const place = [file, sheet && `sheet "${sheet}"`, row && `row ${row}`, column && `column "${column}"`];
  return `${place.filter(Boolean).join(", ")}${cell ? ` (${cell})` : ""}`;
}

export interface Position {
  line: number;
  column: number;
}

export function positionAt(text: string, offset: number): Position {
  const before = text.slice(0, offset);
  return { line: before.split("\n").length, column: offset - before.lastIndexOf("\n") };
}

/** Why the system refused a file, in plain words. */
export function systemReason(error: unknown): string {
  const { code = "", message } = error as NodeJS.ErrnoException;
  const reasons: Record<string, string> = {
    ENOENT: "no such file or folder",
    EISDIR: "is a folder, not a file",
    ENOTDIR: "a part of the path is not a folder",
    EBUSY: "another program has it open",
    EACCES: "permission denied",
    ENOSPC: "the disk is full",
  };
  return reasons[code] ?? message;
}
