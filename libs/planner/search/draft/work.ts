import { greatest } from "#model/collections";
import { runTime } from "#model/product";
import { NOISE } from "#model/tolerance";
import type { Option } from "../../capacity/bookings.js";
import { choiceOf } from "../../construct/inserter.js";
import { fewestLots } from "../../construct/split.js";
import type { Choice, Job, Task } from "../../schedule/task.js";
import type { Timing } from "../../schedule/timing.js";

/** A transit time that keeps a draft off a closed route, and its times finite. */
const CLOSED_ROUTE_LOTS = 100;
/** A lot is due soon if changing it costs more than this share of `stability`. */
const KEPT_PRICE = 0.3;

/** A machine that a lot can go to, with all about it that no ranking changes. */
export interface Way {
  readonly option: Option;
  readonly run: number;
  /** What it costs as a change from the previous plan. */
  readonly price: number;
  /** When the material of the fixed lots is there. */
  readonly ready: number;
  /** The transit time from each way of each source, one source after the other. */
  readonly transits: readonly number[];
}

export interface DraftLot {
  readonly slot: number;
  readonly quantity: number;
  readonly ways: readonly Way[];
  /** It waits for all free lots of its inputs. */
  readonly sources: readonly DraftLot[];
  /** The jobs that must be complete before it runs. */
  readonly awaited: readonly number[];
  readonly isFinal: boolean;
}

export interface DraftJob {
  readonly job: Job;
  /** Sources come before their targets. */
  readonly lots: readonly DraftLot[];
  /** The latest end among the fixed lots of its final step. */
  readonly fixedEnd: number;
}

/** A job's open work, each step in as few lots as it may have, or as it is. Undefined if some step's quantity cannot be divided. */
export function draftJobOf(timing: Timing, job: Job): DraftJob | undefined {
  const { schedule, ledger } = timing;
  const { problem, typicalTime } = schedule.network;
  const fixedOf = ({ firstLot, firstFree }: Task): number[] =>
    Array.from({ length: firstFree - firstLot }, (_, at) => firstLot + at);
  const transit = (from: Option, to: Option): number => {
    const { time, maxQuantity } = problem.shop.transport.route(job.order.product, from.machine, to.machine);
    return maxQuantity > 0 ? time : CLOSED_ROUTE_LOTS * typicalTime;
  };
  const byTask: DraftLot[][] = [];
  for (const task of job.tasks) {
    const parts = keptParts(timing, task) ?? partsOf(task);
    if (!parts) return undefined;
    const sources = task.inputs.flatMap(({ from }) => byTask[from.step.index]);
    const fixed = task.inputs.flatMap(({ from }) => fixedOf(from)).filter((lot) => !schedule.network.isStock(lot));
    const awaited = greatest(
      task.waits.flatMap(({ from }) => fixedOf(from)),
      (lot) => schedule.end[lot],
    );
    const wayOf = (slot: number, { option }: Choice, quantity: number): Way => {
      const transits: number[] = [];
      for (const { ways } of sources) for (const from of ways) transits.push(transit(from.option, option));
      let ready = Math.max(job.earliest, awaited);
      for (const lot of fixed)
        ready = Math.max(ready, Math.max(problem.now, schedule.end[lot]) + transit(schedule.optionOf(lot), option));
      const price = ledger.changes?.priceAs(slot, option, quantity) ?? 0;
      return { option, run: runTime(option.mode, quantity), price, ready, transits };
    };
    byTask.push(
      parts.map(({ slot, choices, quantity }) => ({
        slot,
        quantity,
        ways: choices.map((choice) => wayOf(slot, choice, quantity)),
        sources,
        awaited: task.waits.map(({ from }) => from.job.index),
        isFinal: task.outputs.length === 0,
      })),
    );
  }
  const final = fixedOf(job.tasks[job.tasks.length - 1]);
  return {
    job,
    lots: byTask.flat(),
    fixedEnd: Math.max(
      0,
      greatest(final, (lot) => schedule.end[lot]),
    ),
  };
}

/** One of a task's lots, with the machines that it may use whichever the others take. */
interface Part {
  readonly slot: number;
  readonly quantity: number;
  readonly choices: readonly Choice[];
}

/** A step that is split and due soon stays as it is, since joining its lots would change them all. */
function keptParts({ schedule, ledger: { changes } }: Timing, task: Task): Part[] | undefined {
  const lots = changes && task.endLot - task.firstFree > 1 ? schedule.freeLotsOf(task) : [];
  const isDear = (lot: number): boolean =>
    (changes?.priceOf(lot) ?? 0) > KEPT_PRICE * schedule.network.problem.stability;
  if (lots.length < 2 || !lots.some(isDear)) return undefined;
  return lots.map((slot) => ({ slot, quantity: schedule.quantity[slot], choices: [choiceOf(schedule, slot)] }));
}

function partsOf(task: Task): Part[] | undefined {
  if (task.open <= 0) return [];
  const fitting = (quantity: number): Choice[] =>
    task.choices.filter(({ least, most }) => least <= quantity + NOISE && most >= quantity - NOISE);
  const whole = task.minLots === 1 && task.maxLots >= 1 ? fitting(task.open) : [];
  if (whole.length > 0) return [{ slot: task.firstFree, choices: whole, quantity: task.open }];
  const quickestFirst = task.choices.toSorted(
    (a, b) => runTime(a.option.mode, a.most) / a.most - runTime(b.option.mode, b.most) / b.most,
  );
  const shares = fewestLots(task, quickestFirst);
  const spare =
    (shares &&
      task.choices.filter((own) => shares.every(({ choice }) => choice.option.machine !== own.option.machine))) ??
    [];
  return shares?.map(({ choice, quantity }, at) => ({
    slot: task.firstFree + at,
    quantity,
    choices: fitting(quantity).filter(
      (own) =>
        own.option.machine === choice.option.machine ||
        own.maxLots >= shares.length ||
        spare.findIndex(({ option }) => option.machine === own.option.machine) % shares.length === at,
    ),
  }));
}
