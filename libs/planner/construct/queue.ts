/** A queue weighs about this many of its tasks each time, or more if it is very long. */
const SHORTLIST = 48;
const FIELDS = 9;

/** A task in one machine's queue, with the figures that rules go by. */
export class Entry {
  /** The task's first free slot, and which of its choices this is. */
  slot = 0;
  choice = 0;
  job = 0;
  /** Its quickest machine, and that of the first task that it feeds, or -1. */
  home = 0;
  next = 0;
  run = 0.5;
  /** How much longer that is than on its quickest machine. Of an entry being rated, its avoidable setup is included. */
  waste = 0.5;
  /** The time along the longest way from its end to its order's completion. */
  tail = 0.5;
  /** When its inputs were made. */
  since = 0.5;
}

/**
 * The tasks that wait for one machine. They lie side by side as numbers, since in a large shop following a reference
 * costs more than rating a task. Of a long queue only the best are rated each time, and the others now and then.
 */
export class Queue {
  /** How many entries have been rated. Whoever charges it to a budget resets it. */
  rated = 0;
  /** The reserve comes first, and the shortlist from `reserved` on. Tasks that another machine has taken linger. */
  private cells: number[] = [];
  private reserved = 0;

  /** `isPlaced` is by slot. */
  constructor(private readonly isPlaced: Uint8Array) {}

  add({ slot, choice, job, home, next, run, waste, tail, since }: Entry): void {
    this.cells.push(slot, choice, job, home, next, run, waste, tail, since);
  }

  /** Writes the entry with the highest rating into `entry`. False if there is none. */
  best(entry: Entry, rate: (entry: Entry) => number): boolean {
    this.dropPlaced(this.reserved);
    const listed = (this.cells.length - this.reserved) / FIELDS;
    const size = SHORTLIST + Math.ceil(2 * Math.sqrt(this.reserved / FIELDS));
    if (listed >= 2 * size || (2 * listed <= size && this.reserved > 0)) this.shortlist(size, entry, rate);
    const { cells, reserved } = this;
    let best = reserved;
    if (cells.length - reserved > FIELDS) {
      for (let at = reserved, bestRating = -Infinity; at < cells.length; at += FIELDS, this.rated++) {
        const rating = rate(this.read(at, entry));
        if (!(rating > bestRating)) continue;
        best = at;
        bestRating = rating;
      }
    }
    if (best < cells.length) this.read(best, entry);
    return best < cells.length;
  }

  private shortlist(size: number, entry: Entry, rate: (entry: Entry) => number): void {
    this.dropPlaced(0);
    const ratings = Float64Array.from({ length: this.cells.length / FIELDS }, (_, at) =>
      rate(this.read(at * FIELDS, entry)),
    );
    // The best go last, and of equals those that came first.
    const rising = Int32Array.from(ratings.keys()).sort((a, b) => ratings[a] - ratings[b] || b - a);
    const cells: number[] = [];
    for (const at of rising) for (let field = 0; field < FIELDS; field++) cells.push(this.cells[at * FIELDS + field]);
    this.cells = cells;
    this.reserved = Math.max(0, rising.length - size) * FIELDS;
    this.rated += 4 * rising.length;
  }

  private dropPlaced(from: number): void {
    const { cells, isPlaced } = this;
    let kept = from;
    for (let at = from; at < cells.length; at += FIELDS) {
      if (isPlaced[cells[at] | 0]) continue;
      if (kept < at) for (let field = 0; field < FIELDS; field++) cells[kept + field] = cells[at + field];
      kept += FIELDS;
    }
    while (cells.length > kept) cells.pop();
  }

  private read(at: number, entry: Entry): Entry {
    const { cells } = this;
    entry.slot = cells[at] | 0;
    entry.choice = cells[at + 1] | 0;
    entry.job = cells[at + 2] | 0;
    entry.home = cells[at + 3] | 0;
    entry.next = cells[at + 4] | 0;
    entry.run = cells[at + 5];
    entry.waste = cells[at + 6];
    entry.tail = cells[at + 7];
    entry.since = cells[at + 8];
    return entry;
  }
}
