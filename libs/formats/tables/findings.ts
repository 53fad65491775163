import { FileError, faultText, type Fault } from "../file-error.js";

export type Place = Omit<Fault, "message">;

const FAULTS_LISTED = 200;
const PLACES_PER_NOTE = 5;

/** Collects all that is wrong with the tables, and all that was assumed or left out in reading them. */
export class Findings {
  private readonly faults: Fault[] = [];
  private readonly remarks = new Map<string, { fault: Fault; rows: number[] }>();
  private readonly warnings: string[] = [];
  faultCount = 0;

  /** Pass a message that is costly to make as a function. It is not made once the list is full. */
  fault(place: Place, message: string | (() => string)): undefined {
    if (this.faultCount++ < FAULTS_LISTED)
      this.faults.push({ ...place, message: typeof message === "string" ? message : message() });
    return undefined;
  }

  /** The same remark on many rows of a table makes one note. */
  note({ row, cell, ...place }: Place, message: string): void {
    const key = [place.file, place.sheet, place.column, message].join("\n");
    const remark = this.remarks.get(key) ?? { fault: { ...place, message }, rows: [] };
    if (row !== undefined) remark.rows.push(row);
    this.remarks.set(key, remark);
  }

  /** A note on something that is read as given, but makes the plan misleading. It comes after all others. */
  warn(place: Place, message: string): void {
    this.warnings.push(`warning: ${place.file ? faultText({ ...place, message }) : message}`);
  }

  /** Runs a reader of one file, and goes on if that file is beyond reading. */
  attempt<T>(read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      for (const { message, ...place } of error.errors) this.fault(place, message);
      return undefined;
    }
  }

  get notes(): string[] {
    const notes = [...this.remarks.values()].map(({ fault, rows }) => {
      const more = rows.length > PLACES_PER_NOTE ? ` and ${rows.length - PLACES_PER_NOTE} more` : "";
      const list = rows.length > 1 ? ` (rows ${rows.slice(0, PLACES_PER_NOTE).join(", ")}${more})` : "";
      return fault.file ? faultText({ ...fault, row: list ? undefined : rows[0] }) + list : fault.message;
    });
    return [...notes, ...this.warnings];
  }

  throwFaults(): void {
    if (this.faultCount === 0) return;
    const tableOf = ({ file, sheet = "" }: Fault): string => `${file}\n${sheet}`;
    const byPlace = (a: Fault, b: Fault): number =>
      tableOf(a) === tableOf(b) ? (a.row ?? 0) - (b.row ?? 0) : tableOf(a) < tableOf(b) ? -1 : 1;
    throw new FileError(this.faults.toSorted(byPlace), this.faultCount);
  }
}
