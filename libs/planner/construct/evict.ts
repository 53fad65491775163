import { overflowOf } from "../schedule/overflow.js";
import type { Job } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import type { Inserter } from "./inserter.js";

/**
 * Takes out the orders whose lots a delay has torn apart at a buffer, and says whether there were any. To hold their
 * other lots back instead would pass the delay on to more machines, and so to more orders. The earliest go first, since
 * the room that they leave may spare the later ones. Needs a settle.
 */
export function evictTorn(timing: Timing, inserter: Inserter): boolean {
  const { schedule } = timing;
  const tight = new Set(schedule.network.jobs.filter(({ mayOverflow }) => mayOverflow));
  for (let round = 0; ; round++) {
    timing.settleLoosely();
    const torn: { job: Job; at: number }[] = [];
    for (const job of tight) {
      let at = Infinity;
      overflowOf(schedule, job, (_, start) => (at = Math.min(at, start)));
      if (at < Infinity) torn.push({ job, at });
      timing.ticks += job.tasks.length;
    }
    if (torn.length === 0) return round > 0;
    for (const { job } of torn.sort((a, b) => a.at - b.at).slice(0, 1 + Math.floor(round / 4))) {
      inserter.remove(job);
      tight.delete(job);
    }
  }
}
