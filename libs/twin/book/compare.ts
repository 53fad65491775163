import { cached } from "#model/collections";
import type { Order } from "#model/order";
import { isSame } from "#model/revision";
import type { OrderSpec, ProgressSpec } from "#model/scenario";
import { TOLERANCE } from "#model/tolerance";
import type { OpenOrder } from "#simulation/state";
import type { OrderChanges } from "../commands.js";
import { routingOf } from "../orders/change.js";
import { exportedOf } from "../orders/lifecycle.js";
import { doneOf } from "../orders/refit.js";
import type { Plant } from "../plant.js";

type Exported = NonNullable<OpenOrder["exported"]>;

/** What a row says of an order. A key that is neither given nor blank is not spoken of. */
export interface Statement {
  spec: Partial<OrderSpec>;
  blank: readonly (keyof OrderSpec)[];
  /** The names of the labels that it speaks of, beyond those that it gives; all of them if `labels` is blank. */
  labels: readonly string[];
}

const PLAIN = {
  product: undefined,
  quantity: undefined,
  weight: 1,
  lateCostPerTime: 0,
  earlyCostPerTime: 0,
  lateFee: 0,
  earlyFee: 0,
  revenue: 0,
  after: [],
} as const;

/** Tells what an order book's rows change. */
export class Comparer {
  /** Reading a date is slow, and a book has the same few again and again. */
  private readonly times = new Map<string, number>();

  constructor(private readonly plant: Plant) {}

  /** The changes to all but steps and progress. Here the book is right, whatever has been changed in the plant. */
  plainChanges(order: Order, { spec, blank, labels }: Statement): OrderChanges {
    const changes: Record<string, unknown> = {};
    for (const [key, usual] of Object.entries(PLAIN) as [keyof typeof PLAIN, unknown][]) {
      const value = spec[key] ?? (blank.includes(key) ? usual : undefined);
      if (value !== undefined && !isSame(value, order[key] ?? usual)) changes[key] = value;
    }
    for (const key of ["release", "due", "deadline"] as const) {
      const given = spec[key];
      if (given === undefined && !blank.includes(key)) continue;
      const time = given === undefined ? (key === "release" ? 0 : null) : this.timeOf(key, given);
      const was = order[key] ?? null;
      if (time === null || was === null ? time !== was : Math.abs(time - was) > TOLERANCE) changes[key] = time;
    }
    const kept = Object.entries(order.labels ?? {}).filter(
      ([name]) => !labels.includes(name) && !blank.includes("labels"),
    );
    const all = { ...Object.fromEntries(kept), ...spec.labels };
    return isSame(all, order.labels ?? {}) ? changes : { ...changes, labels: all };
  }

  /**
   * The changes to steps and progress, and what the book now says of them. These count only when the book says something
   * new, so that it undoes neither rework nor the floor's reports.
   */
  workChanges(own: OpenOrder, { spec, blank }: Statement): { changes: OrderChanges; exported?: Exported } {
    const before = exportedOf(own);
    const exported: Exported = { ...before };
    if (spec.steps || blank.includes("steps"))
      Object.assign(exported, { steps: spec.steps, lags: spec.lags?.length ? spec.lags : undefined });
    if (spec.progress || blank.includes("progress"))
      Object.assign(exported, { progress: spec.progress?.length ? spec.progress : undefined });
    if (isSame(exported, before)) return { changes: {} };
    const stepsOf = ({ steps, lags }: Exported): unknown => [steps, lags];
    const isRerouted = [before, own.order].every((other) => !isSame(stepsOf(exported), stepsOf(other)));
    const stays = ({ step }: ProgressSpec): boolean =>
      !isRerouted ||
      (exported.steps ?? routingOf(this.plant.shop, { ...own.order, steps: undefined }).steps).some(
        ({ id }) => id === step,
      );
    const progress = this.progressOf(own, before.progress ?? [], exported)?.filter(stays);
    const routing = isRerouted && { steps: exported.steps ?? null, lags: exported.lags ?? [] };
    return { changes: { ...routing, ...(progress && { progress }) }, exported };
  }

  /** The change to the routing that the order is told to take. One that has steps of its own is told none. */
  routingChange({ order }: OpenOrder, { spec, blank }: Statement, others: OrderChanges): OrderChanges {
    const hasOwnSteps = others.steps === undefined ? order.steps : others.steps;
    if (hasOwnSteps || (spec.routing === undefined && !blank.includes("routing"))) return {};
    // With another product, the order would lose the routing that it has.
    const isNews = spec.routing !== order.routing || (spec.routing !== undefined && others.product !== undefined);
    return isNews ? { routing: spec.routing ?? null } : {};
  }

  /** All that is known to be done, as `progress` would say it. */
  progressNow(own: OpenOrder): ProgressSpec[] {
    return [...doneOf(this.plant, own)].flatMap(([step, good]) => {
      const running = own.lots.find((lot) => lot.step === step && lot.phase === "running");
      const place = running ? { machine: running.machine } : own.order.progress?.find((entry) => entry.step === step);
      return good > 0 || place?.machine ? [{ ...place, step, good }] : [];
    });
  }

  /** An export lags behind the floor, so it raises a count, but lowers only one that it gave itself. */
  private progressOf(own: OpenOrder, before: readonly ProgressSpec[], exported: Exported): ProgressSpec[] | undefined {
    const known = this.progressNow(own);
    const steps = new Set([...known, ...(exported.progress ?? [])].map(({ step }) => step));
    let isNews = false;
    const progress = [...steps].flatMap((step): ProgressSpec[] => {
      const [was, is, now] = [before, exported.progress, known].map((all) => all?.find((entry) => entry.step === step));
      const [done, good] = [now?.good ?? 0, is?.good ?? 0];
      const isBelieved = good >= done - TOLERANCE || done <= (was?.good ?? 0) + TOLERANCE;
      const hasMoved = is?.machine !== was?.machine && is?.machine !== now?.machine;
      const isNew = !isSame(was, is) && isBelieved && (Math.abs(good - done) > TOLERANCE || hasMoved);
      isNews ||= isNew;
      return isNew ? [{ ...is, step, good }] : now ? [now] : [];
    });
    return isNews ? progress : undefined;
  }

  private timeOf(key: "release" | "due" | "deadline", value: number | string): number {
    if (typeof value === "number") return value;
    const { clock } = this.plant.shop;
    return cached(this.times, key[0] + value, () =>
      key === "release" ? clock.time(value, [key]) : clock.dueTime(value, [key]),
    );
  }
}
