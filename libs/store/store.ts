import { groupBy } from "#model/collections";
import type { Entry } from "#twin/events";
import { PrismaLibSql } from "@prisma/adapter-libsql";
import { mkdir } from "node:fs/promises";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { PrismaClient, type Entry as Row } from "./generated/client.js";
import { migrate } from "./migrate.js";

const ENTRY_VERSION = 1;
const WHAT_IF_VERSION = 1;
const WHAT_IFS_LISTED = 50;
/** Rows in one statement or one page. SQLite limits a statement's parameters. */
const BATCH = 500;

export interface EventKey {
  source: string;
  id: string;
}

export function keyText({ source, id }: EventKey): string {
  return JSON.stringify([source, id]);
}

/** The plants' logs, in the embedded database. */
export class Store {
  /** All work goes through one queue: the one connection must not mix a transaction with other statements. */
  private queue: Promise<unknown> = Promise.resolve();

  private constructor(private readonly client: PrismaClient) {}

  static async open(folder: string): Promise<Store> {
    await mkdir(folder, { recursive: true });
    const adapter = new PrismaLibSql({ url: pathToFileURL(resolve(join(folder, "shoptwin.db"))).href });
    const client = new PrismaClient({ adapter });
    await client.$queryRaw`PRAGMA journal_mode = WAL`;
    await client.$queryRaw`PRAGMA synchronous = FULL`;
    await migrate(client);
    return new Store(client);
  }

  async plants(): Promise<string[]> {
    const rows = await this.inTurn(() => this.client.plant.findMany({ orderBy: { createdAt: "asc" } }));
    return rows.map(({ id }) => id);
  }

  /** Stores all of the entries or none. They are on disk when it returns. Entry 1 creates the plant. */
  async append(plant: string, entries: readonly Entry[]): Promise<void> {
    const rows = entries.map((entry) => rowOf(plant, entry));
    await this.inTurn(() =>
      this.client.$transaction([
        ...(entries[0]?.seq === 1 ? [this.client.plant.create({ data: { id: plant, createdAt: new Date() } })] : []),
        ...batches(rows).map((data) => this.client.entry.createMany({ data })),
      ]),
    );
  }

  async read(plant: string, after: number, limit: number): Promise<Entry[]> {
    const rows = await this.inTurn(() =>
      this.client.entry.findMany({ where: { plant, seq: { gt: after } }, orderBy: { seq: "asc" }, take: limit }),
    );
    return rows.map(entryOf);
  }

  async *readAll(plant: string, after = 0): AsyncIterable<Entry> {
    for (
      let page = await this.read(plant, after, BATCH);
      page.length > 0;
      page = await this.read(plant, page[page.length - 1].seq, BATCH)
    ) {
      yield* page;
    }
  }

  /** Which of these events the plant's log already holds, as `keyText`. */
  async known(plant: string, keys: readonly EventKey[]): Promise<Set<string>> {
    const found = new Set<string>();
    for (const [source, own] of groupBy(keys, (key) => key.source)) {
      for (const batch of batches(own)) {
        const where = { plant, source, eventId: { in: batch.map(({ id }) => id) } };
        const rows = await this.inTurn(() => this.client.entry.findMany({ where, select: { eventId: true } }));
        for (const { eventId } of rows) found.add(keyText({ source, id: eventId ?? "" }));
      }
    }
    return found;
  }

  /** Stores a what-if, or its new status. */
  async saveWhatIf(plant: string, whatIf: { id: string }): Promise<void> {
    const { id } = whatIf;
    const update = { version: WHAT_IF_VERSION, body: JSON.stringify(whatIf) };
    await this.inTurn(() =>
      this.client.whatIf.upsert({ where: { id }, update, create: { id, plant, createdAt: new Date(), ...update } }),
    );
  }

  /** A plant's latest what-ifs, the newest first; or the one with this id. */
  async whatIfs<Stored>(plant: string, id?: string): Promise<Stored[]> {
    const query = { where: { plant, id }, orderBy: { createdAt: "desc" }, take: WHAT_IFS_LISTED } as const;
    return (await this.inTurn(() => this.client.whatIf.findMany(query))).map(({ body }) => JSON.parse(body) as Stored);
  }

  async deleteWhatIf(plant: string, id: string): Promise<void> {
    await this.inTurn(() => this.client.whatIf.deleteMany({ where: { plant, id } }));
  }

  async close(): Promise<void> {
    await this.inTurn(() => this.client.$disconnect());
  }

  private inTurn<T>(work: () => PromiseLike<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => undefined);
    return result;
  }
}

function batches<T>(items: readonly T[]): T[][] {
  return Array.from({ length: Math.ceil(items.length / BATCH) }, (_, at) => items.slice(at * BATCH, (at + 1) * BATCH));
}

function rowOf(plant: string, { seq, time, type, source, id, ...body }: Entry): Row {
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

function entryOf({ plant, seq, time, type, version, body, source, eventId }: Row): Entry {
  if (version > ENTRY_VERSION)
    throw new Error(`entry ${seq} of ${plant} was written by a newer shoptwin; upgrade to read it`);
  return { seq, time, type, ...(JSON.parse(body) as object), ...(source !== null && { source, id: eventId }) } as Entry;
}
