/** A seeded stream of random numbers (xoshiro128**). The same key always gives the same stream. */
export class Random {
  private a: number;
  private b: number;
  private c: number;
  private d: number;

  constructor(...key: readonly (string | number)[]) {
    let [first, second] = [1, 2];
    for (const part of key) {
      const text = String(part);
      for (let at = 0; at <= text.length; at++) {
        // The length closes each part, so that ("ab", "c") and ("a", "bc") differ.
        const code = at < text.length ? text.charCodeAt(at) : ~text.length;
        first = mix(first + code);
        second = mix(second ^ first) + code;
      }
    }
    this.a = mix(first + 1);
    this.b = mix(second + 2);
    this.c = mix(first ^ mix(second + 3));
    this.d = mix(second ^ mix(first + 4));
  }

  /** In [0, 1). */
  next(): number {
    const result = Math.imul(rotate(Math.imul(this.b, 5), 7), 9);
    const shifted = this.b << 9;
    this.c ^= this.a;
    this.d ^= this.b;
    this.b ^= this.c;
    this.a ^= this.d;
    this.c ^= shifted;
    this.d = rotate(this.d, 11);
    return (result >>> 0) / 2 ** 32;
  }

  /** A whole number in [0, count). */
  below(count: number): number {
    return (this.next() * count) | 0;
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  pick<T>(items: ArrayLike<T>): T {
    return items[this.below(items.length)];
  }

  shuffled<T>(items: readonly T[]): T[] {
    const result = [...items];
    for (let last = result.length - 1; last > 0; last--) {
      const other = this.below(last + 1);
      [result[last], result[other]] = [result[other], result[last]];
    }
    return result;
  }

  exponential(mean: number): number {
    return -mean * Math.log(1 - this.next());
  }

  /** Gamma-distributed with mean 1 and this coefficient of variation (Marsaglia and Tsang's method). */
  gamma(cv: number): number {
    const shape = 1 / cv ** 2;
    const boost = shape < 1 ? (1 - this.next()) ** (1 / shape) : 1;
    const d = (shape < 1 ? shape + 1 : shape) - 1 / 3;
    for (;;) {
      const normal = Math.sqrt(2 * this.exponential(1)) * Math.cos(2 * Math.PI * this.next());
      const cube = (1 + normal / Math.sqrt(9 * d)) ** 3;
      if (cube > 0 && -this.exponential(1) < normal ** 2 / 2 + d * (1 - cube + Math.log(cube)))
        return (boost * d * cube) / shape;
    }
  }
}

function rotate(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

function mix(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}
