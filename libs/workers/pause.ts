/** Seconds. Work that takes longer is not worth stopping everything for. */
const LONGEST = 1;

/**
 * Halts some threads while urgent work is done. A low priority is not enough for that: their code is compiled and their
 * garbage collected at the usual one, and two cores may be halves of one. They keep at least half of their time.
 */
export class Pause {
  /** 1 while they are to wait. */
  readonly flag = new Int32Array(new SharedArrayBuffer(4));
  private notBefore = 0;

  async during<T>(work: () => Promise<T>): Promise<T> {
    const began = performance.now();
    if (began < this.notBefore) return work();
    this.notBefore = Infinity;
    Atomics.store(this.flag, 0, 1);
    try {
      return await work();
    } finally {
      Atomics.store(this.flag, 0, 0);
      Atomics.notify(this.flag, 0);
      this.notBefore = 2 * performance.now() - began;
    }
  }
}

/** The threads' side. The first that has waited long enough ends the pause for all. */
export function waitOut(flag: Int32Array): void {
  if (Atomics.load(flag, 0) === 1 && Atomics.wait(flag, 0, 1, LONGEST * 1000) === "timed-out")
    Atomics.store(flag, 0, 0);
}
