/** The plant's time, run on from when the server last told it. What date the device believes in plays no part. */
export class FloorClock {
  private anchor = { time: 0, wall: 0, steady: 0 };

  constructor(
    private readonly secondsPerUnit: number,
    time: number,
  ) {
    this.set(time);
  }

  set(time: number): void {
    this.anchor = { time, wall: Date.now(), steady: performance.now() };
  }

  now(): number {
    const { time, wall, steady } = this.anchor;
    // The steady clock stops while a tablet sleeps, and the wall clock can be put back.
    return time + Math.max(Date.now() - wall, performance.now() - steady) / 1000 / this.secondsPerUnit;
  }
}
