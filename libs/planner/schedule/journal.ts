import type { Bookings, Column } from "../capacity/bookings.js";

/** Room for an entry's values: one cell, or a lot's three times. */
const WIDTH = 3;

/** The earlier values of the cells written since the last commit, so that a trial change can be taken back. */
export class Journal {
  /** By entry. A negative index is the complement of a lot whose times the entry holds. */
  private indices = new Int32Array(1024);
  private values = new Float64Array(WIDTH * 1024);
  private readonly columns: Column[];
  private size = 0;
  private isForgetful = false;

  constructor(private readonly lots: Bookings) {
    this.columns = Array.from(this.indices, () => lots.key);
  }

  /** Call this before writing to the cell. */
  note(column: Column, index: number, value: number): void {
    const entry = this.add(index);
    this.columns[entry] = column;
    this.values[WIDTH * entry] = value;
  }

  /** Times are written most often, and together. */
  noteTimes(lot: number): void {
    const at = WIDTH * this.add(~lot);
    const { values, lots } = this;
    values[at] = lots.setupStart[lot];
    values[at + 1] = lots.start[lot];
    values[at + 2] = lots.end[lot];
  }

  /** Until the next commit nothing will be taken back, so the journal need not grow with a whole plan's cells. */
  forget(): void {
    this.isForgetful = true;
  }

  commit(): void {
    this.size = 0;
    this.isForgetful = false;
  }

  rollBack(): void {
    const { columns, indices, values } = this;
    const { setupStart, start, end } = this.lots;
    for (let entry = this.size - 1; entry >= 0; entry--) {
      const index = indices[entry];
      const at = WIDTH * entry;
      if (index >= 0) columns[entry][index] = values[at];
      else {
        setupStart[~index] = values[at];
        start[~index] = values[at + 1];
        end[~index] = values[at + 2];
      }
    }
    this.size = 0;
  }

  private add(index: number): number {
    if (this.size === this.indices.length) this.grow();
    this.indices[this.size] = index;
    return this.size++;
  }

  private grow(): void {
    if (this.isForgetful) return void (this.size = 0);
    const [indices, values] = [new Int32Array(2 * this.size), new Float64Array(2 * WIDTH * this.size)];
    indices.set(this.indices);
    values.set(this.values);
    [this.indices, this.values] = [indices, values];
    while (this.columns.length < indices.length) this.columns.push(this.lots.key);
  }
}
