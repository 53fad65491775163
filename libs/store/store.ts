import { groupBy, sum } from "#model/collections";
import type { Entry } from "#twin/events";
import type { Client, Database } from "./database.js";
import { isStorable, keyText, type EventKey } from "./keys.js";
import { migrate } from "./migrate.js";
import type { Presence } from "./presence.js";
import { Readiness } from "./readiness.js";
import { Requests } from "./requests.js";
import { entryOf, insertion, rowOf } from "./rows.js";
import { Snapshots } from "./snapshots.js";
import { Proposals } from "./proposals.js";
import { WhatIfs } from "./what-ifs.js";

/** Rows in one statement or one page. Both databases limit a statement's parameters. */
const BATCH = 500;
export const DEFAULT_TIMEOUT_SECONDS = 10;

type Statement = ReturnType<Client["plant"]["createMany"]>;

function isDatabaseUrl(place: string): boolean {
  return /^postgres(ql)?:\/\//.test(place);
}

/** Of a log's entries: those below a seq, up to a time, and of some types. */
interface Selection {
  before?: number;
  until?: number;
  types?: string[];
}

/**
 * The plants' logs. A call that the database fails ends in an UnavailableError. A `plant` here is the id of a log, which
 * is the plant's own id unless an earlier plant has had that: `logsOf` tells.
 */
export class Store {
  readonly snapshots: Snapshots;
  readonly whatIfs: WhatIfs;
  readonly proposals: Proposals;
  private readonly readiness: Readiness;

  private constructor(private readonly database: Database) {
    this.readiness = new Readiness(database);
    this.snapshots = new Snapshots(database);
    this.whatIfs = new WhatIfs(database);
    this.proposals = new Proposals(database);
  }

  /** `place` is a folder for the embedded database, or a PostgreSQL URL. A folder admits one server at a time. */
  static async open(
    place: string,
    { asServer = false, timeoutSeconds = DEFAULT_TIMEOUT_SECONDS } = {},
  ): Promise<Store> {
    const database = isDatabaseUrl(place)
      ? await (await import("./postgres.js")).openPostgres(place, timeoutSeconds)
      : await (await import("./embedded.js")).openEmbedded(place, asServer);
    try {
      await migrate(database);
    } catch (error) {
      await database.close();
      throw error;
    }
    return new Store(database);
  }

  /** The ids of those that are not retired, the oldest first. */
  async plants(): Promise<string[]> {
    const query = { where: { retiredAt: null }, orderBy: { createdAt: "asc" } } as const;
    return (await this.database.run(({ plant }) => plant.findMany(query))).map(({ name }) => name);
  }

  /** The logs of all plants that have had this id, the oldest first. Only the last can be in use. */
  async logsOf(name: string): Promise<{ logId: string; isRetired: boolean }[]> {
    if (!isStorable(name)) return [];
    const rows = await this.database.run(({ plant }) => plant.findMany({ where: { name } }));
    // Their ids differ by a rising number, which holds whatever the servers' clocks said.
    rows.sort((a, b) => a.id.length - b.id.length || (a.id < b.id ? -1 : 1));
    return rows.map(({ id, retiredAt }) => ({ logId: id, isRetired: retiredAt !== null }));
  }

  /** Begins a new log. It fails if a plant that is not retired has this id. */
  async create(name: string, entries: readonly Entry[]): Promise<void> {
    let id = name;
    for (let count = 2; (await this.lastSeq(id)) > 0; count++) id = `${name}~${count}`;
    await this.write(id, entries, ({ plant }) => plant.createMany({ data: { id, name, createdAt: new Date() } }));
  }

  /** Ends a log with an entry that says so. That shuts out a writer who has not heard of it. */
  retire(id: string, { seq, time }: Pick<Entry, "seq" | "time">): Promise<void> {
    const last: Entry = { seq, time, type: "plant.retired", data: {} };
    return this.write(id, [last], ({ plant }) => plant.updateMany({ where: { id }, data: { retiredAt: new Date() } }));
  }

  /**
   * Stores all of the entries or none. They are on disk when it returns. Entry 1 creates the plant.
   * It fails if the log has one of their seqs already, which is what shuts out a second writer.
   * After a failure they may be stored all the same, even some moments later; only the log can tell.
   */
  append(plant: string, entries: readonly Entry[]): Promise<void> {
    if (entries[0]?.seq !== 1) return this.write(plant, entries);
    const data = { id: plant, name: plant, createdAt: new Date() };
    return this.write(plant, entries, (client) => client.plant.createMany({ data }));
  }

  /** 0 if there is no such plant. */
  async lastSeq(plant: string): Promise<number> {
    if (!isStorable(plant)) return 0;
    const query = { where: { plant }, orderBy: { seq: "desc" }, select: { seq: true } } as const;
    return (await this.database.run(({ entry }) => entry.findFirst(query)))?.seq ?? 0;
  }

  /** With `before` or `until`, it reads backwards from there. */
  async read(plant: string, after: number, limit: number, { before, until, types }: Selection = {}): Promise<Entry[]> {
    const where = { plant, seq: { gt: after, lt: before }, time: { lte: until }, type: { in: types } };
    const seq = (before ?? until) === undefined ? "asc" : "desc";
    const rows = await this.database.run(({ entry }) => entry.findMany({ where, orderBy: { seq }, take: limit }));
    return rows.map(entryOf);
  }

  async *readAll(plant: string, after = 0): AsyncIterable<Entry> {
    for (let seq = after; ; seq += BATCH) {
      const page = await this.read(plant, seq, BATCH);
      yield* page;
      if (page.length < BATCH) return;
      // The embedded database answers at once, so a long read would otherwise shut out all other work.
      await new Promise(setImmediate);
    }
  }

  /** Which of these events the plant's log already holds, as `keyText`. */
  async known(plant: string, keys: readonly EventKey[]): Promise<Set<string>> {
    const found = new Set<string>();
    for (const [source, own] of groupBy(keys, (key) => key.source)) {
      for (const batch of batches(own)) {
        const where = { plant, source, eventId: { in: batch.map(({ id }) => id) } };
        const rows = await this.database.run(({ entry }) => entry.findMany({ where, select: { eventId: true } }));
        for (const { eventId } of rows) found.add(keyText({ source, id: eventId ?? "" }));
      }
    }
    return found;
  }

  /** The last seq whose messages Kafka has taken. */
  async published(id: string): Promise<number> {
    return (await this.database.run(({ plant }) => plant.findUnique({ where: { id } })))?.published ?? 0;
  }

  async notePublished(id: string, published: number): Promise<void> {
    const where = { id, published: { lt: published } };
    await this.database.run(({ plant }) => plant.updateMany({ where, data: { published } }));
  }

  requests<Body, Answer>(): Requests<Body, Answer> {
    return new Requests(this.database);
  }

  /** This server's session with the others. Undefined if the database is not one that servers share. */
  presence<Notice>(onNotice: (notice: Notice) => void): Presence<Notice> | undefined {
    return this.database.presence?.(onNotice);
  }

  /** Fails unless the log can be written. */
  ping(): Promise<void> {
    return this.readiness.check();
  }

  close(): Promise<void> {
    return this.database.close();
  }

  /** The entries, and with them perhaps another change, in one commit. */
  private async write(plant: string, entries: readonly Entry[], also?: (client: Client) => Statement): Promise<void> {
    const rows = entries.map((entry) => rowOf(plant, entry));
    const written = this.database.run<unknown>((client) => {
      const writes = [
        ...(also ? [also(client)] : []),
        ...batches(rows).map((batch) => client.$executeRawUnsafe(...insertion(this.database.dialect, batch))),
      ];
      return writes.length === 1 ? writes[0] : client.$transaction(writes);
    });
    await written.catch((error: unknown) => {
      this.readiness.noteFailure(sum(rows, ({ body }) => body.length));
      throw error;
    });
    this.readiness.noteSuccess();
  }
}

function batches<T>(items: readonly T[]): T[][] {
  return Array.from({ length: Math.ceil(items.length / BATCH) }, (_, at) => items.slice(at * BATCH, (at + 1) * BATCH));
}
