import type { PrismaClient } from "./generated/sqlite/client.js";
import type { Presence } from "./presence.js";

/** Both clients are generated from the same models, so one type serves for both. */
export type Client = PrismaClient;

/** A large batch on a slow disk must not run into Prisma's default of five seconds. */
export const transactionOptions = { maxWait: 10_000, timeout: 120_000 };

/** What differs between SQLite and PostgreSQL. */
export interface Database {
  readonly dialect: "sqlite" | "postgresql";
  /** Any failure comes back as an UnavailableError. */
  run<T>(work: (client: Client) => PromiseLike<T>): Promise<T>;
  /** Fails if the disk is known to be full. */
  requireRoom?(): Promise<void>;
  /** Only a database that servers can share has it. */
  presence?<Notice>(onNotice: (notice: Notice) => void): Presence<Notice>;
  close(): Promise<void>;
}
