import type { Budget } from "../../budget.js";
import type { Incumbent } from "../../incumbent.js";
import { isMakespanOnly } from "../../objective.js";
import { isBetter } from "../../schedule/ledger.js";
import { Evolution } from "./evolve.js";
import { drawListing } from "./lists.js";
import { isProject, Project, TICKS_PER_WORK } from "./project.js";
import { isExclusive, Reinsertion } from "./reinsert.js";
import { Shortest } from "./shortest.js";
import { Squeeze } from "./squeeze.js";

/** The share of the budget that it gets, where its times are exact and where they are rounded. */
const SHARE = { exact: 0.95, rounded: 0.5 };
const MOST = { lots: 2000, cells: 4e6 };
/** A try takes at most this many ticks times the square of the lots. */
const TRY_TICKS = { evolution: 1500, reinsertion: 150 };
/** The search ends after so many tries without a gain. */
const PATIENCE = { evolution: 8, reinsertion: 40 };
/** The share of a try that goes to squeezing what has evolved, with and without a choice of modes. */
const SQUEEZED = { withChoice: 0.6, without: 0.1 };

/** If the problem is the makespan of a project, lets the searches that know only projects propose plans. */
export function searchProject(incumbent: Incumbent, budget: Budget): void {
  const { network } = incumbent.timing.schedule;
  if (
    budget.isSpent ||
    !isMakespanOnly(network.problem.shop.scenario) ||
    network.lotCount < 2 ||
    network.lotCount > MOST.lots ||
    !isProject(network)
  )
    return;
  const project = new Project(network);
  if (!(project.horizon * (1 + project.capacity.length) <= MOST.cells)) return;
  const own = budget.part(project.isExact ? SHARE.exact : SHARE.rounded);
  const shortest = new Shortest(incumbent, project);
  const kind = isExclusive(project) ? "reinsertion" : "evolution";
  const length = TRY_TICKS[kind] * project.lots ** 2;
  for (let fruitless = 0; fruitless < PATIENCE[kind] && !own.isSpent && !incumbent.isSettled;) {
    const before = incumbent.score;
    const part = own.part(1, own.size < 2 * length ? Infinity : length);
    if (kind === "reinsertion") reinsert(incumbent, project, shortest, part);
    else {
      const squeezed = project.time.length > project.lots ? SQUEEZED.withChoice : SQUEEZED.without;
      new Evolution(incumbent, project, shortest).run(part.part(1 - squeezed));
      if (shortest.makespan < Infinity) squeeze(incumbent, project, shortest, part);
    }
    fruitless = isBetter(incumbent.score, before) ? 0 : fruitless + 1;
  }
  incumbent.returnToBest();
}

function reinsert({ random, timing }: Incumbent, project: Project, shortest: Shortest, budget: Budget): void {
  const search = new Reinsertion(project, drawListing(project, random), random);
  // Early plans are beaten at once, and proposing each of them would take longer than finding them.
  for (let used = 0; used < 1; used = budget.used) {
    if (search.move(used) < shortest.makespan && used > 0.1) shortest.offer(search.choice, search.start);
    budget.spend(TICKS_PER_WORK * search.work + timing.takeTicks());
    search.work = 0;
  }
}

function squeeze(incumbent: Incumbent, project: Project, shortest: Shortest, budget: Budget): void {
  const { choice, start, makespan } = shortest;
  const search = new Squeeze(project, choice.slice(), start.slice(), makespan, incumbent.random);
  for (search.tighten(); !budget.isSpent && !incumbent.isSettled; search.work = 0) {
    if (search.round()) {
      shortest.offer(search.choice, search.start);
      search.tighten();
    }
    budget.spend(TICKS_PER_WORK * search.work + incumbent.timing.takeTicks());
  }
}
