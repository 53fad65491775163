import { awaitedFirst } from "#model/links";
import type { Random } from "#model/random";
import { Inserter } from "../construct/inserter.js";
import { latestSourceKey, pushTargets } from "../schedule/keys.js";
import { justAfter } from "../capacity/sequence.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Job } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import { isMovable } from "./focus.js";

/** The most orders that are reinserted with one, and that are laid out again in a run. */
const RELATED = 4;
const RUN = 20;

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

  /** Takes the jobs out, and puts them back into the gaps in the order given. The others may close up in between. */
  reinsert(jobs: readonly Job[], closesUp: boolean = this.random.chance(0.5)): boolean {
    const { inserter, random } = this;
    for (const job of jobs) inserter.remove(job);
    if (closesUp) this.timing.settle();
    inserter.thrift = 3 * random.next();
    return awaitedFirst(jobs, ({ order }) => order).every((job) => inserter.insert(job));
  }

  /** Reinserts the lot's order with a few that are next to it on its machines. */
  reinsertRelated(lot: number): boolean {
    const { schedule, random } = this;
    const { taskOf } = schedule.network;
    const { tasks } = taskOf[lot].job;
    const jobs = new Set([taskOf[lot].job]);
    for (let count = 1 + random.below(RELATED), near = lot; count > 0; count--, near = random.pick(tasks).firstFree) {
      const direction = random.chance(0.7) ? schedule.before : schedule.after;
      let other = direction[near];
      while (other >= 0 && random.chance(0.4)) other = direction[other];
      if (other >= 0 && isMovable(schedule, other)) jobs.add(taskOf[other].job);
    }
    return this.reinsert(random.chance(0.5) ? [...jobs] : random.shuffled([...jobs]));
  }

  /** Takes out a costly order and some that hold one of its machines before it is due, and puts it back first. */
  favour(candidates: readonly Job[]): boolean {
    const { schedule, random } = this;
    const { completion, before, start, network } = schedule;
    const costOf = (own: Job): number => this.timing.ledger.costAt(own, completion[own.index]);
    const job = candidates.reduce((a, b) => (costOf(b) > costOf(a) ? b : a));
    const { choices } = random.pick(job.tasks);
    if (choices.length === 0) return false;
    const until = random.chance(0.5)
      ? completion[job.index]
      : Math.min(completion[job.index], job.order.due ?? Infinity);
    const jobs = new Set([job]);
    const [most, share] = [2 + random.below(2 * RELATED), 0.2 + 0.8 * random.next()];
    let rival = schedule.lastUpTo(random.pick(choices).option.machine.index, until);
    for (
      ;
      rival >= 0 && schedule.isFree(rival) && jobs.size < most && start[rival] >= job.earliest;
      rival = before[rival]
    )
      if (random.chance(share) && isMovable(schedule, rival)) jobs.add(network.taskOf[rival].job);
    const dueOf = (own: Job): number =>
      own === job ? -Infinity : (own.order.deadline ?? own.order.due ?? Number.MAX_VALUE);
    return this.reinsert(
      [...jobs].sort((a, b) => dueOf(a) - dueOf(b)),
      false,
    );
  }

  /**
   * Takes out a run of orders that start one after another, changes one's place among them, and puts them back.
   * Orders with tight lags do not close up by themselves, so this is how they come to start sooner.
   */
  resequence(job: Job): boolean {
    const { schedule, random, inserter } = this;
    const { jobs, typicalTime } = schedule.network;
    const startOf = ({ tasks }: Job): number => schedule.start[tasks[0].firstFree];
    const from = startOf(job);
    const run = jobs
      .filter((own) => own.tasks[0].open > 0 && startOf(own) >= from && isMovable(schedule, own.tasks[0].firstFree))
      .sort((a, b) => startOf(a) - startOf(b))
      .slice(0, RUN);
    this.timing.ticks += jobs.length / 4;
    if (run.length === 0) return false;
    const other = random.below(run.length);
    const kind = random.below(3);
    if (kind === 0) [run[0], run[other]] = [run[other], run[0]];
    else if (kind === 1) run.unshift(...run.splice(other, 1));
    else run.splice(other, 0, ...run.splice(0, 1));
    for (const own of run) inserter.remove(own);
    inserter.thrift = 3 * random.next();
    // The first place that an order fits is not always the best for those behind it.
    const isPutOff = random.chance(0.2) && inserter.insertPiece(run[0], from + random.exponential(typicalTime));
    return awaitedFirst(run.slice(Number(isPutOff)), ({ order }) => order).every((own) => inserter.insert(own));
  }
}
