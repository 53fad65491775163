import { InputError } from "#model/input-error";
import { escaped } from "#model/lot-id";
import { releaseOf, type Order } from "#model/order";
import type { Decisions } from "#model/plan";
import { TOLERANCE } from "#model/tolerance";
import { ConflictError } from "../intake/conflict-error.js";
import type { Policy } from "../state.js";
import type { WhatIfRecord } from "../what-if/record.js";
import { handedOver, type Proposal } from "./proposal.js";

// How what-ifs and quotes become proposals.

/** What a quote calls an order that has no id. */
export const UNNAMED = "quoted order";
/** By the time that a quote is accepted, its lead time may have grown by this share. */
const MAY_GROW = 0.02;

/** `patched` is what its patch came to when it started, which a what-if of an earlier release does not have. */
export function whatIfProposal(
  { changes, from }: WhatIfRecord,
  patched: Proposal | undefined,
  policy: Policy,
): Proposal {
  const refuse = (reason: string): never => {
    throw new ConflictError([], `nothing was applied: ${reason}`);
  };
  if ((changes.policy ?? policy) !== policy) refuse("it tries another policy, and a running plant keeps its own");
  if (changes.patch.length > 0 && !patched) refuse("it was run by an earlier release; run it again");
  const events = [...(patched?.events ?? []), ...changes.events].map(({ type, data }) => ({
    type,
    data: { at: from, ...(data as object) },
  }));
  if (events.length === 0) refuse("it changes nothing");
  return { ...patched, events };
}

/** The order is held to its due date if the quote keeps that, and otherwise to the date that was quoted. */
export function quoteProposal(
  order: Order,
  { completion, p90 }: { completion: number; p90: number },
  time: number,
  plan: Decisions | undefined,
): Proposal {
  const { arrival: _arrival, ...stated } = { ...order, release: releaseOf(order) };
  const events = [{ type: "shoptwin.order.created", data: stated }];
  if (!plan) return { events };
  const due = order.due ?? order.deadline ?? -Infinity;
  const isKept = completion <= due + TOLERANCE;
  const date = isKept ? due : Math.max(completion, p90);
  const latest = isKept ? due : date + MAY_GROW * (date - time);
  return { events, pledges: [{ order: order.id, date, latest }], plan: handedOver(plan) };
}

/** A quote's proposal for an order of this id. Without one the order keeps its own. */
export function named(proposal: Proposal, given: string | undefined): Proposal {
  const { events: [event] = [], pledges, plan } = proposal;
  const { id: former, product } = event.data as Order;
  const id = given ?? former;
  if (id === UNNAMED) throw new InputError(["id"], "is missing; the order needs a number now");
  if (id === former) return proposal;
  const prefix = `${escaped(former)}/`;
  const lotId = (own: string): string => (own.startsWith(prefix) ? `${escaped(id)}/${own.slice(prefix.length)}` : own);
  const { [former]: routing, ...routings } = plan?.routings ?? {};
  return {
    events: [{ ...event, data: { ...event.data, id, product: product === UNNAMED ? id : product } }],
    pledges: pledges?.map((own) => ({ ...own, order: id })),
    plan: plan && {
      ...plan,
      lots: plan.lots.map((lot) => (lot.order === former ? { ...lot, id: lotId(lot.id), order: id } : lot)),
      flows: plan.flows.map((flow) => ({ ...flow, from: lotId(flow.from), to: lotId(flow.to) })),
      ...(routing && { routings: { ...routings, [id]: routing } }),
    },
  };
}
