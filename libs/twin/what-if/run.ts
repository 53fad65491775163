import { termsFor } from "#model/check/check";
import { objectiveOf } from "#model/check/objective";
import { greatest } from "#model/collections";
import type { IncomingEvent } from "#model/events";
import { NO_HISTORY, type Lot, type Terms } from "#model/plan";
import { Random } from "#model/random";
import { shopOf, type Shop } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import { replaceLots } from "#simulation/apply";
import { isCommitted, plainLot, withUpstream } from "#simulation/state";
import { tell } from "../alerts.js";
import { pausesOf, type MachinePauses } from "../views/details.js";
import { closeIfDone } from "../orders/closing.js";
import { plantOf, type Plant } from "../plant.js";
import { decisionsFrom } from "../rolling/situation.js";
import { runToEnd } from "../runs/run-to-end.js";
import type { ClosedOrder, PlantState, Policy } from "../state.js";
import { Twin, type Watcher } from "../twin.js";
import type { Changes, WhatIfSettings } from "./changes.js";
import type { Fork } from "./fork.js";
import { patchPlant } from "./patch.js";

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
  schedule?: { lots: Lot[]; machines: MachinePauses[] };
}

export interface RunPair {
  baseline: Outcome;
  variant: Outcome;
}

/** Runs baseline and variant on the same luck. `shop` is that of the fork's scenario. */
export function runPair(job: WhatIfJob, shop: Shop = shopOf(job.fork.state.scenario)): RunPair {
  return { baseline: runSide(job, shop, false), variant: runSide(job, shop, true) };
}

/** Throws the InputError, if any, that applying the changes to the fork would. */
export function requireApplicable(fork: Fork, changes: Changes): void {
  const plant = copyPlant(fork.state, 0);
  applyChanges(plant, fork, changes, (events, pathOf) => twinAt(plant, fork.from, fork).submit(events, pathOf));
}

/** A private copy of a plant, with luck of its own from here on. Its shop can be shared, since none ever changes. */
export function copyPlant(state: PlantState, seed: number, shop?: Shop): Plant {
  const copy = structuredClone(state);
  copy.scenario.simulation.seed = seed;
  forgetWear(copy, copy.time);
  const plant = shop ? { shop: { ...shop, scenario: copy.scenario }, state: copy } : plantOf(copy);
  // A real floor may still owe its word on an order that is taken to be made.
  for (const own of [...copy.orders.values()]) if (own.lots.length > 0) closeIfDone(plant, own);
  return plant;
}

export function seedOfRun(seed: number, run: number): number {
  return new Random(seed, "run", run).below(2 ** 30);
}

/** Lifetimes are exponential, so a machine that has lasted so far is as good as new. */
function forgetWear({ machines }: PlantState, now: number): void {
  for (const machine of machines.values()) {
    const isBusy = machine.state === "setup" || machine.state === "running";
    machine.busyAtRepair = machine.timeIn.setup + machine.timeIn.running + (isBusy ? now - machine.since : 0);
  }
}

function twinAt(plant: Plant, time: number, { replayUntil, lastArrival }: Fork, watcher?: Watcher): Twin {
  const twin = new Twin(plant, undefined, time < replayUntil);
  twin.watcher = watcher;
  twin.time = Math.max(time, plant.state.time);
  twin.lastArrival = lastArrival;
  return twin;
}

function runSide({ fork, changes, settings, run }: WhatIfJob, shop: Shop, isVariant: boolean): Outcome {
  const plant = copyPlant(fork.state, seedOfRun(settings.seed ?? fork.state.scenario.simulation.seed, run), shop);
  const closed: ClosedOrder[] = [];
  const generated = new Set<string>();
  const resume = (time: number): Twin =>
    twinAt(plant, time, fork, (event, own) => {
      if (event.type === "order.created" && event.data.generated) generated.add(event.data.id);
      if (own && own.at >= fork.from) closed.push(own);
    });
  const parting = Math.max(fork.from, plant.state.time);
  switchPolicy(plant, settings.baselinePolicy);
  releaseAll(resume(plant.state.time));
  const runTo = (from: number, to: number): void => {
    if (to <= from) return;
    runToEnd(resume(from), settings.effort, to);
    forgetWear(plant.state, to);
  };
  const replayed = Math.max(plant.state.time, Math.min(fork.replayUntil, parting));
  runTo(plant.state.time, replayed);
  runTo(replayed, parting);
  if (isVariant) {
    applyChanges(plant, fork, changes, (events, pathOf) => resume(parting).submit(events, pathOf));
    if (changes.policy || changes.patch.length > 0) releaseAll(resume(parting));
  }
  runTo(parting, fork.replayUntil);
  runToEnd(resume(Math.max(parting, fork.replayUntil)), settings.effort, Infinity, fork.setAside);
  return outcomeOf(plant, closed, generated, run === 0 ? fork.from : undefined);
}

function applyChanges(plant: Plant, fork: Fork, { patch, policy, events }: Changes, submit: Twin["submit"]): void {
  const ordered = patch.length > 0 ? patchPlant(plant, fork.orders, patch) : [];
  switchPolicy(plant, policy);
  submit(ordered, () => ["patch"]);
  // While the past is replayed, no repair comes by itself.
  const repairs = events.flatMap((event): IncomingEvent[] => {
    if (event.type !== "machine.failed" || event.data.expectedRepair === undefined) return [];
    const at = plant.shop.clock.time(event.data.at ?? fork.from, []) + event.data.expectedRepair;
    return at < fork.replayUntil
      ? [{ ...event, type: "machine.repaired", data: { machine: event.data.machine, at } }]
      : [];
  });
  submit([...events, ...repairs], (index) => ["events", index]);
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
  state.news = [];
  tell(state, "the policy changed", true);
}

function releaseAll(twin: Twin): void {
  for (const { order, cancelled } of [...twin.state.orders.values()]) if (!cancelled) twin.release(order.id);
}

function outcomeOf(
  plant: Plant,
  closed: readonly ClosedOrder[],
  generated: ReadonlySet<string>,
  drawnFrom: number | undefined,
): Outcome {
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
  const terms = termsFor(
    shop,
    valued.map(({ order }) => order),
    decisionsFrom(valued.flatMap((own) => own.lots)),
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
  const machines = pausesOf(plant, { from: drawnFrom, to: greatest(lots, ({ end }) => end) });
  return { ...outcome, schedule: { lots: lots.map(plainLot), machines } };
}
