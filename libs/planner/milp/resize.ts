import { groupBy } from "#model/collections";
import type { Budget } from "../budget.js";
import type { Incumbent } from "../incumbent.js";
import type { Task } from "../schedule/task.js";
import { solveModel } from "./highs.js";
import { isResizable, Resizing } from "./resizing.js";

/** The LP of all sizes takes about this many ticks times the square of the lots, and at least so many. */
const LP_TICKS = { bySquare: 1, least: 40_000 };
/** A model that also chooses flows holds the tasks of this many orders, and gets this many ticks. */
const REROUTING = { orders: 2, ticks: 150_000 };
/** More than this share of the steps must be splittable, and feed or be fed by one that is. */
const LEAST_LINKED = 0.4;
/** The LP is solved afresh around its own result while that saves this share of the cost. */
const LITTLE = 0.001;

/** About what resizing the schedule once costs. Infinity if too few sizes depend on one another for it to gain. */
export function resizingTicks({ timing: { schedule, ledger } }: Incumbent): number {
  const open = schedule.network.tasks.filter((task) => task.open > 0);
  const linked = open.filter(
    ({ maxLots, inputs, outputs }) =>
      maxLots > 1 && [...inputs, ...outputs].some(({ from, to }) => from.maxLots > 1 && to.maxLots > 1),
  );
  if (ledger.rewardsWaiting || linked.length <= LEAST_LINKED * open.length) return Infinity;
  return LP_TICKS.least + LP_TICKS.bySquare * schedule.freeLots().length ** 2;
}

/**
 * Decides the lot sizes of all orders together, and then the flows too of a few orders at a time, for as long as
 * that gains. A search changes one step at a time, and so stalls where sizes pay only if several change.
 */
export function resize(incumbent: Incumbent, budget: Budget): void {
  if (!incumbent.isValid) return;
  const { timing, random } = incumbent;
  const { schedule } = timing;
  const { horizonEnd } = schedule.network.problem;
  const tasks = schedule.network.tasks.filter(
    (task) => isResizable(schedule, task) && schedule.freeLotsOf(task).some((lot) => schedule.start[lot] <= horizonEnd),
  );
  const gains = (some: readonly Task[], reroutes: boolean, part: Budget): boolean => {
    if (some.length === 0 || part.isSpent || incumbent.isSettled) return false;
    const { cost } = incumbent.score;
    incumbent.onSolver();
    incumbent.credits.noteModel();
    const model = new Resizing(timing, some, reroutes);
    const { values } = solveModel(model.lp, { budget: part, gap: 1e-4, isWindow: true });
    if (values) {
      model.adopt(values);
      incumbent.offer({ by: "milp" });
      incumbent.returnToBest();
    }
    budget.spend(timing.takeTicks() + 10 * schedule.network.lotCount);
    return cost - incumbent.score.cost > LITTLE * Math.abs(cost);
  };
  while (gains(tasks, false, budget));
  const orders = [...groupBy(tasks, ({ job }) => job).values()];
  for (
    let fruitless = 0;
    fruitless < orders.length && budget.size >= REROUTING.ticks / 2 && !budget.isSpent;
    fruitless++
  ) {
    const some = new Set(Array.from({ length: REROUTING.orders }, () => random.pick(orders)));
    if (!gains([...some].flat(), true, budget.part(1, REROUTING.ticks))) continue;
    fruitless = -1;
    gains(tasks, false, budget);
  }
}
