import { createHash, randomUUID } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import type { PrismaClient } from "./generated/client.js";

const MIGRATIONS = new URL("prisma/migrations/sqlite/", import.meta.resolve("shoptwin/package.json"));

/**
 * Applies the migrations that a database lacks, each in one transaction. `prisma migrate` would download an engine,
 * so this does its job and keeps its table.
 */
export async function migrate(client: PrismaClient): Promise<void> {
  await client.$executeRaw`CREATE TABLE IF NOT EXISTS "_prisma_migrations" (
    "id" TEXT NOT NULL PRIMARY KEY, "checksum" TEXT NOT NULL, "finished_at" DATETIME, "migration_name" TEXT NOT NULL,
    "logs" TEXT, "rolled_back_at" DATETIME, "started_at" DATETIME NOT NULL DEFAULT current_timestamp,
    "applied_steps_count" INTEGER NOT NULL DEFAULT 0)`;
  const rows = await client.$queryRaw<{ migration_name: string }[]>`SELECT "migration_name" FROM "_prisma_migrations"`;
  const applied = rows.map((row) => row.migration_name);
  const known = (await readdir(MIGRATIONS)).sort();
  const unknown = applied.find((name) => !known.includes(name));
  if (unknown)
    throw new Error(`the database was written by a newer shoptwin (migration ${unknown}); upgrade to open it`);
  for (const name of known.filter((own) => !applied.includes(own))) {
    const sql = await readFile(new URL(`${name}/migration.sql`, MIGRATIONS), "utf8");
    const checksum = createHash("sha256").update(sql).digest("hex");
    await client.$transaction([
      ...sql
        .split(/;\s*$/m)
        .filter((statement) => statement.trim())
        .map((statement) => client.$executeRawUnsafe(statement)),
      client.$executeRaw`INSERT INTO "_prisma_migrations" ("id", "checksum", "migration_name", "finished_at", "applied_steps_count")
        VALUES (${randomUUID()}, ${checksum}, ${name}, current_timestamp, 1)`,
    ]);
  }
}
