import { termsFor } from "#model/check/check";
import { objectiveOf } from "#model/check/objective";
import { greatest, least } from "#model/collections";
import type { IncomingEvent } from "#model/events";
import { NO_HISTORY, type Assignment, type Lot, type Terms } from "#model/plan";
import { Random } from "#model/random";
import { shopOf, withOvertime, type Shop } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import { replaceLots } from "#simulation/apply";
import { isCommitted, plainLot, withUpstream } from "#simulation/state";
import { tell } from "../alerts.js";
import { pausesOf, type MachinePauses } from "../views/details.js";
import { closeIfDone } from "../orders/closing.js";
import { bindingAt, buy } from "../overtime/purchases.js";
import { plantOf, type Plant } from "../plant.js";
import { decisionsFrom } from "../rolling/situation.js";
import type { PlantState, Policy } from "../state.js";
import { staffingFor } from "../supplies/staffing.js";
import type { Twin } from "../twin.js";
import { resourcePauses, resourceViews, type ResourcePauses, type ResourceView } from "../views/resources.js";
import type { Changes, WhatIfSettings } from "./changes.js";
import type { Fork } from "./fork.js";
import { patchPlant } from "./patch.js";
import { forgetWear, Side } from "./side.js";

/** One run of a what-if. Plain data, and all that its result depends on. */
export interface WhatIfJob {
  readonly fork: Fork;
  readonly changes: Changes;
  readonly settings: WhatIfSettings;
  /** From 0. */
  readonly run: number;
}

/** How one side of one run ended. */
export interface Outcome {
  objective: number;
  terms: Terms;
  /** The completed orders. `generated` ones differ from run to run. */
  orders: { id: string; completion: number; due: number | null; isOnTime: boolean; generated: boolean }[];
  /** Only for the first run, as an example to draw. */
  schedule?: {
    lots: Lot[];
    machines: MachinePauses[];
    /** Older stored reports lack these two. */
    resources?: (ResourceView & ResourcePauses)[];
    staffing?: Assignment[];
  };
}

export interface RunPair {
  baseline: Outcome;
  variant: Outcome;
}

/** Runs baseline and variant with the same luck and the same chances to replan. `shop` is that of the fork's scenario. */
export function runPair(job: WhatIfJob, shop: Shop = shopOf(job.fork.state.scenario)): RunPair {
  const { fork, changes, settings, run } = job;
  const plant = copyPlant(fork.state, seedOfRun(settings.seed ?? fork.state.scenario.simulation.seed, run), shop);
  switchPolicy(plant, settings.baselinePolicy);
  const variant = new Side(plant, fork, settings.effort);
  releaseAll(variant.twin);
  if (fork.from > variant.twin.time) {
    variant.runTo(fork.from);
    forgetWear(plant.state, fork.from);
  }
  const baseline = part(variant, fork, changes);
  const kept = new Set(plant.state.pending.map(({ ticket }) => ticket));
  const withdrawn = baseline.plant.state.pending.filter(({ ticket }) => !kept.has(ticket));
  const isAnotherPlant = isRebuilt(changes) || changes.events.some(({ type }) => type === "plant.revised");
  variant.finish([...new Set(withdrawn.map(({ at }) => Math.max(at, variant.twin.time)))].reverse(), isAnotherPlant);
  baseline.finish(variant.chances, isAnotherPlant);
  const drawnFrom = run === 0 ? fork.from : undefined;
  return { baseline: outcomeOf(baseline, fork, drawnFrom), variant: outcomeOf(variant, fork, drawnFrom) };
}

/** Applies the changes to the variant, and returns the baseline. Until the first of them takes effect, one run serves both. */
function part(variant: Side, fork: Fork, changes: Changes): Side {
  const { state } = variant.plant;
  const { seq, tickets } = state;
  let baseline = variant.copy();
  applyChanges(variant, fork, changes);
  if (isRebuilt(changes)) releaseAll(variant.twin);
  const ahead = state.pending.filter(({ ticket }) => ticket >= tickets);
  if (!isRebuilt(changes) && ahead.length > 0 && ahead.length === state.seq - seq) {
    variant.runTo(least(ahead, ({ at }) => at));
    baseline = variant.copy();
    baseline.plant.state.pending = baseline.plant.state.pending.filter(({ ticket }) => ticket < tickets);
  }
  variant.chances.length = 0;
  return baseline;
}

function isRebuilt({ policy, patch }: Changes): boolean {
  return policy !== undefined || patch.length > 0;
}

/** Throws the InputError, if any, that applying the changes to the fork would. */
export function requireApplicable(fork: Fork, changes: Changes): void {
  applyChanges(new Side(copyPlant(fork.state, 0), fork, 0, Math.max(fork.from, fork.state.time)), fork, changes);
}

/** A private copy of a plant, with luck of its own from here on. Its shop can be shared, since none ever changes. */
export function copyPlant(state: PlantState, seed: number, shop?: Shop): Plant {
  const copy = structuredClone(state);
  copy.scenario.simulation.seed = seed;
  forgetWear(copy, copy.time);
  const plant = shop
    ? { shop: withOvertime({ ...shop, scenario: copy.scenario }, copy.overtime), state: copy }
    : plantOf(copy);
  // A real floor may still owe its word on an order that is taken to be made.
  for (const own of [...copy.orders.values()]) if (own.lots.length > 0) closeIfDone(plant, own);
  return plant;
}

export function seedOfRun(seed: number, run: number): number {
  return new Random(seed, "run", run).below(2 ** 30);
}

function applyChanges(side: Side, fork: Fork, { patch, policy, events }: Changes): void {
  const { plant } = side;
  const ordered = patch.length > 0 ? patchPlant(plant, fork.orders, patch) : [];
  switchPolicy(plant, policy);
  const twin = side.resume();
  twin.submit(ordered, () => ["patch"]);
  // While the past is replayed, no repair comes by itself.
  const repairs = events.flatMap((event): IncomingEvent[] => {
    if (event.type !== "machine.failed" || event.data.expectedRepair === undefined) return [];
    const at = plant.shop.clock.time(event.data.at ?? fork.from, []) + event.data.expectedRepair;
    return at < fork.replayUntil
      ? [{ ...event, type: "machine.repaired", data: { machine: event.data.machine, at } }]
      : [];
  });
  twin.submit([...events, ...repairs], (index) => ["events", index]);
}

/** Takes back all that is only planned or only released. */
function switchPolicy(plant: Plant, policy: Policy | undefined): void {
  const { state } = plant;
  if (policy === undefined || policy === state.policy) return;
  const [wasRolling, isRolling] = [state.policy === "rolling", policy === "rolling"];
  state.policy = policy;
  if (!wasRolling && !isRolling) return;
  const lots = [...state.lots.values()];
  const kept = withUpstream(
    state,
    lots.filter((lot) => lot.phase !== "unassigned" && isCommitted(lot)),
  );
  replaceLots(
    plant,
    lots.filter((lot) => !kept.has(lot)).map(({ id }) => id),
    [],
  );
  if (wasRolling)
    buy(
      plant,
      bindingAt(plant, state.time).map(({ id }) => id),
    );
  state.news = [];
  tell(state, "the policy changed", true);
}

function releaseAll(twin: Twin): void {
  for (const { order, cancelled } of [...twin.state.orders.values()]) if (!cancelled) twin.release(order.id);
}

function outcomeOf({ plant, closed, generated }: Side, fork: Fork, drawnFrom: number | undefined): Outcome {
  const { shop } = plant;
  const lots = closed.flatMap((own) => own.lots);
  // A revision during the run can leave an order without the steps that it was made by.
  const valued = closed.filter(({ isSealed }) => !isSealed);
  const history = {
    ...NO_HISTORY,
    begun: new Map(lots.map(({ id, setupCost, scrap }) => [id, { finished: true, setupCost, scrap }])),
    cancelled: new Set(
      closed.filter(({ status, closing }) => status === "cancelled" || closing).map(({ order }) => order.id),
    ),
  };
  // What had begun when the two sides parted is no cost of either.
  const overtime = bindingAt(plant, plant.state.time).flatMap(({ id, from }) =>
    Math.max(0, from) >= fork.from ? id : [],
  );
  const terms = termsFor(
    shop,
    valued.map(({ order }) => order),
    { ...decisionsFrom(valued.flatMap((own) => own.lots)), overtime },
    history,
  );
  const orders = closed
    .filter(({ status }) => status === "completed")
    .map(({ order: { id, due, deadline }, at }) => {
      const promised = due ?? deadline ?? null;
      return {
        id,
        completion: at,
        due: promised,
        isOnTime: at <= (promised ?? Infinity) + TOLERANCE,
        generated: generated.has(id),
      };
    });
  const outcome = { objective: objectiveOf(shop, terms), terms, orders };
  if (drawnFrom === undefined) return outcome;
  const span = { from: drawnFrom, to: greatest(lots, ({ end }) => end) };
  // A state keeps only the latest closed orders.
  const whole = { shop, state: { ...plant.state, closed: new Map(closed.map((own) => [own.order.id, own])) } };
  const views = resourceViews(plant, drawnFrom);
  const schedule = {
    lots: lots.map(plainLot),
    machines: pausesOf(plant, span),
    resources: resourcePauses(plant, span).map((own, at) => ({ ...views[at], ...own })),
    staffing: staffingFor(whole, lots),
  };
  return { ...outcome, schedule };
}
