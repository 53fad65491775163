import type { Budget } from "../../budget.js";
import type { Incumbent } from "../../incumbent.js";
import { isMakespanOnly } from "../../objective.js";
import { searchBalance } from "./balance.js";
import { searchConveyor } from "./conveyor.js";
import { isLine, Line } from "./line.js";
import { searchStages } from "./stages.js";

/**
 * The share of the budget that a line's kernel gets: most where the search that follows could add little, and less
 * where it pays to let orders overtake, or to choose machines with more care than the kernel does.
 */
const SHARE = { most: 0.9, less: 0.4 };

/** If the problem is the makespan of a flow line, lets the kernel that suits the line propose plans. */
export function searchLine(incumbent: Incumbent, budget: Budget): void {
  const { network } = incumbent.timing.schedule;
  if (!isMakespanOnly(network.problem.shop.scenario) || budget.isSpent || !isLine(network)) return;
  const line = new Line(network);
  if (line.stages === 1) {
    const isLoadOnly = !line.hasSetups && line.release.every((time) => time === line.release[0]);
    if (line.hasChoice && isLoadOnly) searchBalance(incumbent, line, budget.part(SHARE.most));
  } else if (!line.hasChoice) searchConveyor(incumbent, line, budget.part(line.hasMostGaps ? SHARE.most : SHARE.less));
  else if (!line.hasMostGaps)
    searchStages(incumbent, line, budget.part(line.hasLikeMachines ? SHARE.most : SHARE.less));
  incumbent.returnToBest();
}
