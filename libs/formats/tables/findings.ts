import { FileError, faultText, type Fault } from "../file-error.js";

export type Place = Omit<Fault, "message">;

/** A function puts off a message that is costly to make. It is told when there are too many for a costly one. */
export type Message = string | ((isBrief: boolean) => string);

export const FAULTS_LISTED = 200;
const PLACES_PER_NOTE = 5;

/** Collects all that is wrong with the tables, and all that was assumed or left out in reading them. */
export class Findings {
  /** Keeps the faults beyond those that are listed, so that each can be traced to its order. */
  keepsAll = false;
  private readonly faults: { place: Place; message: Message }[] = [];
  private readonly remarks = new Map<string, { fault: Fault; rows: number[] }>();
  private readonly warnings: string[] = [];
  faultCount = 0;

  fault(place: Place, message: Message): undefined {
    if (this.faultCount++ < FAULTS_LISTED || this.keepsAll) this.faults.push({ place, message });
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
    if (this.faultCount > 0) throw new FileError(listed(this.faults), this.faultCount);
  }

  /** The faults with their orders. `owners` has every row that holds data; of two entries for one row, the last holds. */
  byOrder(owners: Iterable<[Place, string | undefined]>): { faults: Fault[]; refused: Set<string>; isBroken: boolean } {
    const refused = new Set<string>();
    if (this.faultCount === 0) return { faults: [], refused, isBroken: false };
    const rowOf = (place: Place): string => `${tableOf(place)}\n${place.row}`;
    const orders = new Map(Array.from(owners, ([place, order]) => [rowOf(place), order]));
    const kept = this.faults.flatMap(({ place, message }, at) => {
      const order = orders.get(rowOf(place));
      const isFirst = order === undefined ? !orders.has(rowOf(place)) : !refused.has(order);
      if (order !== undefined) refused.add(order);
      return at < FAULTS_LISTED || isFirst
        ? [{ place: { ...place, ...(order !== undefined && { order }) }, message }]
        : [];
    });
    return { faults: listed(kept), refused, isBroken: this.faults.some(({ place }) => !orders.has(rowOf(place))) };
  }
}

function tableOf({ file, sheet = "" }: Place): string {
  return `${file}\n${sheet}`;
}

function listed(faults: Findings["faults"]): Fault[] {
  const byPlace = (a: Fault, b: Fault): number =>
    tableOf(a) === tableOf(b) ? (a.row ?? 0) - (b.row ?? 0) : tableOf(a) < tableOf(b) ? -1 : 1;
  return faults
    .map(({ place, message }, at) => ({
      ...place,
      message: typeof message === "string" ? message : message(at >= FAULTS_LISTED),
    }))
    .sort(byPlace);
}
