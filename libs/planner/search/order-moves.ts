import { awaitedFirst } from "#model/links";
import type { Random } from "#model/random";
import { Inserter } from "../construct/inserter.js";
import { justAfter, latestSourceKey, pushTargets } from "../schedule/keys.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Job } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";

/** Moves of whole orders, which change who is served first throughout the shop. */
export class OrderMoves {
  private readonly schedule: Schedule;
  private readonly inserter: Inserter;

  constructor(
    private readonly timing: Timing,
    private readonly random: Random,
  ) {
    this.schedule = timing.schedule;
    this.inserter = new Inserter(timing);
  }

  /** Every lot of the job moves forward in its queue, by a share of the time that the job has waited up to there. */
  hurry(job: Job): boolean {
    const { schedule } = this;
    const { key, run } = schedule;
    const { inflowStart, flowSource } = schedule.network;
    const share = this.random.next();
    for (let lot = job.tasks[0].firstLot; lot < job.tasks[job.tasks.length - 1].endLot; lot++) {
      if (schedule.option[lot] < 0 || !schedule.isFree(lot)) continue;
      let ready = Math.max(job.earliest, key[lot] - 8 * schedule.network.typicalTime);
      for (let flow = inflowStart[lot]; flow < inflowStart[lot + 1]; flow++) {
        if (schedule.flowQuantity[flow] > 0) ready = Math.max(ready, key[flowSource[flow]] + run[flowSource[flow]]);
      }
      if (ready < key[lot])
        schedule.link(lot, Math.max(justAfter(latestSourceKey(schedule, lot)), key[lot] - share * (key[lot] - ready)));
    }
    return true;
  }

  /** The job's lots from some point on fall back in their queues. */
  delay(job: Job): boolean {
    const { schedule, random } = this;
    const by = random.exponential(3 * schedule.network.typicalTime);
    const from = random.chance(0.5) ? -Infinity : schedule.key[random.pick(job.tasks).firstLot];
    for (let lot = job.tasks[job.tasks.length - 1].endLot - 1; lot >= job.tasks[0].firstLot; lot--) {
      if (schedule.option[lot] < 0 || !schedule.isFree(lot) || schedule.key[lot] < from) continue;
      schedule.link(lot, schedule.key[lot] + by);
      pushTargets(schedule, lot);
    }
    return true;
  }

  /** Takes the jobs out, and puts them back into the gaps in the order given. */
  reinsert(jobs: readonly Job[]): boolean {
    const { inserter, random } = this;
    for (const job of jobs) inserter.remove(job);
    if (random.chance(0.5)) this.timing.settle();
    inserter.thrift = 3 * random.next();
    return awaitedFirst(jobs, ({ order }) => order).every((job) => inserter.insert(job));
  }
}
