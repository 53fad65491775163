import type { Random } from "#model/random";
import { Gaps } from "../construct/gaps.js";
import { MAKESPAN } from "../objective.js";
import { pushTargets } from "../schedule/keys.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Timing } from "../schedule/timing.js";

/** A window ends where a machine has had this many lots, over the number of machines, so its size does not grow with the plan's length. */
const WINDOW_LOTS = 600;
const LEAST_PER_MACHINE = 10;
const TICKS_PER_LOT = 4;

/** Moves that take out the lots of a stretch of time, and put them back one by one, each into its first gap. */
export class WindowMoves {
  private readonly schedule: Schedule;
  private readonly gaps: Gaps;
  /** By lot of the window: the lower, the sooner it is put back. NaN for all others. */
  private readonly priority: Float64Array;

  constructor(
    private readonly timing: Timing,
    private readonly random: Random,
  ) {
    this.schedule = timing.schedule;
    this.gaps = new Gaps(timing);
    this.priority = new Float64Array(this.schedule.network.lotCount).fill(NaN);
  }

  /**
   * Justifies the window to the right and back to the left: its lots return in the order of the latest ends that would
   * make no order later than it is or may be. Half the time those ends take no heed of the queues.
   */
  justify(near: number): boolean {
    const { schedule, priority, random } = this;
    const { end, start, after, setupStart, transit, flowQuantity, completion, totals, network } = schedule;
    const lots = this.windowAround(near);
    const isMakespan = this.timing.ledger.weights[MAKESPAN] > 0;
    const heedsQueues = random.chance(0.5);
    const slackOf = (lot: number): number => priority[lot] - end[lot] || 0;
    for (const lot of lots.toReversed()) {
      const { job, outputs } = network.taskOf[lot];
      const wanted = isMakespan ? totals[MAKESPAN] : (job.order.due ?? 0);
      let until = outputs.length === 0 ? Math.max(wanted, completion[job.index]) : Infinity;
      const next = after[lot];
      if (heedsQueues && next >= 0) until = Math.min(until, setupStart[next] + slackOf(next));
      for (let at = network.outflowStart[lot]; at < network.outflowStart[lot + 1]; at++) {
        const flow = network.outflows[at];
        const target = network.flowTarget[flow];
        if (flowQuantity[flow] > 0) until = Math.min(until, start[target] + slackOf(target) - transit[flow]);
      }
      priority[lot] = until < Infinity ? Math.max(until, end[lot]) : end[lot];
    }
    const share = Math.min(1, 2 * random.next());
    for (const lot of lots) priority[lot] = start[lot] + share * (priority[lot] - start[lot]);
    return this.putBack(lots);
  }

  /** The lot's order returns sooner or later than the others. */
  shiftOrder(lot: number): boolean {
    const { schedule, priority, random } = this;
    const { taskOf, typicalTime } = schedule.network;
    const lots = this.windowAround(lot);
    const by = random.exponential(2 * typicalTime) * (random.chance(0.5) ? 1 : -1);
    for (const own of lots) priority[own] = schedule.start[own] + (taskOf[own].job === taskOf[lot].job ? by : 0);
    return this.putBack(lots);
  }

  /** Free lots in the order of their keys, from some time before this one. */
  private windowAround(lot: number): number[] {
    const { schedule } = this;
    const { key, after, first, network } = schedule;
    const from = key[lot] - this.random.exponential(4 * network.typicalTime);
    const most = Math.max(LEAST_PER_MACHINE, WINDOW_LOTS / first.length);
    const lots: number[] = [];
    let until = network.problem.horizonEnd;
    for (let machine = 0; machine < first.length; machine++) {
      const ahead = schedule.lastUpTo(machine, from);
      let count = 0;
      for (let own = ahead < 0 ? first[machine] : after[ahead]; own >= 0 && key[own] < until; own = after[own]) {
        if (++count > most) until = key[own];
        else if (schedule.isFree(own)) lots.push(own);
      }
    }
    this.timing.ticks += first.length + TICKS_PER_LOT * lots.length;
    return lots.filter((own) => key[own] < until).sort((a, b) => key[a] - key[b]);
  }

  private putBack(lots: number[]): boolean {
    const { schedule, priority, gaps } = this;
    const { inflowStart, flowSource } = schedule.network;
    for (const lot of lots) {
      for (let flow = inflowStart[lot]; flow < inflowStart[lot + 1]; flow++) {
        const ahead = priority[flowSource[flow]];
        if (schedule.flowQuantity[flow] > 0 && ahead > priority[lot]) priority[lot] = ahead;
      }
      schedule.unlink(lot);
    }
    for (const lot of lots.sort((a, b) => priority[a] - priority[b])) {
      gaps.find(lot);
      gaps.keep();
      gaps.put(lot);
    }
    for (const lot of lots) {
      priority[lot] = NaN;
      pushTargets(schedule, lot);
      schedule.touchTargets(lot);
    }
    return lots.length > 0;
  }
}
