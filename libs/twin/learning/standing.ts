import { FROM_BOOKINGS } from "#model/booking";
import type { Clock } from "#model/clock";
import { greatest, sum } from "#model/collections";
import { finalStep, type Product, type Step } from "#model/product";
import type { OrderSpec, ProgressSpec } from "#model/scenario";
import type { Shop } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import { workOf } from "#model/work";
import { MOST, type Trace, type Work } from "./traces.js";

// How far an order has got, where only its bookings say so.

/** An order that has been through its last step, and is not heard of for this long, was delivered short. */
export const SILENT_DAYS = 21;

/**
 * When its last step had made all of it. Shops deliver short, so most of it will do, scrap included, if nothing waited
 * for that step. Undefined for an order that is open, or that the log cuts off.
 */
export function completionBy(trace: Trace, product: Product, clock: Clock, now: number): number | undefined {
  const final = finalStep(product);
  const countAt = (step: Step, time: number, countOf: (work: Work) => number): number =>
    sum(trace.visits.get(step.id)?.bookings ?? [], (work) => (work.end <= time ? countOf(work) : 0));
  const isThrough = (time: number): boolean =>
    final.inputs.every(
      ({ from, ratio }) =>
        countAt(from, time, ({ good }) => good) <= ratio * countAt(final, time, ({ good, scrap }) => good + scrap),
    );
  const counted = trace.visits.get(final.id)?.bookings.filter(({ good }) => good > 0) ?? [];
  const whole = counted.find(({ end }) => {
    const good = countAt(final, end, (work) => work.good);
    const lost = sum(product.steps, (step) => countAt(step, end, ({ scrap }) => scrap) / step.perProduct);
    return good >= trace.quantity - TOLERANCE || (good + lost >= MOST * trace.quantity && isThrough(end));
  });
  const isSilent = (now - trace.end) * clock.secondsPerUnit > SILENT_DAYS * 86_400;
  return (whole ?? (isSilent && isThrough(now) ? counted.at(-1) : undefined))?.end;
}

/** A step is done once it has made most of the order's units, or was passed over, or came before the log. */
export function progressOf(trace: Trace, product: Product): ProgressSpec[] {
  const { visits, quantity } = trace;
  const [done, reached] = [new Set<Step>(), new Set<Step>()];
  const entries = product.steps.toReversed().flatMap((step) => {
    const { good = 0, scrap = 0 } = visits.get(step.id) ?? {};
    const { wanted } = workOf({ quantity }, step);
    const [isBehind, isPassed] = [reached, done].map((steps) => step.outputs.some(({ to }) => steps.has(to)));
    if (isBehind || good > 0) reached.add(step);
    // Not every floor makes spare units for the scrap to come.
    const hasMost = good + scrap >= MOST * quantity * step.perProduct - TOLERANCE;
    if (isPassed || (isBehind && good === 0) || (step.outputs.length > 0 && hasMost)) done.add(step);
    const made = done.has(step) ? wanted : Math.min(wanted, step.divisible ? good : Math.floor(good));
    return made > 0 ? [{ step: step.id, good: made }] : [];
  });
  return entries.reverse();
}

/** An open order as a scenario lists it. It goes on when the wait after its last step is over. */
export function openOrder(trace: Trace, product: Product, { transport }: Shop, now: number): OrderSpec {
  const { id, quantity, visits } = trace;
  const progress = progressOf(trace, product);
  const next = product.steps.find((step) => workOf({ quantity, progress }, step).rest > 0);
  const ready = greatest(next && !visits.has(next.id) ? next.inputs : [], ({ from, to }) => {
    const { time } = transport.route(trace.product, from.modes[0].machine, to.modes[0].machine);
    return (visits.get(from.id)?.done ?? trace.end) + time;
  });
  const release = Math.ceil(Math.max(0, now, ready));
  return {
    id,
    product: trace.product,
    quantity,
    release,
    ...(progress.length > 0 && { progress }),
    labels: FROM_BOOKINGS,
  };
}
