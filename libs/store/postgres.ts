import { PrismaPg } from "@prisma/adapter-pg";
import pg from "pg";
import { readDatabaseUrl, type DatabaseUrl } from "./database-url.js";
import { transactionOptions, type Client, type Database } from "./database.js";
import { reasonOf, StoreError, unavailable } from "./errors.js";
import { PrismaClient } from "./generated/postgresql/client.js";
import { chooseSchema } from "./postgres-schema.js";
import { Presence } from "./presence.js";

/** No statement takes longer than `timeoutSeconds`, and no hung client keeps a lock for longer. */
export async function openPostgres(url: string, timeoutSeconds: number): Promise<Database> {
  const timeoutMs = Math.round(timeoutSeconds * 1000);
  const { config, schema } = await survey(readDatabaseUrl(url), timeoutMs).catch((error: unknown) => {
    if (error instanceof StoreError) throw error;
    throw new StoreError(`cannot open the database of DATABASE_URL: ${reasonOf(error)}`);
  });
  const setUp = sessionSettings(schema, timeoutMs);
  const pool = new pg.Pool({ ...config, onConnect: (connection) => connection.on("error", ignore).query(setUp) });
  // The pool drops a connection that breaks, and whoever was using it gets the error.
  pool.on("error", ignore);
  // Prisma gives a connection back even if its transaction could not be ended. Whatever ran on it next would be inside
  // that transaction: it would seem to succeed, and never be committed. The pool does not keep one that is ending.
  pool.on("release", (_error, connection) => {
    if (connection.getTransactionStatus() !== "I") (connection as unknown as pg.Client).end().catch(ignore);
  });
  const adapter = new PrismaPg(pool, { schema, disposeExternalPool: true });
  const client = new PrismaClient({ adapter, transactionOptions }) as unknown as Client;
  return {
    dialect: "postgresql",
    run: (work) => Promise.resolve(work(client)).catch(unavailable),
    presence: (onNotice) => new Presence({ connect: () => connect(config, setUp), schema, timeoutMs }, onNotice),
    close: () => client.$disconnect(),
  };
}

/** Finds out over a first connection how to make the others. */
async function survey(url: DatabaseUrl, timeoutMs: number): Promise<{ config: pg.PoolConfig; schema: string }> {
  // This timeout only stops us waiting. It is for a server that has vanished, and comes after the server's own.
  let config = { ...url.config, application_name: "shoptwin", query_timeout: 1.5 * timeoutMs, keepAlive: true };
  const client = await connect(config).catch((error: Error & { code?: string }) => {
    // 28000: pg_hba.conf has no line for this kind of connection.
    if (!url.isTlsOptional || !(error.code === "28000" || /does not support SSL/.test(error.message))) throw error;
    return connect((config = { ...config, ssl: false }));
  });
  try {
    const [{ server_encoding }] = (await client.query<{ server_encoding: string }>("SHOW server_encoding")).rows;
    if (server_encoding !== "UTF8") {
      throw new StoreError(
        `the database of DATABASE_URL is encoded in ${server_encoding}, which cannot be trusted with every text; ` +
          "make one with `createdb --encoding UTF8 --template template0`, and copy any plants there with pg_dump",
      );
    }
    return { config, schema: await chooseSchema(client, url.schema) };
  } finally {
    await client.end();
  }
}

/** Statements rather than start-up parameters, which poolers refuse. */
function sessionSettings(schema: string, timeoutMs: number): string {
  // With these probes, PostgreSQL ends the session of a machine that has lost power within about ten seconds.
  // And a commit must wait for the disk, even in a database where others need not.
  return `
    SET search_path = ${pg.escapeIdentifier(schema)};
    SET statement_timeout = ${timeoutMs}; SET idle_in_transaction_session_timeout = ${timeoutMs};
    SET tcp_keepalives_idle = 4; SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 3;
    SET tcp_user_timeout = 10000;
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'`;
}

async function connect(config: pg.ClientConfig, setUp?: string): Promise<pg.Client> {
  // A broken connection fails its next query.
  const client = new pg.Client(config).on("error", ignore);
  try {
    await client.connect();
    if (setUp) await client.query(setUp);
  } catch (error) {
    client.end().catch(ignore);
    throw error;
  }
  return client;
}

function ignore(): void {}
