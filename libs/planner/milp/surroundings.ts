import { cached } from "#model/collections";
import type { Machine } from "#model/machine";
import type { Job } from "../schedule/task.js";
import { constant, type Expr } from "./linear.js";
import type { Scope } from "./scope.js";

/** An order's completion is tied to this many of the lots that border on the window: those with the least slack. */
const TIES_PER_ORDER = 8;

/** One thing that a lot outside the window waits for, and how much later it could come without delaying the lot. */
interface Wait {
  readonly on: number;
  readonly slack: number;
}

/**
 * The schedule after a window, in a few rows. Those lots keep their sequences, so a delay passes down them less the
 * slack on the way:  completion ≥ completion now + delay of a bordering lot − least slack between the two.
 */
export class Surroundings {
  /** By bordering lot: when the window lets it start. */
  private readonly borders = new Map<number, Expr>();
  private ties?: Map<number, Expr[]>;

  constructor(private readonly model: Scope) {}

  /** When the window lets a later lot start. The rules bound it from below. */
  readyOf(lot: number): Expr {
    const { lp, schedule, tasks } = this.model;
    return cached(this.borders, lot, () => {
      const windows = tasks.map((task) => this.model.timeWindowOf(task));
      const latest = Math.max(this.model.time(schedule.start[lot]), ...windows.map((window) => window.latest));
      const earliest = Math.min(...windows.map((window) => window.earliest));
      return lp.real(
        `ready(${schedule.network.lotIds[lot]})`,
        earliest,
        2 * latest - earliest + schedule.network.typicalTime,
      );
    });
  }

  /** The first lot after the window on a machine, or -1. */
  followerOn(machine: Machine): number {
    const { schedule, window, windowLots } = this.model;
    const front = window.fronts.get(machine) ?? -1;
    let lot = front < 0 ? schedule.first[machine.index] : schedule.after[front];
    while (windowLots.has(lot)) lot = schedule.after[lot];
    return lot;
  }

  /** Lower bounds on the ends of a job's final lots outside the window. Ask only when all rules are in. */
  finalEnds(job: Job): Expr[] {
    const { schedule, windowLots } = this.model;
    const ties = (this.ties ??= this.tie());
    return schedule
      .lotsOf(job.tasks[job.tasks.length - 1])
      .filter((lot) => !windowLots.has(lot))
      .flatMap((lot) => ties.get(lot) ?? [constant(this.model.time(schedule.end[lot]))]);
  }

  private tie(): Map<number, Expr[]> {
    const { schedule, windowLots, lp } = this.model;
    const { key, network } = schedule;
    const firstKey = Math.min(...[...this.borders.keys()].map((lot) => key[lot]));
    const later = schedule
      .freeLots()
      .filter((lot) => !windowLots.has(lot) && key[lot] >= firstKey)
      .sort((a, b) => key[a] - key[b]);
    const tight = new Float64Array(network.lotCount);
    const floor = new Float64Array(network.lotCount);
    const waits = later.map((lot) => {
      const release = this.model.time(Math.max(network.taskOf[lot].job.earliest, schedule.wait[lot]));
      const readies = this.readiesOf(lot);
      tight[lot] = Math.max(release, ...readies.map(({ time }) => time));
      const outside = readies
        .filter(({ on }) => !windowLots.has(on))
        .map(({ on, time }): Wait => ({ on, slack: tight[lot] - time }));
      floor[lot] = Math.max(release - tight[lot], ...outside.map(({ on, slack }) => floor[on] - slack));
      return outside;
    });
    const finals = later.filter((lot) => network.taskOf[lot].outputs.length === 0);
    const reaches = finals.map((): { slack: number; delay: Expr }[] => []);
    const passed = new Float64Array(network.lotCount);
    for (const [border, ready] of this.borders) {
      passed.fill(-Infinity)[border] = 0;
      later.forEach((lot, at) => {
        for (const { on, slack } of waits[at]) passed[lot] = Math.max(passed[lot], passed[on] - slack);
      });
      const delay = ready.minus(tight[border]);
      const most = lp.highest(delay);
      finals.forEach((lot, at) => {
        if (passed[lot] + most > floor[lot]) reaches[at].push({ slack: -passed[lot], delay });
      });
    }
    this.model.timing.ticks += (later.length * (this.borders.size + 20)) / 4;
    return new Map(
      finals.map((lot, at) => {
        const end = this.model.time(schedule.end[lot]);
        const closest = reaches[at].sort((a, b) => a.slack - b.slack).slice(0, TIES_PER_ORDER);
        return [lot, [constant(end + floor[lot]), ...closest.map(({ slack, delay }) => delay.plus(end - slack))]];
      }),
    );
  }

  /** When each of the lot's sources, and the lot before it, lets it start. */
  private readiesOf(lot: number): { on: number; time: number }[] {
    const { schedule } = this.model;
    const { inflowStart, flowSource, intricate } = schedule.network;
    const start = this.model.time(schedule.start[lot]);
    const readies: { on: number; time: number }[] = [];
    for (let flow = inflowStart[lot]; flow < inflowStart[lot + 1]; flow++) {
      if (schedule.flowQuantity[flow] <= 0) continue;
      const time = this.model.time(schedule.end[flowSource[flow]] + schedule.transit[flow]);
      readies.push({ on: flowSource[flow], time: intricate[lot] ? Math.min(start, time) : time });
    }
    const before = schedule.before[lot];
    if (before < 0) return readies;
    const { machine, setupTimes } = schedule.optionOf(lot);
    const together = machine.kind === "shared" || schedule.key[before] === schedule.key[lot];
    const free = this.model.time(together ? schedule.start[before] : schedule.end[before]);
    return [...readies, { on: before, time: free + setupTimes[schedule.optionOf(before).family] }];
  }
}
