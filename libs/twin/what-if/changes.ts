import { parseEvent, type IncomingEvent } from "#model/events";
import { closedObject, parse } from "#model/parse";
import { timeSchema } from "#model/scenario";
import { PRIORITY_RULES } from "#simulation/rules/priority";
import { z } from "zod";

const policy = z.enum(["rolling", ...PRIORITY_RULES]);
const pointer = z.string().regex(/^\//, 'must begin with "/"');

export const changesSchema = closedObject({
  name: z.string().max(200).optional(),
  /** When the variant parts from the baseline: now by default. */
  from: timeSchema.optional(),
  /** Until when `simulation.demand` goes on creating orders. */
  until: timeSchema.optional(),
  events: z.array(z.looseObject({ type: z.string(), data: z.unknown() })).default([]),
  patch: z
    .array(
      closedObject({
        op: z.enum(["add", "remove", "replace", "move", "copy", "test"]),
        path: pointer,
        from: pointer.optional(),
        value: z.unknown().optional(),
      }),
    )
    .default([]),
  /** The variant's policy, if it is not the baseline's. */
  policy: policy.optional(),
});

/** How a what-if is run. */
export const settingsSchema = z.object({
  runs: z.int().min(1).max(1000).default(30),
  seed: z.int().optional(),
  effort: z.number().min(0).max(100_000).default(20),
  /** The baseline's policy, if it is not the plant's. */
  baselinePolicy: policy.optional(),
});

export type ChangesInput = z.input<typeof changesSchema>;
export type Changes = Omit<z.output<typeof changesSchema>, "events"> & { events: IncomingEvent[] };
export type WhatIfSettings = z.output<typeof settingsSchema>;

/** Event types may be given with or without their prefix. */
export function parseChanges(data: unknown): Changes {
  const changes = parse(changesSchema, data);
  const events = changes.events.map(({ type, data: body }, index) => {
    const envelope = {
      specversion: "1.0",
      source: "what-if",
      id: String(index),
      type: type.replace(/^(shoptwin\.)?/, "shoptwin."),
      data: body,
    };
    return parseEvent(envelope, ["events", index]);
  });
  return { ...changes, events };
}
