import { PrismaPg } from "@prisma/adapter-pg";
import pg from "pg";
import { transactionOptions, unavailable, type Client, type Database } from "./database.js";
import { StoreError } from "./errors.js";
import { PrismaClient } from "./generated/postgresql/client.js";

/** A server that has vanished must show as an error, and never as a call that waits for ever. */
export function connectionTo(url: string): pg.ClientConfig {
  return {
    connectionString: url,
    application_name: "shoptwin",
    connectionTimeoutMillis: 5000,
    query_timeout: 30_000,
    keepAlive: true,
  };
}

export async function openPostgres(url: string): Promise<Database> {
  const pool = new pg.Pool(connectionTo(url));
  // The pool drops a connection that breaks, and whoever was using it gets the error.
  pool.on("error", () => undefined).on("connect", (connection) => connection.on("error", () => undefined));
  let schema: string;
  try {
    // Prisma's statements name their schema, and must name the one that our own statements find.
    [{ schema }] = (await pool.query<{ schema: string }>("SELECT current_schema() AS schema")).rows;
  } catch (error) {
    await pool.end();
    const { message, code } = error as NodeJS.ErrnoException;
    throw new StoreError(`cannot open the database of DATABASE_URL: ${message || code}`);
  }
  const adapter = new PrismaPg(pool, { schema, disposeExternalPool: true });
  const client = new PrismaClient({ adapter, transactionOptions }) as unknown as Client;
  return {
    dialect: "postgresql",
    run: (work) => Promise.resolve(work(client)).catch(unavailable),
    close: () => client.$disconnect(),
  };
}
