import { awaitedBy } from "../links.js";
import { isIn } from "../machine.js";
import type { Order } from "../order.js";
import type { Lag } from "../product.js";
import { productOf } from "../shop.js";
import { shown, TOLERANCE } from "../tolerance.js";
import { bindingLags } from "../work.js";
import type { Layout, Sequences } from "./layout.js";
import type { Report } from "./violation.js";

export function deadlines(layout: Layout, report: Report): void {
  const { clock } = layout.shop;
  for (const order of layout.wanted) {
    if (order.deadline === undefined) continue;
    const completion = layout.completion(order);
    if (completion > order.deadline + TOLERANCE) {
      const message = `${order.id} is complete at ${clock.show(completion)}, after its deadline ${clock.show(order.deadline)}`;
      report("deadline", order.id, message);
    }
  }
}

/** No run starts before the orders that it waits for are complete. One that is closed or cancelled holds up nothing. */
export function links(layout: Sequences, report: Report): void {
  if (!layout.orders.some(({ after }) => after)) return;
  const { clock } = layout.shop;
  for (const { id, owner, step, start, begun, mode } of layout.lots.filter((lot) => lot.owner.order.after)) {
    if (begun || mode.isUnderWay) continue;
    for (const awaited of awaitedBy(owner.order, step)) {
      const other = layout.orderWith(awaited);
      if (!other || layout.history.cancelled.has(awaited) || start >= layout.completion(other) - TOLERANCE) continue;
      const complete = clock.show(layout.completion(other));
      report("after", id, `lot ${id} starts at ${clock.show(start)}, before ${awaited} is complete at ${complete}`);
    }
  }
}

export function lags(layout: Layout, report: Report): void {
  for (const order of layout.wanted) {
    for (const lag of bindingLags(order, productOf(layout.shop, order).lags)) {
      for (const gap of gapsOf(layout, order, lag)) {
        if (gap >= lag.min - TOLERANCE && gap <= lag.max + TOLERANCE) continue;
        const limit = gap < lag.min ? `at least ${shown(lag.min)}` : `at most ${shown(lag.max)}`;
        const name = `the ${lag.type} lag from ${lag.from.id} to ${lag.to.id}`;
        report("lag", order.id, `${order.id}: ${name} is ${shown(gap)}, but must be ${limit}`);
      }
    }
  }
}

function gapsOf(layout: Layout, order: Order, lag: Lag): number[] {
  if (lag.level === "step") {
    return [layout.moment(order, lag.to, lag.toMoment) - layout.moment(order, lag.from, lag.fromMoment)];
  }
  return layout
    .lotsOf(order, lag.to)
    .filter(({ mode }) => isIn(mode.machine, lag.toMachine))
    .flatMap(({ inflows }) => inflows)
    .filter(({ source: { mode } }) => mode.step === lag.from && isIn(mode.machine, lag.fromMachine))
    .map(({ source, target }) => target[lag.toMoment] - source[lag.fromMoment]);
}
