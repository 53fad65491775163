import { parseEvent, type IncomingEvent } from "#model/events";
import { InputError, type Path } from "#model/input-error";
import { keyText, requireStorableKey } from "#store/keys";
import { ConflictError } from "#twin/intake/conflict-error";
import type { Twin } from "#twin/twin";
import { requireAtMost, requireEventInLimits } from "../security/limits.js";

/** Events that are taken together or not at all: one request, or one Kafka message. With each one's place in it. */
export interface Submission {
  events: readonly IncomingEvent[];
  paths: readonly Path[];
}

export interface Receipt {
  accepted: number;
  duplicates: number;
}

/** An error as plain data, so that it can travel between servers. A "fault" is the twin's own. */
export interface Refusal {
  refused: "invalid" | "conflict" | "fault";
  path: Path;
  reason: string;
}

export type Outcome = Receipt | Refusal;

/** Reads one CloudEvent, or an array of them. */
export function submissionOf(data: unknown): Submission {
  const items: unknown[] = Array.isArray(data) ? data : [data];
  requireAtMost("events", items.length, []);
  const rebuilding = /^shoptwin\.(machine\.(un)?blocked|plant\.revised)$/;
  const costly = items.filter((item) => rebuilding.test(String((item as { type?: unknown } | null)?.type)));
  requireAtMost("changes to blocks and master data", costly.length, []);
  const paths = items.map((_, index): Path => (Array.isArray(data) ? [index] : []));
  const events = items.map((item, index) => {
    requireEventInLimits(item, paths[index]);
    return parseEvent(item, paths[index]);
  });
  return { events, paths };
}

export function refusalOf(error: unknown): Refusal {
  if (!(error instanceof InputError))
    return { refused: "fault", path: [], reason: `shoptwin failed on this: ${(error as Error).message}` };
  return { refused: error instanceof ConflictError ? "conflict" : "invalid", path: error.path, reason: error.reason };
}

export function errorOf({ refused, path, reason }: Refusal): Error {
  return refused === "fault"
    ? new Error(reason)
    : new (refused === "conflict" ? ConflictError : InputError)(path, reason);
}

/**
 * Offers submissions to the twin in order; a refused one does not affect the others. `known` has the keys of the events
 * that the log holds, and grows. Checking has a cost for each call, so all are tried at once and halved on a refusal.
 */
export function takeIn(twin: Twin, submissions: readonly Submission[], known: Set<string>): Outcome[] {
  const { seq } = twin.state;
  const fresh = new Map<string, { event: IncomingEvent; path: Path }>();
  try {
    const receipts = submissions.map(({ events, paths }) => {
      const before = fresh.size;
      events.forEach((event, index) => {
        requireStorableKey(event, paths[index]);
        const key = keyText(event);
        if (!known.has(key) && !fresh.has(key)) fresh.set(key, { event, path: paths[index] });
      });
      return { accepted: fresh.size - before, duplicates: events.length - (fresh.size - before) };
    });
    const all = [...fresh.values()];
    twin.submit(
      all.map(({ event }) => event),
      (index) => all[index].path,
    );
    for (const key of fresh.keys()) known.add(key);
    return receipts;
  } catch (error) {
    if (!(error instanceof InputError) || twin.state.seq !== seq) throw error;
    if (submissions.length === 1) return [refusalOf(error)];
    const half = Math.ceil(submissions.length / 2);
    return [...takeIn(twin, submissions.slice(0, half), known), ...takeIn(twin, submissions.slice(half), known)];
  }
}
