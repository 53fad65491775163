import type { Clock } from "./clock.js";
import { InputError, resolveId, unknownName, type Path } from "./input-error.js";
import type { Product, Step } from "./product.js";
import type { Routed, Routings } from "./routings.js";
import { MAIN_ROUTING, type OrderSpec } from "./scenario.js";
import { isWhole, shown } from "./tolerance.js";
import { workOf } from "./work.js";

/** An order with its defaults filled in and its times as numbers. Plain data. */
export interface Order extends Routed, Readonly<Pick<OrderSpec, "after" | "progress" | "labels">> {
  readonly id: string;
  /** With `steps` it is only a label, by default the order's id. Ask `productOf` for the routing. */
  readonly product: string;
  readonly quantity: number;
  readonly arrival: number;
  readonly release: number;
  readonly due?: number;
  readonly deadline?: number;
  readonly weight: number;
  readonly lateCostPerTime: number;
  readonly earlyCostPerTime: number;
  readonly lateFee: number;
  readonly earlyFee: number;
  readonly revenue?: number;
}

/** Nothing of the order begins before this. */
export function releaseOf(order: Order): number {
  return Math.max(order.arrival, order.release);
}

/** The step, if any, that cannot make its share of this quantity in whole units. */
export function fractionalStep(product: Product, quantity: number): Step | undefined {
  const order = { quantity };
  return product.steps.findLast((step) => {
    const { wanted } = workOf(order, step);
    return !step.divisible && (!isWhole(wanted) || wanted < 0.5);
  });
}

/** An order as a user states it, or as a plant holds it. */
type Given = OrderSpec & Pick<Order, "chosen">;

/** Checks all that can be told from the order alone. `requireLinks` checks what it says of other orders. */
export function buildOrder(spec: Given, shop: { clock: Clock; routings: Routings }, path: Path): Order {
  if (spec.product === undefined && !spec.steps)
    throw new InputError([...path, "product"], "is missing; an order needs a product, or steps of its own");
  if (spec.lags?.length && !spec.steps)
    throw new InputError([...path, "lags"], "apply only to an order with steps of its own");
  if (spec.steps && (spec.routing ?? MAIN_ROUTING) !== MAIN_ROUTING)
    throw new InputError([...path, "routing"], "names one of a product's routings, but the order has steps of its own");
  const order = plainOrder(spec, shop.clock, path);
  if (order.chosen !== undefined) shop.routings.of({ product: order.product, routing: order.routing }, path);
  const product = shop.routings.of(order, path);
  const step = fractionalStep(product, order.quantity);
  if (step) {
    throw new InputError(
      [...path, "quantity"],
      `${order.quantity} gives step "${step.id}" a fractional demand of ${shown(workOf(order, step).wanted)}, ` +
        "but it makes whole units; change the quantity or a ratio, or make the step divisible",
    );
  }
  order.after?.forEach(({ step: id }, index) => {
    if (id !== undefined && !shop.routings.allOf(order).some(({ stepById }) => stepById.has(id)))
      resolveId(product.stepById, "step", id, [...path, "after", index, "step"]);
  });
  if (order.progress) checkProgress(order, product, [...path, "progress"]);
  return order;
}

function checkProgress(order: Order, product: Product, path: Path): void {
  const seen = new Set<Step>();
  order.progress?.forEach(({ step: id, good = 0, machine, remaining }, index) => {
    const at = (key: string): Path => [...path, index, key];
    const other = product.alternatives.find(({ stepById }) => stepById.has(id));
    if (other && !product.stepById.has(id))
      throw new InputError(at("step"), `only routing "${other.routing}" has step "${id}"; give the order that routing`);
    const step = resolveId(product.stepById, "step", id, at("step"));
    if (seen.has(step)) throw new InputError(at("step"), `the step "${id}" is listed twice`);
    seen.add(step);
    if (!step.divisible && !isWhole(good))
      throw new InputError(at("good"), `step "${id}" makes whole units, not ${good}`);
    if (machine !== undefined && !step.modesOn.has(machine))
      throw new InputError(at("machine"), `for step "${id}", ${unknownName("machine", machine, step.modesOn.keys())}`);
    if (machine === undefined && remaining !== undefined)
      throw new InputError(at("remaining"), `needs the machine on which step "${id}" is under way`);
  });
  const step = product.steps.findLast((own) => !own.divisible && !isWhole(workOf(order, own).done));
  if (step) {
    const used = shown(workOf(order, step).done);
    throw new InputError(
      path,
      `has used ${used} units of step "${step.id}", which makes whole ones; say how many are made`,
    );
  }
}

function plainOrder(spec: Given, clock: Clock, path: Path): Order {
  const { steps, lags, routing, chosen, after, progress, labels } = spec;
  return {
    id: spec.id,
    product: spec.product ?? spec.id,
    quantity: spec.quantity,
    arrival: clock.time(spec.arrival ?? 0, [...path, "arrival"]),
    release: clock.time(spec.release ?? 0, [...path, "release"]),
    ...(spec.due !== undefined && { due: clock.dueTime(spec.due, [...path, "due"]) }),
    ...(spec.deadline !== undefined && { deadline: clock.dueTime(spec.deadline, [...path, "deadline"]) }),
    weight: spec.weight ?? 1,
    lateCostPerTime: spec.lateCostPerTime ?? 0,
    earlyCostPerTime: spec.earlyCostPerTime ?? 0,
    lateFee: spec.lateFee ?? 0,
    earlyFee: spec.earlyFee ?? 0,
    ...(spec.revenue ? { revenue: spec.revenue } : {}),
    ...(steps && { steps }),
    ...(lags?.length && { lags }),
    ...(routing !== undefined && !steps && { routing }),
    ...(chosen !== undefined && !steps && { chosen }),
    ...(after?.length && { after }),
    ...(progress?.length && { progress }),
    ...(labels && Object.keys(labels).length > 0 && { labels }),
  };
}
