import pg from "pg";
import { unavailable } from "./database.js";
import { connectionTo } from "./postgres.js";

const CHANNEL = "shoptwin";
/** The first half of every server's advisory lock. The second is the process id of its session. */
const LOCK_CLASS = 0x7477696e;
const HAS_WRITER = `EXISTS (SELECT FROM pg_locks WHERE locktype = 'advisory' AND classid = ${LOCK_CLASS} AND pid = "writer")`;
const IS_MINE = `"writer" IS NOT DISTINCT FROM pg_backend_pid()`;

export interface Seat {
  plant: string;
  writer: "this" | "other" | "none";
}

/**
 * One server's session with a shared PostgreSQL. While it lasts, the others can see that the server is alive, and it
 * hears their notices. Notices only save waiting: one may be lost, so whoever relies on them also looks now and then.
 */
export class Presence<Notice> {
  private session?: Promise<pg.Client>;
  private queue: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  constructor(
    private readonly url: string,
    private readonly onNotice: (notice: Notice) => void,
  ) {}

  /** Every plant, and who writes it. */
  seats(): Promise<Seat[]> {
    return this.query<Seat>(`
      SELECT "id" AS "plant", CASE WHEN ${IS_MINE} THEN 'this' WHEN ${HAS_WRITER} THEN 'other' ELSE 'none' END AS "writer"
      FROM "Plant" ORDER BY "createdAt"`);
  }

  /** Makes this server the plant's writer: in any case, or only if no living server is. */
  async claim(plant: string, { evenIfTaken }: { evenIfTaken: boolean }): Promise<boolean> {
    const rows = await this.query(
      `UPDATE "Plant" SET "writer" = pg_backend_pid() WHERE "id" = $1 AND ($2 OR NOT ${HAS_WRITER}) RETURNING "id"`,
      [plant, evenIfTaken],
    );
    return rows.length > 0;
  }

  /** Tells every server, this one too. */
  announce(notice: Notice): void {
    this.query("SELECT pg_notify($1, $2)", [CHANNEL, JSON.stringify(notice)]).catch(() => undefined);
  }

  /** Leaves this server's plants to the others. */
  async close(): Promise<void> {
    this.isClosed = true;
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
    const client = new pg.Client({ ...connectionTo(this.url), query_timeout: 5000 });
    // A broken session fails its next query, and is replaced then.
    client.on("error", () => undefined);
    client.on("notification", ({ payload = "" }) => {
      if (payload.startsWith("{")) this.onNotice(JSON.parse(payload) as Notice);
    });
    try {
      await client.connect();
      // With these probes, PostgreSQL ends the session of a machine that has lost power within about ten seconds.
      await client.query(`
        SET tcp_keepalives_idle = 4; SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 3;
        SET tcp_user_timeout = 10000; SELECT pg_advisory_lock(${LOCK_CLASS}, pg_backend_pid()); LISTEN ${CHANNEL}`);
    } catch (error) {
      client.end().catch(() => undefined);
      throw error;
    }
    return client;
  }
}
