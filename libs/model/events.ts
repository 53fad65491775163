import { DateTime } from "luxon";
import { z } from "zod";
import { InputError, unknownName, type Path } from "./input-error.js";
import { closedObject, parse } from "./parse.js";
import { revisionSchema } from "./revision.js";
import { idSchema, LARGEST, materialSchema, orderSchema, timeSchema } from "./scenario.js";

const PREFIX = "shoptwin.";
const at = timeSchema.optional();

const total = z.number().min(0).max(LARGEST).optional();
const lot = z.string().min(1).max(2000);
const pin = closedObject({ lot, machine: idSchema.optional(), start: timeSchema.optional(), at });
const block = closedObject({ machine: idSchema, from: timeSchema, to: timeSchema, pauses: z.boolean().optional(), at });
const absence = closedObject({
  resource: idSchema,
  from: timeSchema,
  to: timeSchema,
  count: z.number().positive().max(LARGEST).optional().describe("All by default."),
  at,
});
const floorReport = closedObject({
  order: idSchema,
  step: idSchema,
  machine: idSchema,
  // The floor's own name for the lot. It tells apart lots of one step that share a machine.
  lot: lot.optional(),
  good: total,
  scrap: total,
  at,
});

export const dataSchemas = {
  "order.created": closedObject({ ...orderSchema.shape, at }),
  "order.changed": closedObject({
    ...orderSchema.partial().shape,
    id: idSchema,
    // null takes the date away.
    due: timeSchema.nullish(),
    deadline: timeSchema.nullish(),
    // null goes back to the product's steps.
    steps: orderSchema.shape.steps.nullable(),
    // null leaves the choice to the plan.
    routing: idSchema.nullish(),
    at,
  }),
  "order.cancelled": closedObject({ id: idSchema, at }),
  "order.closed": closedObject({ id: idSchema, at }),
  "machine.failed": closedObject({ machine: idSchema, expectedRepair: z.number().min(0).max(LARGEST).optional(), at }),
  "machine.repaired": closedObject({ machine: idSchema, expectedRepair: z.number().optional(), at }),
  "machine.blocked": block,
  "machine.unblocked": block,
  "resource.absent": absence,
  "resource.returned": absence,
  "material.counted": closedObject({
    material: idSchema,
    stock: z.number().min(0).max(LARGEST).describe("What is there now."),
    receipts: materialSchema.shape.receipts.describe("They replace those still to come."),
    at,
  }),
  "plant.revised": closedObject({ ...revisionSchema.shape, at }),
  "event.retracted": closedObject({ source: z.string().min(1).max(500), id: z.string().min(1).max(500), at }),
  "lot.pinned": pin,
  "lot.unpinned": pin,
  "lot.started": floorReport,
  "lot.progressed": floorReport,
  "lot.paused": floorReport,
  "lot.finished": floorReport,
};
type DataSchemas = typeof dataSchemas;

/** What the outside world tells a plant. `source` and `id` identify it. */
export type IncomingEvent = {
  [Type in keyof DataSchemas]: {
    source: string;
    id: string;
    type: Type;
    /** When its sender says that it happened, in milliseconds since 1970. */
    time?: number;
    data: z.output<DataSchemas[Type]>;
  };
}[keyof DataSchemas];

/** Whether events of this type say what happened at a machine. */
export function isFloorReport(type: string): boolean {
  return /^(lot\.(started|progressed|paused|finished|reported)|machine\.(failed|repaired))$/.test(type);
}

// CloudEvents allows extension attributes, so other keys are no mistake here.
const envelopeSchema = z.object({
  specversion: z.literal("1.0"),
  id: z.string().min(1).max(500),
  source: z.string().min(1).max(500),
  type: z.string(),
  time: z.unknown().optional(),
  data: z.unknown().optional(),
});

const TIMESTAMP = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d([.,]\d{1,30})?)?(Z|[+-]\d\d(:?\d\d)?)$/i;

/** A `time` that names no instant, such as one without an offset, counts as none. It never costs a sender its event. */
function instantOf(time: unknown): number | undefined {
  if (typeof time !== "string" || !TIMESTAMP.test(time)) return undefined;
  const instant = DateTime.fromISO(time.toUpperCase().replace(" ", "T"), { zone: "utc" });
  return instant.isValid ? instant.toMillis() : undefined;
}

/** Reads a CloudEvent in structured form. `path` is its place in a batch. */
export function parseEvent(data: unknown, path: Path = []): IncomingEvent {
  const envelope = parse(envelopeSchema, data, path);
  const known = Object.keys(dataSchemas).map((type) => PREFIX + type);
  if (!known.includes(envelope.type)) {
    throw new InputError([...path, "type"], unknownName("event type", envelope.type, known));
  }
  const type = envelope.type.slice(PREFIX.length) as keyof DataSchemas;
  const body = parse(dataSchemas[type], envelope.data, [...path, "data"]);
  const { source, id } = envelope;
  const time = instantOf(envelope.time);
  return { source, id, type, ...(time !== undefined && { time }), data: body } as IncomingEvent;
}
