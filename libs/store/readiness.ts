import { randomBytes, randomUUID } from "node:crypto";
import type { Database } from "./database.js";

/** The size of a trial write. A small one can fit into the room that is left in the files of a full disk. */
const TRIAL_BYTES = { least: 64 * 1024, most: 1024 * 1024 };

/** Finds out whether the log can be written. One that can be read may still be locked, read-only or out of room. */
export class Readiness {
  /** The size of the last write, if it failed. */
  private failedBytes?: number;
  private checking?: Promise<void>;

  constructor(private readonly database: Database) {}

  noteSuccess(): void {
    this.failedBytes = undefined;
  }

  noteFailure(bytes: number): void {
    this.failedBytes = bytes;
  }

  /** Callers share the check under way, so that a stall does not use up the connections. */
  check(): Promise<void> {
    return (this.checking ??= this.tryOut().finally(() => (this.checking = undefined)));
  }

  private async tryOut(): Promise<void> {
    const { database, failedBytes } = this;
    await database.requireRoom?.();
    await database.run((client) => client.$executeRaw`INSERT INTO "Entry" SELECT * FROM "Entry" WHERE 1 = 0`);
    if (failedBytes === undefined) return;
    // A server that is not ready gets no requests, so no real write may come to show that the trouble is over.
    const bytes = Math.min(TRIAL_BYTES.most, Math.max(TRIAL_BYTES.least, failedBytes));
    const body = randomBytes(bytes).toString("base64");
    const data = { id: randomUUID(), plant: "", createdAt: new Date(), body, answer: "" };
    await database.run(({ request }) => request.createMany({ data }));
    await database.run(({ request }) => request.deleteMany({ where: { plant: "" } }));
    this.noteSuccess();
  }
}
