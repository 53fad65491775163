import { greatest, sum } from "#model/collections";
import { holdsOne } from "../capacity/kinds.js";
import { fittingRoutings } from "../misfits.js";
import { MAKESPAN, MAX_TARDINESS, PRODUCTION_COST, SETUP_COST, TRANSPORT_COST } from "../objective.js";
import { SHORT } from "../schedule/columns.js";
import type { Job } from "../schedule/task.js";
import { tieMiss } from "../schedule/ties.js";
import type { Timing } from "../schedule/timing.js";
import type { Inserter } from "./inserter.js";

/** What a unit of time is worth to an order that no term hurries, so that the quicker routing wins a tie. */
const LEAST_RATE = 1e-9;

/** How a routing would serve its order. A fault outweighs any cost. */
interface Trial {
  readonly job: Job;
  readonly fault: number;
  readonly cost: number;
}

/**
 * The routings that an order without lots could take, the most promising first. Each is put into the gaps for a trial,
 * and judged by when it ends, the machine time that it takes from others, and what it costs.
 */
export function promisingRoutings(timing: Timing, inserter: Inserter, given: Job): readonly Job[] {
  const { schedule } = timing;
  const fitting = fittingRoutings(given, schedule.network.problem);
  if (fitting.length < 2) return fitting.length > 0 ? fitting : [given];
  const trials = fitting.map((job): Trial => {
    schedule.take(job);
    const trial = inserter.insert(job)
      ? judge(timing, job, inserter.thrift)
      : { job, fault: Number.MAX_VALUE, cost: 0 };
    inserter.remove(job);
    return trial;
  });
  return trials
    .sort((a, b) => (Math.abs(a.fault - b.fault) > 1e-6 ? a.fault - b.fault : a.cost - b.cost))
    .map(({ job }) => job);
}

/** Inserts an order without lots by the most promising of its routings. False as for `Inserter.insert`. */
export function insertByBestRouting(timing: Timing, inserter: Inserter, given: Job): boolean {
  if (given.routings.length === 0) return inserter.insert(given);
  const [job] = promisingRoutings(timing, inserter, given);
  timing.schedule.take(job);
  return inserter.insert(job);
}

function judge({ schedule, ledger }: Timing, job: Job, thrift: number): Trial {
  const { weights } = ledger;
  const { totals, network } = schedule;
  const { due = job.earliest, deadline = Infinity } = job.order;
  const lots = job.tasks.flatMap((task) => schedule.freeLotsOf(task));
  const end = greatest(lots, (lot) => schedule.end[lot]);
  const busy = sum(lots, (lot) => {
    const { machine, mode } = schedule.optionOf(lot);
    const share = holdsOne(machine) ? 1 : Math.min(1, (mode.size * schedule.quantity[lot]) / machine.capacity);
    return share * (mode.setup + schedule.run[lot]);
  });
  const forMaxima = weights[MAKESPAN] + weights[MAX_TARDINESS];
  const lateRate = ledger.costAt(job, due + 2) - ledger.costAt(job, due + 1) + forMaxima;
  // Waiting is always to be had, so being early costs nothing here.
  const forEnd = Math.min(ledger.costAt(job, end), ledger.costAt(job, Math.max(end, due))) + forMaxima * end;
  const money =
    weights[PRODUCTION_COST] * totals[PRODUCTION_COST] +
    weights[TRANSPORT_COST] * totals[TRANSPORT_COST] +
    weights[SETUP_COST] * sum(lots, (lot) => schedule.optionOf(lot).setupCosts[0]);
  const isUnplaced = !(end < network.problem.shop.clock.end);
  const missed = Math.max(0, end - deadline) + (job.isTied ? tieMiss(schedule, job) : 0);
  return {
    job,
    fault: isUnplaced ? Number.MAX_VALUE / 2 : missed + 1e8 * totals[SHORT],
    cost: isUnplaced ? 0 : forEnd + money + Math.max(0, lateRate) * thrift * busy + LEAST_RATE * (end + busy),
  };
}
