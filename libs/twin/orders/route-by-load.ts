import { lookUp } from "#model/collections";
import type { LastLot } from "#model/plan";
import { runTime } from "#model/product";
import { choiceFor, openRoutings } from "#model/routing-choice";
import { routingIdOf } from "#model/routings";
import { Budget } from "#planner/budget";
import { holdsOne } from "#planner/capacity/kinds";
import { freshProblem } from "#planner/problem";
import { solve } from "#planner/solve";
import { doneBy } from "#simulation/progress";
import { hasBegun, modeAt, type OpenOrder } from "#simulation/state";
import { takeStock } from "#simulation/stock";
import type { Plant } from "../plant.js";
import { backAt } from "../rolling/freeze.js";
import { orderToPlan } from "./routing.js";

/**
 * Under a priority rule there is no plan to choose a routing, so an order takes one as it is released: the one that would
 * serve it best behind all the work that the machines have before them. Undefined if there is nothing to choose.
 */
export function routingByLoad(plant: Plant, own: OpenOrder): string | undefined {
  const { shop, state } = plant;
  if (own.lots.length > 0 || !shop.routings.haveAlternatives) return undefined;
  const order = orderToPlan(own);
  const open = openRoutings(shop, order);
  if (open.length === 1) return open[0] === order ? undefined : routingIdOf(open[0]);
  const fresh = freshProblem(shop, [{ ...order, after: undefined }]);
  const taken = new Map(state.taken);
  for (const lot of state.lots.values())
    if (lot.phase === "setup" || !hasBegun(lot)) takeStock({ taken }, modeAt(plant, lot), lot.quantity);
  const lastLots = backlogs(plant);
  // Material that is lacking may yet be counted, so then the routings are judged without it.
  for (const history of [
    { ...fresh.history, lastLots, taken },
    { ...fresh.history, lastLots },
  ]) {
    const solved = solve(
      { ...fresh, now: state.time, history, mayMiss: true },
      { budget: Budget.ofEffort(0), seed: 0 },
    );
    if (solved.outcome === "planned") return choiceFor(order, solved.plan.routings);
  }
  return undefined;
}

/** By machine: when it would be through its work. A lot that no machine has taken is shared among all that could. */
function backlogs(plant: Plant): Map<string, LastLot> {
  const { shop, state } = plant;
  const work = new Float64Array(shop.machines.length);
  for (const lot of state.lots.values()) {
    if (lot.phase === "finished") continue;
    const own = modeAt(plant, lot);
    const modes =
      lot.phase === "unassigned" && !lot.bound ? [...own.step.modesOn.values()].map(([mode]) => mode) : [own];
    for (const mode of modes) {
      const { machine, setup, size } = mode;
      const left = runTime(mode, lot.quantity) + (lot.phase === "running" ? -doneBy(lot, mode, state.time) : setup);
      const share = holdsOne(machine) ? 1 : Math.min(1, (size * lot.quantity) / machine.capacity);
      work[machine.index] += (share * Math.max(0, left)) / modes.length;
    }
  }
  return new Map(
    shop.machines.map(({ id, index, calendar }) => {
      const own = lookUp(state.machines, id);
      const from = own.outage ? backAt(plant, own) : state.time;
      return [id, { end: work[index] > 0 ? calendar.endOf(calendar.workAt(from) + work[index]) : from }];
    }),
  );
}
