/** A seeded stream of random numbers (xoshiro128**). The same key always gives the same stream. */
export class Random {
  private readonly state = new Int32Array(4);

  constructor(...key: readonly (string | number)[]) {
    const text = JSON.stringify(key);
    for (let word = 0; word < 4; word++) {
      let hash = mix(word + 1);
      for (let at = 0; at < text.length; at++) hash = mix(hash + text.charCodeAt(at));
      this.state[word] = hash;
    }
  }

  /** In [0, 1). */
  next(): number {
    const { state } = this;
    const result = Math.imul(rotate(Math.imul(state[1], 5), 7), 9);
    const shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotate(state[3], 11);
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
