import { z } from "zod";
import { closedObject } from "./parse.js";

export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export const DECIMAL_MARKS = ["point", "comma"] as const;

const text = z.string().max(200);

/** What a user has said once about their tables. A plant keeps it for later uploads; planning never looks at it. */
export const tableMappingSchema = closedObject({
  dateOrder: z.enum(DATE_ORDERS).optional(),
  decimal: z.enum(DECIMAL_MARKS).optional(),
  encoding: text.optional(),
  sheets: z.record(text, text).optional().describe("By table, the name of its file or sheet."),
  columns: z
    .record(text, z.record(text, text))
    .optional()
    .describe('By table and header, the column that it means, perhaps with a unit as in "setup (h)", or "ignore".'),
  without: z.array(text).optional().describe('Columns that are never read, such as "machines.capacity".'),
  outside: z.array(text).optional().describe("The machines that the tables gave the kind outside."),
  mainRoutings: z
    .record(text, text)
    .optional()
    .describe('By product, the name that the tables give its routing "main".'),
});

export type TableMapping = z.output<typeof tableMappingSchema>;
