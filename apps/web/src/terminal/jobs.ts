import { groupBy } from "#model/collections";
import type { LotView, MachineView } from "#twin/views/present";

export interface Count {
  good: number;
  scrap: number;
}

/** A lot as its operator thinks of it: one piece of work with one count, however often it is paused. */
export interface Job extends Count {
  key: string;
  order: string;
  step: string;
  machine: string;
  /** The floor's name for it, where several lots of its step share the machine. */
  name?: string;
  /** "unconfirmed": the twin takes it to be over, but nobody has said so. */
  phase: "running" | "paused" | "unconfirmed" | "planned";
  /** The units that it is to make in all, scrap included. */
  size: number;
  /** When it started or is to start. */
  start: number;
}

/** What a machine's terminal shows. */
export interface Board {
  jobs: Job[];
  isDown: boolean;
}

/** What a report does to a board. It gives results, not steps, so it may be applied to one that has it already. */
export interface Change {
  /** By key. null takes the job away. */
  jobs?: Record<string, Job | null>;
  isDown?: boolean;
}

const NOTHING: Count = { good: 0, scrap: 0 };
const PHASES: Job["phase"][] = ["running", "paused", "unconfirmed", "planned"];

/** The key of a job that has begun. The twin's lot ids will not do, since each pause brings a new one. */
export function keyOf({ order, step, name }: Pick<Job, "order" | "step" | "name">): string {
  return JSON.stringify([order, step, name]);
}

export function plannedJob({ id, order, step, machine, quantity, setupStart }: LotView): Job {
  return { key: id, order, step, machine, phase: "planned", size: quantity, start: setupStart, ...NOTHING };
}

/** `lots` are those of the open orders, on all machines. `fullSize` stands in while a paused job's rest is in no plan. */
export function boardOf(
  machine: Pick<MachineView, "id" | "state">,
  lots: readonly LotView[],
  fullSize: (order: string) => number,
): Board {
  const inTurn = lots.toSorted((a, b) => a.start - b.start || a.end - b.end);
  const isHere = (lot: LotView): boolean => lot.machine === machine.id;
  const byOrder = groupBy(inTurn, ({ order }) => order);
  const queue = new Set(inTurn.filter((lot) => isHere(lot) && lot.phase === "planned"));
  const begun = inTurn.filter((lot) => isHere(lot) && lot.phase !== "planned");
  const jobs: Job[] = [];
  for (const [key, stays] of groupBy(begun, keyOf)) {
    const last = stays.findLast(({ phase }) => phase !== "finished") ?? stays[stays.length - 1];
    const { order, step, name, start, totals = NOTHING } = last;
    const job = { key, order, step, machine: machine.id, name, start, ...totals };
    const before = stays[stays.indexOf(last) - 1] as LotView | undefined;
    const size = unitsOf(before?.paused ? before.totals : undefined) + last.quantity;
    if (last.phase !== "finished") jobs.push({ ...job, phase: "running", size });
    else if (last.paused) {
      const ofStep = (byOrder.get(order) ?? []).filter((lot) => lot.step === step && lot !== last);
      const rest =
        ofStep.find((lot) => queue.has(lot)) ?? ofStep.find((lot) => !isHere(lot) && lot.phase === "planned");
      const isTakenOver = ofStep.some((lot) => !isHere(lot) && lot.phase !== "planned" && lot.start >= last.end);
      if (isTakenOver && !(rest && isHere(rest))) continue;
      if (rest) queue.delete(rest);
      const whole = rest ? unitsOf(totals) + rest.quantity : Math.max(unitsOf(totals), fullSize(order));
      jobs.push({ ...job, phase: "paused", size: whole });
    } else if (last.assumed && last.totals) jobs.push({ ...job, phase: "unconfirmed", size });
  }
  return { jobs: sorted([...jobs, ...[...queue].map(plannedJob)]), isDown: machine.state === "down" };
}

/** The twin's lot that a job stands for. One that has only just been started may still be planned there. */
export function lotOf(job: Job, lots: readonly LotView[]): LotView | undefined {
  const alike = lots
    .filter(({ order, step, machine }) => order === job.order && step === job.step && machine === job.machine)
    .filter(({ phase }) => phase !== "finished")
    .sort((a, b) => a.start - b.start);
  return alike.find((lot) => lot.id === job.key || (lot.phase !== "planned" && keyOf(lot) === job.key)) ?? alike.at(0);
}

export function changed(board: Board, { jobs = {}, isDown = board.isDown }: Change): Board {
  const kept = board.jobs.filter(({ key }) => !Object.hasOwn(jobs, key));
  return { jobs: sorted([...kept, ...Object.values(jobs).filter((job) => job !== null)]), isDown };
}

/** The change that takes this one back. */
export function reverseOf(board: Board, { jobs = {}, isDown }: Change): Change {
  const before = Object.keys(jobs).map((key) => [key, board.jobs.find((job) => job.key === key) ?? null] as const);
  return { jobs: Object.fromEntries(before), ...(isDown !== undefined && { isDown: board.isDown }) };
}

/** The good units that the job ends with if all the rest goes well. */
export function expectedGood({ size, good }: Job, scrap: number): number {
  return Math.max(good, Number((size - scrap).toFixed(6)));
}

function unitsOf({ good, scrap }: Count = NOTHING): number {
  return good + scrap;
}

function sorted(jobs: Job[]): Job[] {
  return jobs.sort((a, b) => PHASES.indexOf(a.phase) - PHASES.indexOf(b.phase) || a.start - b.start);
}
