import { lookUp } from "#model/collections";
import { InputError } from "#model/input-error";
import { revised } from "#model/revision";
import { shown, TOLERANCE } from "#model/tolerance";
import { ConflictError } from "../intake/conflict-error.js";
import { plantOf } from "../plant.js";
import { alone, putFirst } from "../remedies/first.js";
import { eventsOf, openOrder, wordsFor, type BareEvent } from "../remedies/measures.js";
import { attempted, breaksAnything, purchasesIn } from "../remedies/search.js";
import { describeRevision } from "../revision/describe.js";
import type { PlantState } from "../state.js";
import { Twin } from "../twin.js";
import type { Effect } from "../what-if/effects.js";
import { handedOver, type Proposal } from "./proposal.js";
import { Stage, submitBare, type Tried } from "./stage.js";
import { describeEvents, requireTimely } from "./wording.js";

export const ADOPTION_STATUSES = ["applied", "applied-before", "dry-run"] as const;

/** What adopting a proposal does to the plant as it is now. */
export interface Preview {
  /** In the shop's words. */
  changes: string[];
  events: BareEvent[];
  /** The orders that are held to a date from now on. */
  promises: { order: string; promised: number; completion: number }[];
  /** The orders whose completion moves. */
  effects: Effect[];
}

export interface Adoption extends Preview {
  status: (typeof ADOPTION_STATUSES)[number];
}

/** Plain data. */
export interface RehearsalRequest {
  readonly state: PlantState;
  readonly time: number;
  readonly proposal: Proposal;
}

/** Its proposal has a plan for the plant as it is now. */
export interface Rehearsal {
  preview: Preview;
  proposal: Proposal;
}

/** Tries a proposal on a copy, and searches if its plan has gone stale. A ConflictError says why it no longer fits. */
export function rehearse({ state, time, proposal }: RehearsalRequest): Rehearsal {
  const twin = Object.assign(new Twin(plantOf(state)), { time });
  const { stage, events } = staged(twin, proposal);
  const changes = [...wordsFor(twin.plant, proposal.measures ?? []), ...describeEvents(twin, proposal.events ?? [])];
  if (state.policy !== "rolling") return { preview: { changes, events, promises: [], effects: [] }, proposal };

  const before = new Stage(twin, []).time();
  const tried = planFor(stage, proposal, before);
  const promises = promisesIn(stage, proposal, tried);
  if (promises.length > 0 && breaksAnything(tried, before)) {
    const miss = tried.alerts.find((alert) => breaksAnything({ ...tried, alerts: [alert] }, before));
    throw misfit(`with it, ${miss?.message}`);
  }
  const effects = [...new Set([...before.ends.keys(), ...tried.ends.keys()])].flatMap((id): Effect[] => {
    const { due, deadline } = (stage.twin.state.orders.get(id) ?? lookUp(state.orders, id)).order;
    const [was, is] = [before.ends.get(id) ?? null, tried.ends.get(id) ?? null];
    const hasMoved = was === null || is === null || Math.abs(was - is) > TOLERANCE;
    return hasMoved ? [{ id, due: due ?? deadline ?? null, before: was, after: is }] : [];
  });
  const { clock, overtime } = stage.shop;
  for (const { id, cost, isAgreed } of purchasesIn(tried, before).map((own) => lookUp(overtime.offers.byId, own)))
    if (!isAgreed) changes.push(`The plan buys the overtime ${id} for ${shown(cost)}`);
  return {
    preview: {
      changes: [...changes, ...promises.map(({ order, promised }) => `Hold ${order} to ${clock.show(promised)}`)],
      events: [...events, ...deadlinesFor(stage, promises)],
      promises,
      effects,
    },
    proposal: { ...proposal, plan: handedOver(tried.plan) },
  };
}

/**
 * Applies a rehearsed proposal with its plan or, with a ConflictError, nothing. It does not search, so the plant need not
 * wait long. The events' ids are made from `key`.
 */
export function adoptProposal(twin: Twin, proposal: Proposal, key: string): Pick<Preview, "events" | "promises"> {
  const { stage, events } = staged(twin, proposal);
  const isPlanned = twin.state.policy === "rolling";
  const tried = isPlanned ? (attempted(() => stage.time(proposal.plan)) ?? stage.time()) : undefined;
  const promises = tried ? promisesIn(stage, proposal, tried) : [];
  const all = [...events, ...deadlinesFor(stage, promises)];
  submitBare(twin, all, key);
  if (tried && !twin.adopt(twin.replanRequest(), tried, "provisional")) throw new Error("a fresh plan was refused");
  return { events: all, promises };
}

function misfit(reason: string): ConflictError {
  return new ConflictError([], `this no longer fits the plant, so nothing was applied: ${reason}`);
}

function staged(
  twin: Twin,
  { measures = [], events: given = [], replaced, pledges = [] }: Proposal,
): { stage: Stage; events: BareEvent[] } {
  const { plant, state, time } = twin;
  try {
    const [since] = replaced
      ? describeRevision(revised(state.scenario, replaced), state.scenario, plant.shop.clock)
      : [];
    if (since) throw new ConflictError([], `what it changes has been changed since (${since})`);
    requireTimely(twin, given);
    const events = [...eventsOf(plant, measures, time), ...given];
    const stage = new Stage(twin, events);
    for (const { order } of pledges) openOrder(stage.twin.plant, order);
    return { stage, events };
  } catch (error) {
    throw error instanceof InputError ? misfit(error.reason) : error;
  }
}

/** The plan that it was judged on if that still keeps every date, and else the nearest that can be found. */
function planFor(stage: Stage, { plan, pledges = [], measures = [] }: Proposal, before: Tried): Tried {
  const lateness = ({ ends }: Tried): number =>
    Math.max(0, ...pledges.map(({ order, date }) => (ends.get(order) ?? Infinity) - date));
  const isGood = (tried: Tried): boolean => lateness(tried) <= TOLERANCE && !breaksAnything(tried, before);
  let best = attempted(() => stage.time(plan)) ?? stage.time();
  if (plan && isGood(best)) return best;
  const firsts = measures.flatMap((own) => (own.kind === "priority" ? [own.order] : []));
  if (firsts.length > 0) {
    const again = attempted(() => putFirst(stage, best.plan, alone(stage, best.plan, firsts)));
    if (again && lateness(again) < lateness(best)) best = again;
  }
  const dates = new Map(pledges.map(({ order, date }) => [order, date]));
  const soonest = [...before.ends].map(([id, end]): [string, number] => [id, Math.min(end, best.ends.get(id) ?? end)]);
  return attempted(() => stage.search(best.plan, dates, new Map([...soonest, ...dates]))) ?? best;
}

function promisesIn(
  { shop: { clock } }: Stage,
  { pledges = [] }: Proposal,
  { ends, alerts }: Tried,
): Preview["promises"] {
  return pledges.map(({ order, date, latest }) => {
    const completion = ends.get(order);
    if (completion === undefined)
      throw misfit(alerts.find(({ subject }) => subject === order)?.message ?? `${order} cannot be planned`);
    if (completion > latest + TOLERANCE)
      throw misfit(`${order} would now be complete at ${clock.show(completion)}, and not by ${clock.show(date)}`);
    return { order, promised: Math.max(date, completion), completion };
  });
}

/** No plan trades a deadline for anything but another deadline, so that is how a promise lasts. An earlier one stays. */
function deadlinesFor({ twin }: Stage, promises: Preview["promises"]): BareEvent[] {
  return promises.map(({ order: id, promised }) => ({
    type: "shoptwin.order.changed",
    data: { id, deadline: Math.min(promised, lookUp(twin.state.orders, id).order.deadline ?? Infinity) },
  }));
}
