import { greatest } from "#model/collections";
import { MAKESPAN } from "../objective.js";
import type { Timing } from "../schedule/timing.js";
import type { Entry, Rule, Scene } from "./dispatch.js";

/** A deadline weighs this many times as much as the heaviest due date. */
const DEADLINE_WEIGHT = 10;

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

  /** The machine time beyond the least that the task could take, in typical lot times. */
  const wasteOf = ({ ticket, choice: { option }, run }: Entry, { family }: Scene): number =>
    (option.setupTimes[family] - option.leastSetup + run - ticket.run) / typicalTime;

  /**
   * The cost of delay by the order's work left, less waste. It fades over `lookAhead` lot times of slack, and the slack
   * allows `lead` times the order's way to its completion.
   */
  const byUrgency =
    (lookAhead: number, lead: number): Rule =>
    (entry, scene) => {
      const { task, tail } = entry.ticket;
      const { index } = task.job;
      const slack = Math.max(0, dues[index] - scene.now - lead * (entry.run + tail));
      const rate = early[index] + (late[index] - early[index]) * Math.exp(-slack / (lookAhead * typicalTime));
      return Math.log((rate + 1e-200) / (scene.jobWork[index] + 1e-9)) - 1.5 * wasteOf(entry, scene);
    };

  /** Long tails, the more so towards the end; short runs; and work for a machine that has much to do and runs dry. */
  const byFlow =
    (pull: number): Rule =>
    (entry, scene) => {
      const { next, tail, machine } = entry.ticket;
      const { now, free, backlog, machineWork } = scene;
      const left = Math.max(tail, machineWork[machine]) + typicalTime;
      const queue = next < 0 ? 10 : (Math.max(0, free[next] - now) + backlog[next]) / typicalTime;
      const need = (pull * tail + (next < 0 ? 0 : 3 * machineWork[next])) / left;
      return need - Math.log((entry.run / typicalTime + 0.3) * Math.sqrt(queue + 2)) - 2 * wasteOf(entry, scene);
    };

  const mostWorkRemaining: Rule = ({ ticket }) => ticket.tail + ticket.run;
  const apparentTardinessCost: Rule = ({ ticket: { task, tail }, run }, { now }) =>
    Math.log((task.job.order.weight + 1e-9) / (run + 1e-9)) -
    Math.max(0, Math.min(1e12, dues[task.job.index]) - now - run - tail) / (3 * typicalTime);
  const earliestDueDate: Rule = ({ ticket }) => -Math.min(Number.MAX_VALUE, dues[ticket.task.job.index]);
  const shortestRun: Rule = ({ run }) => -run;
  const firstCome: Rule = ({ ticket }) => -ticket.since;

  const forDates = [byUrgency(10, 2), byUrgency(3, 1.5), byUrgency(30, 3), apparentTardinessCost, earliestDueDate];
  const forMakespan = [byFlow(40), byFlow(10), byFlow(150), mostWorkRemaining];
  const isMakespan = ledger.weights[MAKESPAN] > heaviest && !hasDeadlines;
  return [...(isMakespan ? [...forMakespan, ...forDates] : [...forDates, ...forMakespan]), shortestRun, firstCome];
}
