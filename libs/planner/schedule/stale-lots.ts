/** The lots that need re-timing, given out in the order of their keys. */
export class StaleLots {
  size = 0;
  private readonly heap: Int32Array;
  /** The keys of the lots in the heap, once it is in order. */
  private readonly keys: Float64Array;
  private readonly member: Uint8Array;
  /** Keys still change while a move is made, so the heap is put in order only when re-timing starts. */
  private ordered = false;

  constructor(private readonly key: Float64Array) {
    this.heap = new Int32Array(key.length);
    this.keys = new Float64Array(key.length);
    this.member = new Uint8Array(key.length);
  }

  add(lot: number): void {
    if (lot < 0 || this.member[lot]) return;
    this.member[lot] = 1;
    if (this.ordered) this.rise(this.size++, lot);
    else this.heap[this.size++] = lot;
  }

  has(lot: number): boolean {
    return this.member[lot] === 1;
  }

  /** -1 when none is left. */
  take(): number {
    const { heap, keys } = this;
    if (this.size === 0) {
      this.ordered = false;
      return -1;
    }
    if (!this.ordered) {
      for (let at = 0; at < this.size; at++) this.rise(at, heap[at]);
      this.ordered = true;
    }
    const first = heap[0];
    const size = --this.size;
    const last = heap[size];
    const lastKey = keys[size];
    let at = 0;
    for (let child = 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size && keys[child + 1] < keys[child]) child++;
      if (keys[child] >= lastKey) break;
      heap[at] = heap[child];
      keys[at] = keys[child];
      at = child;
    }
    heap[at] = last;
    keys[at] = lastKey;
    this.member[first] = 0;
    return first;
  }

  clear(): void {
    while (this.size > 0) this.member[this.heap[--this.size]] = 0;
    this.ordered = false;
  }

  private rise(at: number, lot: number): void {
    const { heap, keys } = this;
    const key = this.key[lot];
    for (let parent = (at - 1) >> 1; at > 0 && keys[parent] > key; at = parent, parent = (at - 1) >> 1) {
      heap[at] = heap[parent];
      keys[at] = keys[parent];
    }
    heap[at] = lot;
    keys[at] = key;
  }
}

/** A set of small whole numbers that is quick to fill and to empty. */
export class IndexSet {
  size = 0;
  readonly items: Int32Array;
  private readonly member: Uint8Array;

  constructor(capacity: number) {
    this.items = new Int32Array(capacity);
    this.member = new Uint8Array(capacity);
  }

  add(item: number): void {
    if (this.member[item]) return;
    this.member[item] = 1;
    this.items[this.size++] = item;
  }

  clear(): void {
    while (this.size > 0) this.member[this.items[--this.size]] = 0;
  }
}
