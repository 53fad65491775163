import { createHash } from "node:crypto";
import type pg from "pg";
import { unavailable } from "./errors.js";

/** The first half of every server's advisory lock. The second is the process id of its session. */
const LOCK_CLASS = 0x7477696e;
const HAS_WRITER = `EXISTS (SELECT FROM pg_locks WHERE locktype = 'advisory' AND classid = ${LOCK_CLASS} AND pid = "writer")`;
const IS_MINE = `"writer" IS NOT DISTINCT FROM pg_backend_pid()`;

export interface Seat {
  plant: string;
  writer: "this" | "other" | "none";
}

interface Line {
  connect(): Promise<pg.Client>;
  schema: string;
  /** A session that is silent for this long belongs to a server that hangs, and PostgreSQL ends it. */
  timeoutMs: number;
}

/**
 * One server's session with a shared PostgreSQL. While it lasts, the others can see that the server is alive, and it
 * hears their notices. Notices only save waiting: one may be lost, so whoever relies on them also looks now and then.
 */
export class Presence<Notice> {
  private session?: Promise<pg.Client>;
  private queue: Promise<unknown> = Promise.resolve();
  private isClosed = false;
  /** Installations in other schemas of the database must not hear ours. */
  private readonly channel: string;
  private readonly pulse: NodeJS.Timeout;

  constructor(
    private readonly line: Line,
    private readonly onNotice: (notice: Notice) => void,
  ) {
    this.channel = `shoptwin_${createHash("sha256").update(line.schema).digest("hex").slice(0, 16)}`;
    let beat: Promise<unknown> | undefined;
    this.pulse = setInterval(() => {
      beat ??= this.query("SELECT")
        .catch(() => undefined)
        .finally(() => (beat = undefined));
    }, line.timeoutMs / 4).unref();
  }

  /** Every plant that is not retired, and who writes it. */
  seats(): Promise<Seat[]> {
    return this.query<Seat>(`
      SELECT "name" AS "plant", CASE WHEN ${IS_MINE} THEN 'this' WHEN ${HAS_WRITER} THEN 'other' ELSE 'none' END AS "writer"
      FROM "Plant" WHERE "retiredAt" IS NULL ORDER BY "createdAt"`);
  }

  /** Makes this server the plant's writer: in any case, or only if no living server is. */
  async claim(plant: string, { evenIfTaken }: { evenIfTaken: boolean }): Promise<boolean> {
    const rows = await this.query(
      `UPDATE "Plant" SET "writer" = pg_backend_pid()
       WHERE "name" = $1 AND "retiredAt" IS NULL AND ($2 OR NOT ${HAS_WRITER}) RETURNING "id"`,
      [plant, evenIfTaken],
    );
    return rows.length > 0;
  }

  /** Tells every server, this one too. */
  announce(notice: Notice): void {
    this.query("SELECT pg_notify($1, $2)", [this.channel, JSON.stringify(notice)]).catch(() => undefined);
  }

  /** Leaves this server's plants to the others. */
  async close(): Promise<void> {
    this.isClosed = true;
    clearInterval(this.pulse);
    await this.session?.then((client) => client.end()).catch(() => undefined);
  }

  private query<Row extends pg.QueryResultRow>(sql: string, values: unknown[] = []): Promise<Row[]> {
    const result = this.queue.then(async () => {
      if (this.isClosed) throw new Error("the session is closed");
      const session = (this.session ??= this.connect());
      try {
        return (await (await session).query<Row>(sql, values)).rows;
      } catch (error) {
        this.session = undefined;
        session.then((client) => client.end()).catch(() => undefined);
        throw error;
      }
    });
    this.queue = result.catch(() => undefined);
    return result.catch(unavailable);
  }

  private async connect(): Promise<pg.Client> {
    const client = await this.line.connect();
    client.on("notification", ({ payload = "" }) => {
      if (payload.startsWith("{")) this.onNotice(JSON.parse(payload) as Notice);
    });
    try {
      // idle_session_timeout came with PostgreSQL 14.
      await client.query(`
        SELECT set_config(name, '${this.line.timeoutMs}', false) FROM pg_settings WHERE name = 'idle_session_timeout';
        SELECT pg_advisory_lock(${LOCK_CLASS}, pg_backend_pid()); LISTEN ${this.channel}`);
    } catch (error) {
      client.end().catch(() => undefined);
      throw error;
    }
    return client;
  }
}
