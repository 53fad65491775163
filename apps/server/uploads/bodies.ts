import { cloudEventsIn, type EventHeaders } from "#formats/cloud-events";
import { parseJson } from "#formats/json";
import { decodeText } from "#formats/text";
import { parseYaml } from "#formats/yaml";
import { InputError } from "#model/input-error";
import { closedObject, parse } from "#model/parse";
import { idSchema, orderSchema, type OrderSpec } from "#model/scenario";
import { UNNAMED } from "#twin/adoption/sources";
import { parseChanges, settingsSchema, type Changes, type WhatIfSettings } from "#twin/what-if/changes";
import { z } from "zod";
import { submissionOf, type Submission } from "../plants/intake.js";
import { MAX_SPEED } from "../settings.js";

/** A request's body, not yet read. */
export interface Body {
  bytes: Uint8Array;
  syntax: "json" | "yaml";
  /** Only for a CloudEvent in binary mode. */
  eventHeaders?: EventHeaders;
}

/** With the same readers as a file, so that it gets the same errors. */
export function dataOf({ bytes, syntax }: Body): unknown {
  const text = decodeText(bytes, "body", undefined, true);
  if (text.trim() === "") throw new InputError([], "the request has no body");
  return (syntax === "json" ? parseJson : parseYaml)(text, "body").data;
}

const clockSchema = closedObject({ speed: z.number().min(0).max(MAX_SPEED) });
export const lateOrderSchema = closedObject({ order: idSchema.optional().describe("All late orders by default") });
export const acceptanceSchema = closedObject({
  id: idSchema.optional().describe("The order's, if the quote gave none"),
});

/** Readers that only check a body's shape, so their time grows with its size and nothing else. */
export const bodies = {
  events: (body: Body): Submission => submissionOf(cloudEventsIn(dataOf(body), body.eventHeaders)),

  speed: (body: Body): number => parse(clockSchema, dataOf(body)).speed,

  /** The changes, with any of `runs`, `seed`, `effort` and `baselinePolicy` beside them. */
  whatIf(body: Body): { changes: Changes; settings: WhatIfSettings } {
    const data = dataOf(body);
    const settings = parse(settingsSchema, data);
    const changes = Object.entries(data as object).filter(([key]) => !Object.hasOwn(settingsSchema.shape, key));
    return { changes: parseChanges(Object.fromEntries(changes)), settings };
  },

  lateOrder: (body: Body): { order?: string } => parse(lateOrderSchema, dataOf(body)),

  acceptance: (body: Body): { id?: string } => parse(acceptanceSchema, dataOf(body)),

  /** An order, which needs no id. */
  enquiry(body: Body): OrderSpec {
    const { id = UNNAMED, ...rest } = parse(orderSchema.partial({ id: true }), dataOf(body));
    return { id, ...rest };
  },
};
