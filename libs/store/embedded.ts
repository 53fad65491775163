import { PrismaLibSql } from "@prisma/adapter-libsql";
import { mkdir } from "node:fs/promises";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { transactionOptions, unavailable, type Database } from "./database.js";
import { StoreError } from "./errors.js";
import { PrismaClient } from "./generated/sqlite/client.js";

type Connection = ReturnType<PrismaLibSql["createClient"]>;

/**
 * The stock driver opens a new connection for each transaction. That connection has lost our pragmas, and its files
 * stay open until a garbage collection. This one stays on the first connection.
 */
class OneConnection extends PrismaLibSql {
  override createClient(config: Parameters<PrismaLibSql["createClient"]>[0]): Connection {
    const connection = super.createClient(config);
    const transaction = async (): Promise<unknown> => {
      await connection.execute("BEGIN IMMEDIATE");
      return {
        execute: connection.execute.bind(connection),
        // This call also rolls back if the commit fails.
        commit: () => connection.executeMultiple("COMMIT"),
        rollback: () => connection.executeMultiple("ROLLBACK"),
      };
    };
    return Object.assign(connection, { transaction });
  }
}

/** SQLite in a folder. An exclusive opening shuts out every other exclusive one, but no reader. */
export async function openEmbedded(folder: string, isExclusive: boolean): Promise<Database> {
  await mkdir(folder, { recursive: true });
  const unlock = isExclusive ? await lock(folder) : undefined;
  const client = new PrismaClient({ adapter: new OneConnection(fileIn(folder, "shoptwin.db")), transactionOptions });
  try {
    for (const pragma of ["busy_timeout = 5000", "journal_mode = WAL", "synchronous = FULL"])
      await client.$queryRawUnsafe(`PRAGMA ${pragma}`);
  } catch (error) {
    await unlock?.();
    const reason = (error as Error).message.trim().split("\n").at(-1);
    throw new StoreError(`cannot open the database in ${folder}: ${reason}`);
  }
  // The one connection must not mix a transaction with other statements.
  let queue: Promise<unknown> = Promise.resolve();
  const run: Database["run"] = (work) => {
    const result = queue.then(() => work(client)).catch(unavailable);
    queue = result.catch(() => undefined);
    return result;
  };
  return {
    dialect: "sqlite",
    run,
    async close() {
      await run(() => client.$disconnect());
      await unlock?.();
    },
  };
}

/** SQLite's own file lock: the system lifts it when its process dies, so there is never a stale one. */
async function lock(folder: string): Promise<() => Promise<void>> {
  const file = await new PrismaLibSql(fileIn(folder, "shoptwin.lock")).connect();
  try {
    await file.executeScript("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE; COMMIT");
  } catch (error) {
    await file.dispose();
    throw new StoreError(
      /locked|busy|SocketTimeout/i.test(String(error))
        ? `another shoptwin is running on ${folder}; stop it, name another --data folder, or share a DATABASE_URL`
        : `cannot lock ${folder}: ${(error as Error).message}`,
    );
  }
  return () => file.dispose();
}

function fileIn(folder: string, name: string): { url: string } {
  return { url: pathToFileURL(resolve(folder, name)).href };
}
