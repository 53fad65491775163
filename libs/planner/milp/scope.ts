import { ALWAYS } from "#model/calendar";
import { cached, lookUp } from "#model/collections";
import type { Purchases } from "../overtime/purchases.js";
import type { Schedule } from "../schedule/schedule.js";
import type { Job, Task } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import { Buying } from "./buying.js";
import { Hours } from "./hours.js";
import { LinearModel, ONE, type Expr } from "./linear.js";
import { inRealTime } from "./real-time.js";
import type { Requirement, Stance } from "./requirement.js";
import { timeWindows, type TimeWindow } from "./time-windows.js";
import type { Window } from "./window.js";

export interface Setting {
  /** Without one, every requirement holds and only plans as good as the schedule's count. */
  readonly stance?: (requirement: Requirement) => Stance;
  /** Whether the schedule's decisions are offered to the solver as a start. */
  readonly warm: boolean;
  /** For a schedule that has all open offers for nothing: the model chooses among them, to beat this plan. */
  readonly offers?: { readonly purchases: Purchases; readonly plan: Timing };
}

/** The part of a schedule that one model decides, and the times within which it may. */
export class Scope {
  readonly lp = new LinearModel();
  readonly schedule: Schedule;
  readonly window: Window;
  /** Only where the model runs in real time, and follows every calendar. */
  readonly hours: Hours | undefined;
  /** Only where it has hours, and chooses the overtime. */
  readonly buying: Buying | undefined;
  readonly windowLots: ReadonlySet<number>;
  readonly windowTasks: ReadonlySet<Task>;
  readonly hasHints: boolean;
  /** The tasks with a lot in the window. */
  readonly tasks: readonly Task[];
  protected readonly windows: Map<Task, TimeWindow>;
  private readonly taken = new Map<Job, Expr>();

  constructor(
    readonly timing: Timing,
    window: Window,
    setting: Setting,
  ) {
    this.schedule = timing.schedule;
    this.windowLots = new Set(window.lots);
    this.windowTasks = new Set(window.tasks);
    this.hasHints = setting.warm;
    const { offers } = setting;
    const real = inRealTime(offers?.plan ?? timing, window, !setting.stance, offers?.purchases);
    this.buying = real && offers && new Buying(this.lp, offers.purchases, real.modes);
    this.window = real ? { ...window, axis: ALWAYS } : window;
    this.hours = real && new Hours(this.lp, real.from, real.turns, this.buying);
    this.windows = real?.windows ?? timeWindows(timing, window, !setting.stance);
    this.tasks = [...this.windows.keys()];
  }

  /** The routings of the job's order among which the model chooses. Without a choice that is just one. */
  routingsOf(job: Job): readonly Job[] {
    const inWindow = job.routings.filter(({ tasks }) => tasks.every((task) => this.windowTasks.has(task)));
    return inWindow.length > 0 ? inWindow : [job];
  }

  /** 1 if the job's order takes that routing. */
  takes(job: Job): Expr {
    if (job.routings.length === 0 || this.routingsOf(job).length === 1) return ONE;
    const hint = this.hasHints ? this.schedule.network.jobs[job.index] === job : undefined;
    return cached(this.taken, job, () => this.lp.binary(`takes(${job.order.id},${job.product.routing})`, hint));
  }

  timeWindowOf(task: Task): TimeWindow {
    return lookUp(this.windows, task);
  }

  /** A point in time on the model's axis. */
  time(time: number): number {
    return this.window.axis.workAt(time);
  }
}
