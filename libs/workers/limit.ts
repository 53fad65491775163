/** How long a job may plan: until a wall-clock time, for so many seconds once it starts, or for an effort. */
export type Limit = { until: number } | { seconds: number } | { effort: number };

/** Seconds since 1970. All threads read the same. */
export function wallClock(): number {
  return (performance.timeOrigin + performance.now()) / 1000;
}
