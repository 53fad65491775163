import { CLASSIC_FORMATS } from "#formats/classic";
import { closedObject } from "#model/parse";
import { DATE_ORDERS, DECIMAL_MARKS, tableMappingSchema } from "#model/table-mapping";
import { z } from "zod";

export const XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
const text = z.string().max(200);
const pairs = z.union([text.transform((one) => [one]), z.array(text).max(200)]).optional();

export const flag = z
  .enum(["true", "false"])
  .default("false")
  .transform((text) => text === "true");

/** In an address, a mapping is JSON text. */
function fromJson(value: unknown): unknown {
  try {
    return typeof value === "string" ? JSON.parse(value) : value;
  } catch {
    return value;
  }
}

/** The flags that settle how a table is read. */
export const notationSchema = closedObject({
  dateOrder: z.enum(DATE_ORDERS).optional(),
  decimal: z.enum(DECIMAL_MARKS).optional(),
  encoding: text.optional(),
  column: pairs,
  table: pairs,
  mapping: z.preprocess(fromJson, tableMappingSchema).optional(),
});

export const importSchema = closedObject({
  files: z
    .array(closedObject({ name: text.min(1), base64: z.string().regex(/^[\w+/=\s-]*$/, "is not base64") }))
    .min(1)
    .max(50),
  from: z.enum(CLASSIC_FORMATS).optional(),
  id: text.optional(),
  origin: text.optional(),
  timeZone: text.optional(),
  ...notationSchema.shape,
});
