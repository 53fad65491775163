import { workBetween } from "#model/calendar";
import type { Random } from "#model/random";
import { NOISE } from "#model/tolerance";
import { isWalkIn } from "../capacity/kinds.js";
import { startToEndAt } from "../capacity/placement.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Job } from "../schedule/task.js";

/** Moves that start lots later than possible, or stop doing so. */
export class WaitMoves {
  constructor(
    private readonly schedule: Schedule,
    private readonly random: Random,
  ) {}

  /** Stops the lot's waiting, or changes it by a random amount. */
  nudge(lot: number): boolean {
    const { schedule, random } = this;
    const { machine, mode } = schedule.optionOf(lot);
    if (schedule.wait[lot] > 0 && random.chance(0.4)) schedule.setWait(lot, 0);
    else if (machine.minBusy > schedule.run[lot] && mode.maxTime >= machine.minBusy && random.chance(0.3)) {
      schedule.set(schedule.stay, lot, schedule.stay[lot] > 0 ? 0 : machine.minBusy);
      schedule.touch(lot);
    } else {
      const block = random.chance(0.2) ? machine.blocked.find(({ from }) => from >= schedule.start[lot]) : undefined;
      const step = (random.next() - 0.5) * 4 * schedule.network.typicalTime * random.next() ** 2;
      schedule.setWait(lot, block ? block.to : Math.max(0, schedule.start[lot] + step));
    }
    return true;
  }

  release(job: Job): boolean {
    const lots = job.tasks
      .flatMap((task) => this.schedule.freeLotsOf(task))
      .filter((lot) => this.schedule.wait[lot] > 0);
    for (const lot of lots) this.schedule.setWait(lot, 0);
    return lots.length > 0;
  }

  /**
   * Lets a job end on its due date, and each of its other lots just in time for the next.
   * Either it stops short of the lots behind it on each machine, or it takes its place in time among them.
   */
  justInTime(job: Job): boolean {
    const { schedule } = this;
    const { outflowStart, outflows, flowTarget, taskOf, edgeOf } = schedule.network;
    const overtakes = this.random.chance(0.5);
    const starts = new Map<number, number>();
    let moved = false;
    for (const lot of job.tasks.flatMap((task) => schedule.freeLotsOf(task)).reverse()) {
      const { machine, mode } = schedule.optionOf(lot);
      let end = taskOf[lot].outputs.length === 0 ? (job.order.due ?? schedule.end[lot]) : Infinity;
      let nextKey = Infinity;
      for (const flow of outflows.subarray(outflowStart[lot], outflowStart[lot + 1])) {
        if (schedule.flowQuantity[flow] <= 0) continue;
        const start = edgeOf[flow].isWait ? schedule.start[flowTarget[flow]] : starts.get(flowTarget[flow]);
        end = Math.min(end, (start ?? 0) - schedule.transit[flow]);
        nextKey = Math.min(nextKey, schedule.key[flowTarget[flow]]);
      }
      const next = schedule.after[lot];
      if (!overtakes && next >= 0 && !isWalkIn(machine)) {
        end = Math.min(
          end,
          schedule.setupStart[next] + (starts.get(next) ?? schedule.start[next]) - schedule.start[next],
        );
      }
      const length = workBetween(mode.calendar, schedule.start[lot], schedule.end[lot]);
      const lastWorked = end < Infinity ? Math.min(end, mode.calendar.endOf(mode.calendar.workAt(end))) : 0;
      const start = Math.max(schedule.start[lot], startToEndAt(mode, length, lastWorked));
      starts.set(lot, start);
      if (start <= schedule.start[lot] + NOISE) continue;
      moved = true;
      schedule.setWait(lot, start);
      if (overtakes && start > schedule.key[lot] && start < nextKey) schedule.link(lot, start);
    }
    return moved;
  }
}
