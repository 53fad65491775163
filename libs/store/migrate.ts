import { createHash, randomUUID } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import type { Database } from "./database.js";
import { StoreError } from "./errors.js";

const MIGRATIONS = new URL("prisma/migrations/", import.meta.resolve("shoptwin/package.json"));
/** Any number that other users of PostgreSQL's advisory locks are unlikely to pick. */
const MIGRATION_LOCK = 0x73686f70;

/**
 * Applies the migrations that a database lacks, all or none. `prisma migrate` would download an engine, so this does
 * its job and keeps its table. Servers that start together take turns.
 */
export async function migrate({ dialect, run }: Database): Promise<void> {
  const folder = new URL(`${dialect}/`, MIGRATIONS);
  const known = (await readdir(folder)).sort();
  const moment = dialect === "sqlite" ? "DATETIME" : "TIMESTAMPTZ";
  const unknown = await run((client) =>
    client.$transaction(async (transaction) => {
      if (dialect === "postgresql") await transaction.$executeRaw`SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`;
      await transaction.$executeRawUnsafe(`CREATE TABLE IF NOT EXISTS "_prisma_migrations" (
        "id" TEXT NOT NULL PRIMARY KEY, "checksum" TEXT NOT NULL, "finished_at" ${moment},
        "migration_name" TEXT NOT NULL, "logs" TEXT, "rolled_back_at" ${moment},
        "started_at" ${moment} NOT NULL DEFAULT current_timestamp, "applied_steps_count" INTEGER NOT NULL DEFAULT 0)`);
      const rows = await transaction.$queryRaw<{ name: string }[]>`
        SELECT "migration_name" AS "name" FROM "_prisma_migrations"`;
      const applied = rows.map(({ name }) => name);
      const newer = applied.find((name) => !known.includes(name));
      if (newer) return newer;
      for (const name of known.filter((own) => !applied.includes(own))) {
        const sql = await readFile(new URL(`${name}/migration.sql`, folder), "utf8");
        for (const statement of sql.split(/;\s*$/m))
          if (statement.trim()) await transaction.$executeRawUnsafe(statement);
        await transaction.$executeRaw`
          INSERT INTO "_prisma_migrations" ("id", "checksum", "migration_name", "finished_at", "applied_steps_count")
          VALUES (${randomUUID()}, ${createHash("sha256").update(sql).digest("hex")}, ${name}, current_timestamp, 1)`;
      }
      return undefined;
    }),
  ).catch(({ cause }: Error) => {
    throw new StoreError(`cannot bring the database up to date: ${(cause as Error).message.trim().split("\n").at(-1)}`);
  });
  if (unknown)
    throw new StoreError(`the database was written by a newer shoptwin (migration ${unknown}); upgrade to open it`);
}
