import { greatest } from "#model/collections";
import { MAKESPAN } from "../objective.js";
import type { Timing } from "../schedule/timing.js";
import type { Rule } from "./dispatch.js";

/** A deadline weighs this many times as much as the heaviest due date. */
const DEADLINE_WEIGHT = 10;

export const mostWorkRemaining: Rule = ({ run, tail }) => run + tail;

/** Priority rules for a first schedule, the most promising for this objective first. The textbook ones come last. */
export function rulesFor({ schedule, ledger }: Timing): Rule[] {
  const { jobs, typicalTime } = schedule.network;
  const dues = Float64Array.from(jobs, ({ order }) => Math.min(order.due ?? Infinity, order.deadline ?? Infinity));
  // By job: what a unit of delay costs well before its date, and after it.
  const ratesFrom = (time: (job: number) => number): Float64Array =>
    Float64Array.from(jobs, (job) => {
      const from = time(job.index);
      return Math.max(0, ledger.costAt(job, from + typicalTime) - ledger.costAt(job, from)) / typicalTime;
    });
  const early = ratesFrom((job) => Math.min(dues[job] - 2 * typicalTime, jobs[job].earliest));
  const late = ratesFrom((job) => (dues[job] < Infinity ? dues[job] : jobs[job].earliest));
  const heaviest = greatest(late, (rate) => rate);
  const hasDeadlines = jobs.some(({ order }) => order.deadline !== undefined);
  for (const { order, index } of jobs) if (order.deadline !== undefined) late[index] += DEADLINE_WEIGHT * heaviest || 1;

  /**
   * The cost of delay by the order's work left, less waste. It fades over `lookAhead` lot times of slack, and the slack
   * allows `lead` times the order's way to its completion.
   */
  const byUrgency =
    (lookAhead: number, lead: number): Rule =>
    ({ job, run, tail, waste }, { now, jobWork }) => {
      const slack = Math.max(0, dues[job] - now - lead * (run + tail));
      const rate = early[job] + (late[job] - early[job]) * Math.exp(-slack / (lookAhead * typicalTime));
      return Math.log((rate + 1e-200) / (Math.abs(jobWork[job]) + 1e-9)) - (1.5 * waste) / typicalTime;
    };

  /** Long tails, the more so towards the end; short runs; and work for a machine that has much to do and runs dry. */
  const byFlow =
    (pull: number, thrift: number): Rule =>
    ({ home, next, run, tail, waste }, { now, free, backlog, machineWork }) => {
      const left = Math.max(tail, machineWork[home]) + typicalTime;
      const queue = next < 0 ? 10 : (Math.max(0, free[next] - now) + backlog[next]) / typicalTime;
      const need = (pull * tail + (next < 0 ? 0 : 3 * machineWork[next])) / left;
      return need - Math.log((run / typicalTime + 0.3) * Math.sqrt(queue + 2)) - (thrift * waste) / typicalTime;
    };

  const apparentTardinessCost: Rule = ({ job, run, tail }, { now }) =>
    Math.log((jobs[job].order.weight + 1e-9) / (run + 1e-9)) -
    Math.max(0, Math.min(1e12, dues[job]) - now - run - tail) / (3 * typicalTime);
  const earliestDueDate: Rule = ({ job }) => -Math.min(Number.MAX_VALUE, dues[job]);
  const shortestRun: Rule = ({ run }) => -run;
  const firstCome: Rule = ({ since }) => -since;

  const forDates = [apparentTardinessCost, earliestDueDate];
  const others = [shortestRun, firstCome];
  if (ledger.weights[MAKESPAN] > heaviest && !hasDeadlines) {
    const flowing = [2, 8].flatMap((thrift) => [40, 10, 150].map((pull) => byFlow(pull, thrift)));
    return [...flowing, mostWorkRemaining, ...others, ...forDates];
  }
  return [byUrgency(10, 2), byUrgency(3, 1.5), byUrgency(30, 3), ...forDates, ...others, mostWorkRemaining];
}
