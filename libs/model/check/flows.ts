import { workBetween } from "../calendar.js";
import { sum } from "../collections.js";
import { isSteady, type Input, type Step } from "../product.js";
import { productOf } from "../shop.js";
import { isWhole, shown, TOLERANCE } from "../tolerance.js";
import { workOf } from "../work.js";
import type { Layout, LinkedFlow, LinkedLot } from "./layout.js";
import type { Report } from "./violation.js";

/** Each flow by itself: whom it joins, its route and its transfers. */
export function flows(layout: Layout, report: Report): void {
  for (const flow of layout.flows) {
    const { source, target, route, quantity } = flow;
    const input = inputFrom(source.mode.step, target.mode.step);
    if (!input || source.owner !== target.owner) {
      report("flow", target.id, `${nameOf(flow)} does not join a step to its consumer in the same order`);
      continue;
    }
    if (isRepeated(flow)) {
      report("flow", target.id, `${nameOf(flow)} is listed twice`);
    }
    if (!target.begun && (quantity < route.minQuantity - TOLERANCE || quantity > route.maxQuantity + TOLERANCE)) {
      const limit = quantity < route.minQuantity ? `at least ${route.minQuantity}` : `at most ${route.maxQuantity}`;
      const rule = route.maxQuantity === 0 ? "is closed" : `takes ${limit}`;
      const message = `${nameOf(flow)} moves ${shown(quantity)}, but the route from ${source.machine} to ${target.machine} ${rule}`;
      report("route", source.order, message);
    }
    transfersOf(flow, input, layout, report);
  }
}

export function nameOf({ source, target }: LinkedFlow): string {
  return `the flow from ${source.id} to ${target.id}`;
}

function inputFrom(source: Step, { inputs }: Step): Input | undefined {
  for (const input of inputs) if (input.from === source) return input;
  return undefined;
}

function isRepeated({ source, previousIn }: LinkedFlow): boolean {
  for (let other = previousIn; other; other = other.previousIn) if (other.source === source) return true;
  return false;
}

function transfersOf(flow: LinkedFlow, input: Input, layout: Layout, report: Report): void {
  const { source, target, route, transfers } = flow;
  const now = layout.history.time;
  // A real floor's counts can leave a unit partly used.
  const mayBeFractional = input.from.divisible || !source.owner.isExact;
  if (transfers.length < 1 || transfers.length > input.transferLots) {
    report(
      "transfer",
      target.id,
      `${nameOf(flow)} has ${transfers.length} transfers, but may have 1 to ${input.transferLots}`,
    );
  }
  let moved = 0;
  for (const { quantity } of transfers) moved += quantity;
  if (Math.abs(moved - flow.quantity) > TOLERANCE) {
    report("transfer", target.id, `the transfers of ${nameOf(flow)} move ${shown(moved)}, not ${shown(flow.quantity)}`);
  }
  for (const { quantity, depart, arrive } of transfers) {
    if (quantity <= 0 || !(mayBeFractional || isWhole(quantity))) {
      report("transfer", target.id, `${nameOf(flow)} has a transfer of ${quantity}`);
    }
    if (target.begun) continue;
    if (arrive > now && arrive - depart < route.time - TOLERANCE) {
      report(
        "route",
        source.order,
        `${nameOf(flow)} takes ${shown(arrive - depart)}, but its route takes ${shown(route.time)}`,
      );
    }
    if (input.transferLots > 1) continue;
    if (depart < source.end - TOLERANCE) {
      report(
        "supply",
        source.id,
        `${nameOf(flow)} leaves at ${shown(depart)}, before its source ends at ${shown(source.end)}`,
      );
    }
    if (arrive > target.start + TOLERANCE) {
      report(
        "supply",
        target.id,
        `${nameOf(flow)} arrives at ${shown(arrive)}, after its target starts at ${shown(target.start)}`,
      );
    }
  }
}

/** Every lot sends on all that it makes and gets all that it needs, and nothing moves or is used too early. */
export function material(layout: Layout, report: Report): void {
  for (const lot of layout.lots) {
    const { step, isUnderWay } = lot.mode;
    const { order } = lot.owner;
    const sent = sentBy(lot);
    const mustSendAll = step.outputs.length > 0 && step.yield === 1 && lot.owner.isExact;
    if (sent > lot.good + TOLERANCE || (mustSendAll && sent < lot.quantity - TOLERANCE)) {
      const made = step.yield < 1 ? `${shown(lot.good)} good units` : shown(lot.quantity);
      report("flow", lot.id, `lot ${lot.id} makes ${made}, but sends on ${shown(sent)}`);
    }
    if (!lot.begun && step.outputs.some(({ transferLots }) => transferLots > 1))
      sendsOnlyWhatIsMade(lot, layout.isRunning ? lot.good : sent, report);
    for (const input of step.inputs) {
      const needed = isUnderWay ? 0 : input.ratio * lot.quantity;
      let received = 0;
      for (let flow = lot.lastInflow; flow; flow = flow.previousIn)
        if (flow.source.mode.step === input.from) received += flow.quantity;
      // What flows do not bring is taken from finished work. The sources' totals keep that within what there is.
      const atHand = order.progress && workOf(order, input.from).done > 0 ? Math.max(0, needed - received) : 0;
      if (Math.abs(received + atHand - needed) > TOLERANCE) {
        report("flow", lot.id, `lot ${lot.id} needs ${shown(needed)} of ${input.from.id}, but gets ${shown(received)}`);
      }
      if (!lot.begun && input.transferLots > 1) neverWaits(lot, input, atHand, report);
    }
  }
}

/** The lots of a step with a yield share out its scrap, and together send on just what is wanted of them. */
export function stepBalances(layout: Layout, report: Report): void {
  for (const order of layout.orders) {
    if (!layout.isExact(order)) continue;
    for (const step of productOf(layout.shop, order).steps) {
      if (step.yield === 1 || step.outputs.length === 0) continue;
      const { wanted, done } = workOf(order, step);
      const lots = layout.lotsOf(order, step);
      const sent = sum(lots, sentBy);
      if (Math.abs(sent - (wanted - done)) > TOLERANCE * Math.max(1, lots.length)) {
        const message = `the lots of ${order.id}, step ${step.id} send on ${shown(sent)}, but ${shown(wanted - done)} are wanted`;
        report("flow", order.id, message);
      }
    }
  }
}

export function sentBy({ lastOutflow }: LinkedLot): number {
  let sent = 0;
  for (let flow = lastOutflow; flow; flow = flow.previousOut) sent += flow.quantity;
  return sent;
}

/** The units that a steady lot has worked through by then. */
export function progress({ mode, start, quantity }: LinkedLot, time: number): number {
  const worked = workBetween(mode.calendar, start, Math.max(start, time)) - mode.timePerLot;
  return Math.min(quantity, Math.max(0, worked) / mode.timePerUnit);
}

function exceeds(quantity: number, limit: number): boolean {
  return quantity - limit > 1e-5 + 1e-6 * limit;
}

/** Scrap is spread evenly over the run. `good` is what the lot sends on or, while that may yet change, what it could. */
function sendsOnlyWhatIsMade(lot: LinkedLot, good: number, report: Report): void {
  const goodShare = lot.mode.step.yield < 1 ? good / lot.quantity : 1;
  let gone = 0;
  for (const { quantity, depart } of lot.outflows
    .flatMap((flow) => flow.transfers)
    .sort((a, b) => a.depart - b.depart)) {
    gone += quantity;
    if (depart >= lot.end - TOLERANCE) return;
    const made = isSteady(lot.mode) ? goodShare * progress(lot, depart + TOLERANCE) : 0;
    if (exceeds(gone, made)) {
      report(
        "supply",
        lot.id,
        `lot ${lot.id} has sent ${shown(gone)} by ${shown(depart)}, but made only ${shown(made)}`,
      );
      return;
    }
  }
}

function neverWaits(lot: LinkedLot, input: Input, atHand: number, report: Report): void {
  const inflows = lot.inflows.filter(({ source }) => source.mode.step === input.from);
  let received = atHand;
  for (const { quantity, arrive } of inflows.flatMap((flow) => flow.transfers).sort((a, b) => a.arrive - b.arrive)) {
    const units = input.to.divisible ? received / input.ratio : Math.floor(received / input.ratio + 1e-6);
    const suffices = units > 0 && isSteady(lot.mode) && !exceeds(progress(lot, arrive - TOLERANCE), units);
    if (arrive > lot.start + TOLERANCE && !suffices) {
      report(
        "supply",
        lot.id,
        `lot ${lot.id} needs more ${input.from.id} before the transfer that arrives at ${shown(arrive)}`,
      );
      return;
    }
    received += quantity;
  }
}
