import type { Calendar } from "#model/calendar";
import { cached, least } from "#model/collections";
import { runTime } from "#model/product";
import type { Option } from "../../capacity/bookings.js";
import { holdsOne } from "../../capacity/kinds.js";
import type { Incumbent } from "../../incumbent.js";
import type { Network } from "../../schedule/network.js";
import { overflows, type Task } from "../../schedule/task.js";
import { proposeWholeSteps } from "../whole-steps.js";

/** Whether all orders are new, and pass the same stages in the same order, each in one lot on a single machine. */
export function isLine({ problem, jobs, tasks, lotCount }: Network): boolean {
  if (jobs.length < 2 || problem.fixed.lots.length + problem.previous.lots.length > 0) return false;
  if (problem.horizonEnd < Infinity) return false;
  const stageOf = new Map<number, number>();
  const calendar = tasks[0].choices.at(0)?.option.machine.calendar;
  return (
    lotCount === tasks.length &&
    jobs.every((job) => job.tasks.length === jobs[0].tasks.length && job.order.deadline === undefined) &&
    tasks.every(
      ({ step, maxLots, inputs, waits, choices }) =>
        maxLots === 1 &&
        waits.length === 0 &&
        inputs.length === Math.min(1, step.index) &&
        inputs.every(({ input }) => input.transferLots === 1 && input.from.index === step.index - 1) &&
        choices.every(
          ({ option: { machine } }) =>
            holdsOne(machine) &&
            machine.calendar === calendar &&
            cached(stageOf, machine.index, () => step.index) === step.index,
        ),
    )
  );
}

/**
 * A flow line in flat arrays, with times on its calendar's work clock. The lot of job j at stage s is j × stages + s,
 * as in the network. It leaves out whatever else the shop has, so a plan made on it is only a proposal.
 */
export class Line {
  readonly jobs: number;
  readonly stages: number;
  readonly calendar: Calendar;
  /** By job. */
  readonly release: Float64Array;
  /** By lot: the least and the most time between the end of the job's previous lot and its start. */
  readonly leastGap: Float64Array;
  readonly mostGap: Float64Array;
  /** The choices of lot l are [choiceStart[l], choiceStart[l + 1]). */
  readonly choiceStart: Int32Array;
  // By choice. Its setup after a lot of some family is setups[setupRow[choice] + family].
  readonly machine: Int32Array;
  readonly time: Float64Array;
  readonly family: Int32Array;
  readonly setupRow: Int32Array;
  readonly setups: Float64Array;
  readonly hasSetups: boolean;
  readonly hasMostGaps: boolean;
  private readonly options: Option[] = [];

  constructor(readonly network: Network) {
    const { jobs, tasks } = network;
    this.jobs = jobs.length;
    this.stages = jobs[0].tasks.length;
    this.calendar = tasks[0].choices[0].option.machine.calendar;
    this.release = Float64Array.from(jobs, ({ earliest }) => this.calendar.workAt(earliest));
    this.leastGap = Float64Array.from(tasks, (task) => Math.max(this.transitTo(task), ...lagsTo(task, "min")));
    this.mostGap = Float64Array.from(tasks, (task, lot) =>
      Math.max(this.leastGap[lot], task.inputs.some(overflows) ? 0 : Math.min(...lagsTo(task, "max"))),
    );
    this.choiceStart = new Int32Array(tasks.length + 1);
    const times: number[] = [];
    tasks.forEach(({ choices, open }, lot) => {
      for (const { option } of choices.filter(({ most }) => most >= open - 1e-7)) {
        this.options.push(option);
        times.push(runTime(option.mode, open));
      }
      this.choiceStart[lot + 1] = times.length;
    });
    this.time = Float64Array.from(times);
    this.machine = Int32Array.from(this.options, ({ machine }) => machine.index);
    this.family = Int32Array.from(this.options, ({ family }) => family);
    const rows = new Map<Option, number>();
    let size = 0;
    this.setupRow = Int32Array.from(this.options, (option) =>
      cached(rows, option, () => (size += option.setupTimes.length) - option.setupTimes.length),
    );
    this.setups = new Float64Array(size);
    for (const [{ setupTimes }, row] of rows) this.setups.set(setupTimes, row);
    this.hasSetups = this.setups.some((time) => time > 0);
    this.hasMostGaps = this.mostGap.some((gap) => gap < Infinity);
  }

  get hasChoice(): boolean {
    return this.options.length > this.jobs * this.stages;
  }

  /** Whether each lot takes the same time on all its machines. */
  get hasLikeMachines(): boolean {
    const { choiceStart, time } = this;
    return this.leastGap.every((_, lot) => new Set(time.subarray(choiceStart[lot], choiceStart[lot + 1])).size === 1);
  }

  /** Has the engine time these decisions, by lot, and offers the result. Each machine runs its lots by rising start. */
  propose(incumbent: Incumbent, choice: Int32Array, start: Float64Array): void {
    const lots = [...this.network.tasks.keys()].sort((a, b) => start[a] - start[b] || a - b);
    const waitOf = (lot: number): number | undefined =>
      this.mostGap[lot + 1] < Infinity ? this.calendar.startOf(start[lot]) : undefined;
    proposeWholeSteps(
      incumbent,
      lots.map((lot) => ({ lot, option: this.options[choice[lot]], wait: waitOf(lot) })),
    );
  }

  private transitTo({ job, inputs, choices }: Task): number {
    if (inputs.length === 0) return 0;
    const { transport } = this.network.problem.shop;
    const from = inputs[0].from.choices[0].option.machine;
    return least(choices, ({ option }) => transport.route(job.order.product, from, option.machine).time);
  }
}

function lagsTo({ job, step }: Task, bound: "min" | "max"): number[] {
  return job.lags
    .filter((lag) => lag.to === step && lag.from.index === step.index - 1)
    .filter((lag) => lag.fromMoment === "end" && lag.toMoment === "start")
    .map((lag) => lag[bound]);
}

/** The greater of two finite times. Which one wins is as good as random, so a branch would be mispredicted. */
export function later(a: number, b: number): number {
  return (a + b + Math.abs(a - b)) * 0.5;
}
