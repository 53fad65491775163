import { createHash, randomUUID } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import type { Client, Database } from "./database.js";
import { reasonOf, StoreError } from "./errors.js";

type Transaction = Pick<Client, "$executeRawUnsafe" | "$queryRawUnsafe">;

/** The table of applied migrations. In PostgreSQL, Prisma's name for it may belong to another application. */
export const HISTORY = { sqlite: "_prisma_migrations", postgresql: "_shoptwin_migrations" };
const MIGRATIONS = new URL("prisma/migrations/", import.meta.resolve("shoptwin/package.json"));
/** Any number that other users of PostgreSQL's advisory locks are unlikely to pick. */
const MIGRATION_LOCK = 0x73686f70;

/**
 * Applies the migrations that a database lacks, all or none. `prisma migrate` would download an engine, so this does
 * its job. Servers that start together take turns.
 */
export async function migrate({ dialect, run }: Database): Promise<void> {
  const folder = new URL(`${dialect}/`, MIGRATIONS);
  const known = (await readdir(folder)).sort();
  const moment = dialect === "sqlite" ? "DATETIME" : "TIMESTAMPTZ";
  const history = `"${HISTORY[dialect]}"`;
  const unknown = await run((client) =>
    client.$transaction(async (transaction) => {
      if (dialect === "postgresql") await transaction.$executeRaw`SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`;
      await transaction.$executeRawUnsafe(`CREATE TABLE IF NOT EXISTS ${history} (
        "id" TEXT NOT NULL PRIMARY KEY, "checksum" TEXT NOT NULL, "finished_at" ${moment},
        "migration_name" TEXT NOT NULL, "logs" TEXT, "rolled_back_at" ${moment},
        "started_at" ${moment} NOT NULL DEFAULT current_timestamp, "applied_steps_count" INTEGER NOT NULL DEFAULT 0)`);
      if (dialect === "postgresql") await takeOverHistory(transaction);
      const rows = await transaction.$queryRawUnsafe<{ name: string }[]>(
        `SELECT "migration_name" AS "name" FROM ${history}`,
      );
      const applied = rows.map(({ name }) => name);
      const newer = applied.find((name) => !known.includes(name));
      if (newer) return newer;
      for (const name of known.filter((own) => !applied.includes(own))) {
        const sql = await readFile(new URL(`${name}/migration.sql`, folder), "utf8");
        for (const statement of sql.split(/;\s*$/m))
          if (statement.trim()) await transaction.$executeRawUnsafe(statement);
        await transaction.$executeRawUnsafe(`
          INSERT INTO ${history} ("id", "checksum", "migration_name", "finished_at", "applied_steps_count")
          VALUES ('${randomUUID()}', '${createHash("sha256").update(sql).digest("hex")}', '${name}', current_timestamp, 1)`);
      }
      return undefined;
    }),
  ).catch((error: unknown) => {
    const reason = reasonOf(error);
    const way = /already exists/.test(reason)
      ? "; add ?schema=shoptwin to DATABASE_URL to keep clear of others' tables"
      : "";
    throw new StoreError(`cannot bring the database up to date: ${reason}${dialect === "postgresql" ? way : ""}`);
  });
  if (unknown)
    throw new StoreError(`the database was written by a newer shoptwin (migration ${unknown}); upgrade to open it`);
}

/** Release 0.1.0 noted its migrations in Prisma's table. Without those rows it refuses the database, as it should. */
async function takeOverHistory(transaction: Transaction): Promise<void> {
  const [{ isDue }] = await transaction.$queryRawUnsafe<{ isDue: boolean }[]>(`
    SELECT to_regclass('"Entry_plant_source_eventId_key"') IS NOT NULL AND to_regclass('_prisma_migrations') IS NOT NULL
      AND NOT EXISTS (SELECT FROM ${HISTORY.postgresql}) AS "isDue"`);
  if (!isDue) return;
  const columns = "id, checksum, finished_at, migration_name, started_at, applied_steps_count";
  await transaction.$executeRawUnsafe(`
    WITH moved AS (
      DELETE FROM _prisma_migrations WHERE migration_name IN ('0001_event_log', '0002_operations') RETURNING ${columns})
    INSERT INTO ${HISTORY.postgresql} (${columns}) SELECT * FROM moved`);
}
