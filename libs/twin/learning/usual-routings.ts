import { cached, greatest, groupBy, least, sum } from "#model/collections";
import { median, percentile } from "./samples.js";
import type { Trace } from "./traces.js";

export interface UsualStep {
  id: string;
  /** The units that it makes for one of the product. */
  units: number;
}

/** A sequence that this share of the shop's orders keep counts as this many orders of any product. */
const CUSTOM = { share: 0.8, orders: 2 };
/** Where this share of all orders end with one step, so does a product, until this many of its own have not. */
const ENDING = { share: 2 / 3, orders: 4 };

/**
 * By product: the steps that at least half of its orders took, in their usual sequence. An order that the log cuts off
 * says nothing about the steps beyond the cut.
 */
export function usualRoutings(traces: readonly Trace[]): Map<string, UsualStep[]> {
  const log = new Log(traces);
  const all = log.inSequence(traces);
  const common = log.usual(traces, all);
  const ended = traces.filter((trace) => log.hasEnded(trace));
  const lastOf = ({ visits }: Trace): string | undefined => all.findLast((step) => visits.has(step));
  const ending = common.at(-1) ?? "";
  const isCustomary = ended.filter((own) => lastOf(own) === ending).length >= ENDING.share * Math.max(1, ended.length);
  return new Map(
    [...groupBy(traces, ({ product }) => product)].map(([product, own]) => {
      const steps = log.usual(own, log.inSequence(own));
      if (isCustomary && !steps.includes(ending) && own.filter((one) => log.hasEnded(one)).length < ENDING.orders) {
        const reached = greatest(steps, (step) => all.indexOf(step));
        steps.push(...common.filter((step) => all.indexOf(step) > reached || step === ending));
      }
      return [product, steps.map((id, at) => ({ id, units: at === steps.length - 1 ? 1 : unitsAt(own, id) }))];
    }),
  );
}

/** More than one only where several orders agree on it, since a floor may book both sides of a part. */
function unitsAt(traces: readonly Trace[], step: string): number {
  const shares = traces.flatMap(({ visits, quantity }) => {
    const good = visits.get(step)?.good;
    return good ? [good / quantity] : [];
  });
  return shares.length >= 3 && percentile(shares, 0.25) > 1.5 ? Math.round(median(shares)) : 1;
}

/** By one step and another: for each order that had both, how much of its time lay between their first units. */
type Leads = Map<string, Map<string, number[]>>;

class Log {
  private readonly from: number;
  private readonly to: number;
  /** Orders seldom rest longer than this between two steps. */
  private readonly silence: number;
  private readonly leads: Leads;

  constructor(traces: readonly Trace[]) {
    [this.from, this.to] = [least(traces, ({ start }) => start), greatest(traces, ({ end }) => end)];
    const rests = traces.flatMap(({ visits }) => {
      const sorted = [...visits.values()].sort((a, b) => a.start - b.start);
      return sorted.slice(1).map(({ start }, at) => Math.max(0, start - sorted[at].done));
    });
    this.silence = rests.length > 0 ? percentile(rests, 0.95) : 0;
    this.leads = leadsIn(traces);
  }

  hasEnded({ end }: Trace): boolean {
    return this.to - end > this.silence;
  }

  /** All their steps. The next is always the one that the others came before least. */
  inSequence(traces: readonly Trace[]): string[] {
    const leads = leadsIn(traces);
    const leadOf = (a: string, b: string): number => {
      const everywhere = this.leads.get(a)?.get(b) ?? [];
      const [net, gross] = [sum(everywhere, (own) => own), sum(everywhere, Math.abs)];
      const isCustom = gross > 0 && Math.abs(net) >= (2 * CUSTOM.share - 1) * gross;
      return sum(leads.get(a)?.get(b) ?? [], (own) => own) + (isCustom ? (CUSTOM.orders * net) / everywhere.length : 0);
    };
    const against = new Map([...leads.keys()].map((step) => [step, 0]));
    const beaten = new Map(
      [...leads.keys()].map((a) => {
        const rivals = [...(this.leads.get(a)?.keys() ?? [])].filter((b) => leads.has(b));
        return [a, rivals.map((b) => [b, Math.max(0, leadOf(a, b))] as const)];
      }),
    );
    const count = (step: string, sign: number): void => {
      for (const [other, lead] of beaten.get(step) ?? [])
        if (against.has(other)) against.set(other, (against.get(other) ?? 0) + sign * lead);
    };
    for (const step of leads.keys()) count(step, 1);
    const sequence: string[] = [];
    while (against.size > 0) {
      const [next] = [...against].reduce((best, own) => (own[1] < best[1] - 1e-9 ? own : best));
      sequence.push(next);
      against.delete(next);
      count(next, -1);
    }
    return sequence;
  }

  /** Those of the steps that at least half of the orders took, of those that could show it. */
  usual(traces: readonly Trace[], sequence: readonly string[]): string[] {
    const places = new Map(sequence.map((step, at) => [step, at]));
    const spans = traces.map((trace) => ({
      visits: trace.visits,
      first: trace.start - this.from > this.silence ? 0 : least(trace.visits.keys(), (own) => places.get(own) ?? 0),
      last: this.hasEnded(trace) ? Infinity : greatest(trace.visits.keys(), (own) => places.get(own) ?? 0),
    }));
    const usual = sequence.filter((step, at) => {
      const able = spans.filter(({ first, last }) => first <= at && at <= last);
      return 2 * able.filter(({ visits }) => visits.has(step)).length >= able.length;
    });
    return usual.length > 0 ? usual : sequence.filter((step) => traces[0].visits.has(step));
  }
}

function leadsIn(traces: readonly Trace[]): Leads {
  const leads: Leads = new Map();
  for (const { visits, start, end } of traces) {
    for (const a of visits.values()) {
      const own = cached(leads, a.step, () => new Map<string, number[]>());
      for (const b of visits.values())
        if (a !== b) cached(own, b.step, () => []).push((b.firstOutput - a.firstOutput) / (end - start || 1));
    }
  }
  return leads;
}
