import { isWorking } from "#model/calendar";
import { cached, greatest, lookUp } from "#model/collections";
import { takenBy } from "#model/material";
import { figuresOf, runTime, type Mode } from "#model/product";
import { exceedsPlant } from "#model/resource";
import { TOLERANCE } from "#model/tolerance";
import { afterWork } from "#simulation/progress";
import { hasBegun, isCommitted, modeAt, withDownstream, type FloorLot } from "#simulation/state";
import type { Plant } from "../plant.js";
import { claimsOf, hasStarted, jobsOf, type Claim, type Job } from "./jobs.js";
import type { Loss } from "./ledgers.js";
import { isShortAt, turnsOf } from "./overloads.js";
import { coveredFrom } from "./projection.js";
import { leftAt, nameOf, presentWith } from "./skills.js";

// What a replan does about lots that have lost their people, tools or stock, or have them back.

export interface Hold {
  readonly reason: string;
  readonly until: number;
}

export interface Upsets {
  /** The lots that cannot go on as planned until after the frozen window. */
  readonly held: Map<FloorLot, Hold>;
  /** The lots that are given up though their material has left, or their setup has begun; each with the reason. */
  readonly recalled: Map<FloorLot, string>;
  /** The orders that start over, since their plan can never be carried out. */
  readonly lost: Set<string>;
  /** The lots that stay fixed, but may run sooner than planned. */
  readonly eased: Set<FloorLot>;
}

export function upsetsOf(plant: Plant, frozenUntil: number, reach: number): Upsets {
  const { shop, state } = plant;
  const upsets: Upsets = { held: new Map(), recalled: new Map(), lost: new Set(), eased: new Set() };
  if (shop.supplies.isEmpty) return upsets;
  const jobs = jobsOf(shop, state.orders.values(), ({ phase }) => phase !== "finished").sort(
    (a, b) => a.lot.start - b.lot.start,
  );
  const recall = (lot: FloorLot, reason: string): void => giveUp(plant, lot, reason, upsets.recalled);
  const losses = state.news.flatMap((news) => news.losses ?? []).filter(({ to }) => to > frozenUntil);
  const near = jobs.filter(({ lot }) => lot.setupStart < frozenUntil || isCommitted(lot));
  const holds = [
    ...withoutPeople(plant, near, losses, reach),
    ...(losses.some(({ to }) => to >= reach) ? neverStaffed(plant, jobs, reach) : []),
    ...withoutStock(plant, jobs, frozenUntil),
  ];
  for (const [lot, hold] of holds) {
    const isForGood = hold.until >= reach;
    if (isForGood) upsets.lost.add(lot.order);
    if (isForGood || (hold.isForStock && hasBegun(lot))) recall(lot, hold.reason);
    if (lot.setupStart < frozenUntil || isCommitted(lot)) upsets.held.set(lot, hold);
  }
  const gains = state.news.flatMap(({ reason, gains: ids }) => (ids ? [{ reason, ids }] : []));
  for (const { reason, ids } of gains) {
    const waiting = jobs.filter(({ lot, mode }) => isCommitted(lot) && dependsOn(mode, ids) && !upsets.held.has(lot));
    for (const { lot } of jobs.filter((job) => job.lot.phase === "planned" && dependsOn(job.mode, ids))) {
      const fed = [...withDownstream(state, [lot])];
      if (fed.some(hasBegun)) for (const own of fed) if (!state.pins.has(own.id)) upsets.eased.add(own);
    }
    // Lots whose material has left keep their times through a replan, so those that were put off are let go.
    for (const { lot } of waiting) {
      const { queue } = lookUp(state.machines, lot.machine);
      const behind = queue.slice(queue.indexOf(lot.id) + 1).map((id) => lookUp(state.lots, id));
      if (lot.phase === "setup" && !state.pins.has(lot.id)) upsets.eased.add(lot);
      for (const own of withDownstream(state, [lot, ...behind.filter(isCommitted)]))
        if (own.phase === "planned" && isCommitted(own) && isPutOff(own, frozenUntil)) recall(own, reason);
    }
  }
  return upsets;
}

/** Adds a lot and all that it feeds to those that are given up, unless a run that has started still needs it. */
export function giveUp({ state }: Plant, lot: FloorLot, reason: string, recalled: Map<FloorLot, string>): void {
  const lots = [...withDownstream(state, [lot])];
  if (!lots.some(hasStarted)) for (const own of lots) cached(recalled, own, () => reason);
}

/** A lot that will never have what it needs, but cannot be given up, as a forecast can time it: out of reach. */
export function parked(plant: Plant, lot: FloorLot, reach: number): FloorLot {
  const mode = modeAt(plant, lot);
  const figures = { ...figuresOf(mode), details: mode.details && { ...mode.details, needs: [], uses: [] } };
  return { ...lot, figures, setupStart: hasBegun(lot) ? lot.setupStart : reach, start: reach, end: reach };
}

/** Material is sent just in time, so a lot that begins long after it has come has been put off since. */
function isPutOff({ setupStart, inflows }: FloorLot, frozenUntil: number): boolean {
  const sent = inflows.flatMap(({ transfers }) => transfers).filter(({ phase }) => phase !== "planned");
  return (
    setupStart >
    Math.max(
      frozenUntil,
      greatest(sent, ({ arrive }) => arrive),
    ) +
      TOLERANCE
  );
}

function dependsOn({ setupNeeds, runNeeds, uses }: Mode, ids: readonly string[]): boolean {
  const resources = [...setupNeeds, ...runNeeds].flatMap(({ skill }) => skill.resources);
  return [...resources, ...uses.map(({ material }) => material)].some(({ id }) => ids.includes(id));
}

type Holds = Iterable<[FloorLot, Hold & { isForStock?: true }]>;

/** Lots that have begun go first, and then the others in their turn. */
function* withoutPeople({ shop, state }: Plant, jobs: readonly Job[], losses: readonly Loss[], reach: number): Holds {
  const kept: Claim[] = [];
  const inTurn = jobs.toSorted((a, b) => Number(hasBegun(b.lot)) - Number(hasBegun(a.lot)));
  for (const job of losses.length > 0 ? inTurn : []) {
    const { lot, mode } = job;
    const suffers = (claim: Claim, loss: Loss): boolean => {
      const away = claim.skill.resources.find(({ id }) => id === loss.resource);
      if (loss.resource !== undefined && !away) return false;
      return [...turnsOf(claim, kept, { from: Math.max(loss.from, state.time), to: loss.to })].some((time) => {
        const goesOn = hasStarted(lot) && (claim.skill.isTool || !mode.pausable);
        const isDue =
          claim.skill.isTool || (away && isWorking(away.calendar, time) && isWorking(mode.machine.calendar, time));
        if (presentWith(claim.skill, time) < claim.amount - TOLERANCE) return isDue && !goesOn;
        return !hasBegun(lot) && isWorking(claim.calendar, time) && isShortAt(claim, kept, time);
      });
    };
    const claims = claimsOf(job);
    const loss = losses.find((own) => claims.some((claim) => suffers(claim, own)));
    if (!loss || hasBegun(lot)) kept.push(...claims);
    if (!loss) continue;
    const { skill } = claims.find((claim) => suffers(claim, loss)) as Claim;
    const reason =
      loss.resource === undefined
        ? `there are too few for ${nameOf(skill)} since the plant was revised`
        : `${loss.resource} is away until ${shop.clock.show(loss.to)}`;
    // Whether the others will do for good is for `neverStaffed` to say.
    yield [lot, { reason, until: loss.to < reach ? loss.to : state.time }];
  }
}

function* neverStaffed({ state }: Plant, jobs: readonly Job[], reach: number): Holds {
  for (const { lot, mode } of jobs) {
    const phases = [
      [lot.setupStart < lot.start ? mode.setupNeeds : [], mode.setupCalendar, lot.setupStart, mode.setup],
      [mode.runNeeds, mode.calendar, lot.start, runTime(mode, lot.quantity)],
    ] as const;
    for (const [needs, calendar, from, work] of hasStarted(lot) ? [] : phases) {
      const gone = needs.find(({ skill, amount }) => leftAt(skill, reach) < amount - TOLERANCE);
      const begins = Math.max(state.time, from);
      const isGone = gone && (exceedsPlant(gone) || (gone.skill.isTool && leftAt(gone.skill, lot.end) < gone.amount));
      if (needs.length === 0 || !(isGone || afterWork(calendar, begins, work) >= reach)) continue;
      const names = (gone ? [gone] : needs).map(({ skill }) => nameOf(skill)).join(" and ");
      yield [lot, { reason: `${lot.machine} will not have ${names} again`, until: Infinity }];
    }
  }
}

/** Lots take the stock in their turn. One that has to wait leaves its part to the next. */
function* withoutStock({ shop, state }: Plant, jobs: readonly Job[], frozenUntil: number): Holds {
  const taken = shop.supplies.materials.map(({ id }) => state.taken.get(id) ?? 0);
  for (const { lot, mode } of jobs) {
    if (mode.uses.length === 0 || hasStarted(lot)) continue;
    const times = mode.uses.map((use) =>
      coveredFrom(use.material, taken[use.material.index] + takenBy(use, lot.quantity)),
    );
    const until = Math.max(...times);
    const isLate = until > Math.max(frozenUntil, lot.start) + TOLERANCE;
    const isNear = lot.setupStart < frozenUntil || isCommitted(lot);
    if (until < Infinity && !(isLate && isNear))
      for (const use of mode.uses) taken[use.material.index] += takenBy(use, lot.quantity);
    if (!isLate) continue;
    const { name } = mode.uses[times.indexOf(until)].material;
    const reason =
      until < Infinity ? `${name} arrives only at ${shop.clock.show(until)}` : `there is not enough ${name}`;
    yield [lot, { reason, until, isForStock: true }];
  }
}
