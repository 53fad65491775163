/** The share of the time that is divided evenly, so that a kind that has earned nothing lately can show that it has changed. */
const EVEN = 0.25;
/** Shares follow this power of the rates. Small steps to and fro earn most, and would crowd out the rare large ones. */
const FLATTENING = 0.7;
/** How much of its record a kind keeps at each review. */
const MEMORY = 0.98;

/**
 * Divides counted work among kinds of move by what each has lately earned for a tick. It draws no random number and
 * reads no clock: the next turn always goes to the kind that is furthest behind its share.
 */
export class Earnings {
  private readonly shares: Float64Array;
  private readonly earned: Float64Array;
  private readonly spent: Float64Array;
  /** The ticks that each kind has had, over its share. */
  private readonly served: Float64Array;

  constructor(kinds: number) {
    this.shares = new Float64Array(kinds).fill(1 / kinds);
    this.earned = new Float64Array(kinds);
    this.spent = new Float64Array(kinds);
    this.served = new Float64Array(kinds);
  }

  next(): number {
    const { served } = this;
    let next = 0;
    for (let kind = 1; kind < served.length; kind++) if (served[kind] < served[next]) next = kind;
    return next;
  }

  record(kind: number, ticks: number, earned: number): void {
    this.earned[kind] += earned;
    this.spent[kind] += ticks;
    this.served[kind] += ticks / this.shares[kind];
  }

  /** Sets the shares afresh, and lets the past fade. */
  review(): void {
    const { shares, earned, spent } = this;
    const rates = earned.map((own, kind) => (own / (spent[kind] + 1)) ** FLATTENING);
    const total = rates.reduce((a, b) => a + b);
    for (let kind = 0; kind < shares.length; kind++) {
      shares[kind] = total > 0 ? EVEN / shares.length + ((1 - EVEN) * rates[kind]) / total : 1 / shares.length;
      earned[kind] *= MEMORY;
      spent[kind] *= MEMORY;
    }
  }
}
