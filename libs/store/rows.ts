import type { Entry } from "#twin/events";
import type { Database } from "./database.js";
import { StoreError } from "./errors.js";
import type { Entry as Row } from "./generated/sqlite/client.js";

/** Raise it when the `body` of an entry changes its meaning, and convert the older ones in `entryOf`. */
const ENTRY_VERSION = 1;
const COLUMNS = ["plant", "seq", "time", "type", "version", "body", "source", "eventId"] as const;

export function rowOf(plant: string, { seq, time, type, source, id, ...body }: Entry): Row {
  return {
    plant,
    seq,
    time,
    type,
    version: ENTRY_VERSION,
    body: JSON.stringify(body),
    source: source ?? null,
    eventId: id ?? null,
  };
}

export function entryOf({ plant, seq, time, type, version, body, source, eventId }: Row): Entry {
  if (version > ENTRY_VERSION)
    throw new StoreError(`entry ${seq} of ${plant} was written by a newer shoptwin; upgrade to read it`);
  return { seq, time, type, ...(JSON.parse(body) as object), ...(source !== null && { source, id: eventId }) } as Entry;
}

/** One statement with its parameters. `createMany` compiles a query plan around every value, which takes far longer. */
export function insertion(dialect: Database["dialect"], rows: readonly Row[]): [string, ...unknown[]] {
  let count = 0;
  const parameter = (): string => (dialect === "sqlite" ? "?" : `$${++count}`);
  const tuples = rows.map(() => `(${COLUMNS.map(parameter).join()})`);
  return [
    `INSERT INTO "Entry" (${COLUMNS.map((name) => `"${name}"`).join()}) VALUES ${tuples.join()}`,
    ...rows.flatMap((row) => COLUMNS.map((name) => row[name])),
  ];
}
