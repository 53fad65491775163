import { greatest, groupBy, least, sum } from "#model/collections";
import { awaitedFirst } from "#model/links";
import type { Decisions, Lot } from "#model/plan";
import { TOLERANCE } from "#model/tolerance";
import { holdsOne } from "../capacity/kinds.js";
import { decisionsOf, enterFixed } from "../schedule/decisions.js";
import { alignKeys } from "../schedule/keys.js";
import type { Task } from "../schedule/task.js";
import type { Timing } from "../schedule/timing.js";
import { Inserter, mayPlaceByTask } from "./inserter.js";
import type { Share } from "./split.js";

/**
 * Lays a stale plan out again in an empty schedule: its steps go into the gaps in the order of their starts, on their
 * machines and in their sizes. Where its sequences are kept, one lot that misses its shift holds up all behind it, and a
 * tight plan can cost twice as much. Here they pass it. It leaves out the orders that the plan lacks.
 */
export function redispatched(timing: Timing, found: Decisions): Decisions | undefined {
  const { schedule } = timing;
  const lotsOf = groupBy(found.lots, ({ order }) => order);
  const jobs = schedule.network.jobsIn(found).filter(({ order }) => lotsOf.has(order.id));
  if (!mayPlaceByTask(jobs)) return undefined;
  enterFixed(schedule);
  for (const job of jobs) schedule.take(job);
  timing.settle();
  alignKeys(schedule);
  const turns = new Map<Task, { at: number; lots: Lot[] }>();
  for (const task of awaitedFirst(jobs, ({ order }) => order).flatMap(({ tasks }) => tasks)) {
    const lots = lotsOf.get(task.job.order.id)?.filter(({ step }) => step === task.step.id) ?? [];
    const fed = greatest([...task.inputs, ...task.waits], ({ from }) => turns.get(from)?.at ?? 0);
    turns.set(task, { at: Math.max(0, fed, lots.length > 0 ? least(lots, ({ start }) => start) : 0), lots });
  }
  const inserter = new Inserter(timing);
  inserter.thrift = 0.5;
  // The sort is stable, so no task comes before those that it waits for.
  for (const [task, { lots }] of [...turns].sort(([, a], [, b]) => a.at - b.at))
    if (task.open > 0 && !inserter.place(task, sharesOf(task, lots))) return undefined;
  if (!inserter.keepLags(jobs)) return undefined;
  timing.settle();
  return decisionsOf(schedule);
}

/** undefined where the choice is better made anew, as it is of the oven or bath that has room. */
function sharesOf({ choices, open, firstLot, firstFree, endLot }: Task, lots: readonly Lot[]): Share[] | undefined {
  const shares = lots.flatMap(({ machine, mode = 0, quantity }) => {
    const choice = choices.find(({ option }) => option.machine.id === machine && option.mode.index === mode);
    return choice && quantity <= choice.most ? { choice, quantity } : [];
  });
  const isWhole = Math.abs(sum(shares, ({ quantity }) => quantity) - open) < TOLERANCE / 10;
  if (!isWhole || firstFree > firstLot || shares.length > endLot - firstFree) return undefined;
  return shares.length === 1 && !holdsOne(shares[0].choice.option.machine) ? undefined : shares;
}
