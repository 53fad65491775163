import { systemReason } from "#formats/file-error";
import { PrismaLibSql } from "@prisma/adapter-libsql";
import { access, constants, mkdir, statfs } from "node:fs/promises";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { transactionOptions, type Database } from "./database.js";
import { reasonOf, StoreError, unavailable } from "./errors.js";
import { PrismaClient } from "./generated/sqlite/client.js";

type Connection = ReturnType<PrismaLibSql["createClient"]>;

const FILES = ["shoptwin.db", "shoptwin.db-wal", "shoptwin.db-shm", "shoptwin.lock"];
/** With less, the next large batch may fail. */
const LEAST_FREE_BYTES = 256 * 1024;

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
  await requireWritable(folder);
  const unlock = isExclusive ? await lock(folder) : undefined;
  const client = new PrismaClient({ adapter: new OneConnection(fileIn(folder, "shoptwin.db")), transactionOptions });
  try {
    for (const pragma of ["busy_timeout = 5000", "journal_mode = WAL", "synchronous = FULL"])
      await client.$queryRawUnsafe(`PRAGMA ${pragma}`);
  } catch (error) {
    await unlock?.();
    throw new StoreError(`cannot open the database in ${folder}: ${reasonOf(error)}`);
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
    async requireRoom() {
      // Some file systems report no size at all. Root may also use the blocks that are kept in reserve.
      const { blocks, bfree, bavail, bsize } = await statfs(folder).catch(unavailable);
      const free = bsize * (process.getuid?.() === 0 ? bfree : bavail);
      if (blocks > 0 && free < LEAST_FREE_BYTES) unavailable(new Error(`the disk is full: ${free} bytes are left`));
    },
    async close() {
      await run(() => client.$disconnect()).finally(unlock);
    },
  };
}

/** Even a reader writes beside the database. SQLite would open a read-only file, and fail only at the first event. */
async function requireWritable(folder: string): Promise<void> {
  const refuse = (path: string, error: unknown): never => {
    const reason = (error as NodeJS.ErrnoException).code === "EROFS" ? "the disk is read-only" : systemReason(error);
    throw new StoreError(`cannot write to ${path}: ${reason}; make it writable, or name another --data folder`);
  };
  await mkdir(folder, { recursive: true }).catch((error: unknown) => refuse(folder, error));
  for (const path of [folder, ...FILES.map((name) => join(folder, name))]) {
    await access(path, constants.R_OK | constants.W_OK).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== "ENOENT") refuse(path, error);
    });
  }
}

/** SQLite's own file lock: the system lifts it when its process dies, so there is never a stale one. */
async function lock(folder: string): Promise<() => Promise<void>> {
  let file: Awaited<ReturnType<PrismaLibSql["connect"]>> | undefined;
  try {
    file = await new PrismaLibSql(fileIn(folder, "shoptwin.lock")).connect();
    await file.executeScript("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE; COMMIT");
  } catch (error) {
    await file?.dispose();
    throw new StoreError(
      /locked|busy|SocketTimeout/i.test(String(error))
        ? `another shoptwin is running on ${folder}; stop it, name another --data folder, or share a DATABASE_URL`
        : `cannot lock ${folder}: ${reasonOf(error)}`,
    );
  }
  return () => file.dispose();
}

function fileIn(folder: string, name: string): { url: string } {
  return { url: pathToFileURL(resolve(folder, name)).href };
}
