import { groupBy } from "#model/collections";
import { isWhole, shown } from "#model/tolerance";
import { STAY, type Route } from "#model/transport";
import { yieldOf } from "#model/work";
import { mayHaveSpareLot, type Edge } from "../../schedule/task.js";
import type { Candidate } from "../candidates.js";
import type { Formulation, Junction, Link } from "../formulation.js";
import { constant, total, type Expr } from "../linear.js";
import type { Requirement } from "../requirement.js";

/**
 * Σ flows into a lot from one input = ratio · its quantity
 * Σ flows out of a lot = its quantity, or ≤ its yield if it has one
 * route.minQuantity · used ≤ flow ≤ route.maxQuantity · used
 */
export function materialFlows(model: Formulation): void {
  const { lp, schedule } = model;
  const edges = new Set(model.tasks.flatMap(({ inputs, outputs }) => [...inputs, ...outputs]));
  for (const edge of edges) model.junctions.push(junctionOf(model, edge));
  const bySource = groupBy(
    model.junctions.flatMap(({ links }) => links),
    ({ source }) => source,
  );
  for (const [source, links] of bySource) {
    const sent = total(links, ({ quantity }) => quantity);
    const { step, job } = source.task;
    const supply = source.inside
      ? goodUnits(source)
      : constant(schedule.goodOf(source.current) - sentOutside(model, source.current));
    const hasSurplus =
      (step.yield < 1 && !model.isStock(source)) ||
      (!source.inside && schedule.network.problem.history.amended.has(job.order.id));
    if (hasSurplus) lp.atMost(`send_at_most(${source.name})`, sent, supply);
    else lp.equal(`send_all(${source.name})`, sent, supply);
  }
}

/** A whole number is at most yield · quantity, rounded up, if it is less than that plus 1. */
function goodUnits({ task: { step }, quantity, present, least, most }: Candidate): Expr {
  if (step.yield === 1 || step.divisible) return quantity.times(step.yield);
  return least === most ? present.times(yieldOf(step, most)) : quantity.times(step.yield).plus(present.times(0.999));
}

function junctionOf(model: Formulation, edge: Edge): Junction {
  const { lp, schedule } = model;
  const sources = model.lotsOf(edge.from).filter(({ most }) => most > 0);
  const targets = model.lotsOf(edge.to).filter(({ inside, current }) => inside || schedule.isFree(current));
  const isOne = (lots: Candidate[]): boolean =>
    lots.length === 1 || (lots.every(({ inside }) => inside) && lots[0]?.task.maxLots === 1);
  const isLone = edge.from.outputs.length === 1 && sources.every(({ inside }) => inside) && !mayHaveSpareLot(edge.from);
  const junction = { edge, onlySource: isOne(sources), onlyTarget: isOne(targets) && isLone };
  if (
    edge.from.stock &&
    edge.to.maxLots > 1 &&
    !edge.input.from.divisible &&
    (edge.to.step.divisible || !isWhole(edge.input.ratio))
  )
    model.approximations.add("lots that take parts of a unit from finished work");
  const links = targets.flatMap((target) => {
    const own = sources
      .filter((source) => source.inside || target.inside)
      .map((source) => linkOf(model, junction, source, target));
    if (own.length === 0) return [];
    const needed = target.quantity
      .times(edge.input.ratio)
      .minus(target.inside ? 0 : receivedFromOutside(model, target.current, edge));
    const name = `${target.name},${edge.from.step.id}`;
    lp.equal(
      `receive(${name})`,
      total(own, ({ quantity }) => quantity),
      needed,
    );
    if (junction.onlySource)
      lp.equal(
        `one_source(${name})`,
        total(own, ({ used }) => used),
        target.present,
      );
    else if (target.inside)
      lp.atLeast(
        `some_source(${name})`,
        total(own, ({ used }) => used),
        target.present,
      );
    return own;
  });
  if (junction.onlyTarget) {
    for (const [source, own] of groupBy(links, (link) => link.source)) {
      lp.equal(
        `one_target(${source.name})`,
        total(own, ({ used }) => used),
        source.present,
      );
    }
  }
  return { ...junction, links };
}

function linkOf(
  model: Formulation,
  { edge, onlySource, onlyTarget }: Omit<Junction, "links">,
  source: Candidate,
  target: Candidate,
): Link {
  const { lp, schedule } = model;
  const name = `${source.name},${target.name}`;
  const most = Math.min(source.most, edge.input.ratio * target.most);
  // With one lot on either side, the flows follow from the lots and need no integers of their own.
  const follows = onlySource || onlyTarget;
  const isCurrent = source.current >= 0 && target.current >= 0;
  const now = isCurrent ? schedule.flowQuantity[schedule.network.flowBetween(source.current, target.current)] : 0;
  const used = follows
    ? lp.real(`used(${name})`, 0, 1)
    : lp.binary(`used(${name})`, model.hasHints ? now > 0 : undefined);
  const whole = !edge.input.from.divisible && !follows;
  const quantity = whole ? lp.integer(`flow(${name})`, 0, Math.round(most)) : lp.real(`flow(${name})`, 0, most);
  lp.atMost(`from_present(${name})`, used, source.present);
  lp.atMost(`to_present(${name})`, used, target.present);
  lp.atMost(`flow_if_used(${name})`, quantity, used.times(most));
  if (whole) lp.atLeast(`used_if_flow(${name})`, quantity, used);
  const { transport } = schedule.network.problem.shop;
  const route = model.isStock(source)
    ? STAY
    : transport.route(edge.to.job.order.product, source.option.machine, target.option.machine);
  if (route.minQuantity > 0)
    model.require(routeLimit(route, source, target, -1), `route_min(${name})`, quantity, used.times(route.minQuantity));
  if (route.maxQuantity < most)
    model.require(routeLimit(route, source, target, 1), `route_max(${name})`, used.times(route.maxQuantity), quantity);
  const cost = used.times(route.costPerTrip).plus(quantity.times(route.costPerUnit));
  return { name, source, target, used, quantity, transit: route.time, cost };
}

function routeLimit(route: Route, source: Candidate, target: Candidate, side: 1 | -1): Requirement {
  const [key, limit] = side > 0 ? ["maxQuantity", route.maxQuantity] : ["minQuantity", route.minQuantity];
  const between = `route from ${source.option.machine.id} to ${target.option.machine.id}`;
  return {
    kind: "route",
    name: limit === 0 ? `the closed ${between}` : `the ${key} ${shown(limit)} of the ${between}`,
    remedy: (miss) => `it needs a ${key} of ${shown(limit + side * miss)}`,
  };
}

function sentOutside({ schedule, windowLots }: Formulation, lot: number): number {
  const { outflowStart, outflows, flowTarget } = schedule.network;
  let sent = 0;
  for (const flow of outflows.subarray(outflowStart[lot], outflowStart[lot + 1])) {
    if (!windowLots.has(flowTarget[flow])) sent += schedule.flowQuantity[flow];
  }
  return sent;
}

function receivedFromOutside({ schedule, windowLots }: Formulation, lot: number, edge: Edge): number {
  const { inflowStart, flowSource, edgeOf } = schedule.network;
  let received = 0;
  for (let flow = inflowStart[lot]; flow < inflowStart[lot + 1]; flow++) {
    if (edgeOf[flow] === edge && !windowLots.has(flowSource[flow])) received += schedule.flowQuantity[flow];
  }
  return received;
}
