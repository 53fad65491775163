import type { Column } from "../capacity/bookings.js";

/** The earlier values of the cells written since the last commit, so that a trial change can be taken back. */
export class Journal<T extends Column> {
  private readonly columns: T[] = [];
  private indices = new Int32Array(1024);
  private values = new Float64Array(1024);
  private size = 0;

  /** Call this before writing to the cell. */
  note(column: T, index: number, value: number): void {
    if (this.size === this.indices.length) this.grow();
    this.columns[this.size] = column;
    this.indices[this.size] = index;
    this.values[this.size++] = value;
  }

  commit(): void {
    this.size = 0;
  }

  rollBack(): void {
    const { columns, indices, values } = this;
    for (let entry = this.size - 1; entry >= 0; entry--) columns[entry][indices[entry]] = values[entry];
    this.size = 0;
  }

  private grow(): void {
    const [indices, values] = [new Int32Array(2 * this.size), new Float64Array(2 * this.size)];
    indices.set(this.indices);
    values.set(this.values);
    [this.indices, this.values] = [indices, values];
  }
}
