/** Something cannot be done just now. It may or may not have taken effect, and trying again is safe. */
export class UnavailableError extends Error {
  override readonly name: string = "UnavailableError";
}

/** A store that cannot be opened or read until someone mends its settings or upgrades. */
export class StoreError extends Error {
  override readonly name: string = "StoreError";
}

/** Clients and /health see these. The driver's own words can name hosts and files, so only the log gets them. */
const TROUBLES: [RegExp, string][] = [
  [/disk is full|SQLITE_FULL|no space left|disk quota|could not extend/i, "the database's disk is full"],
  [/disk I\/O error|SQLITE_IOERR/i, "the database cannot write to its disk, which may be full"],
  [/read-?only/i, "the database is read-only"],
  [/timeout|timed out|is locked/i, "the database did not answer in time"],
  [/ECONN|ENOTFOUND|EHOST|ENET|reach database|terminat|starting up|shutting down|closed/i, "cannot reach the database"],
];

export function unavailable(cause: unknown): never {
  const text = `${String(cause)} ${(cause as NodeJS.ErrnoException).code}`;
  const [, trouble = "the database did not do as asked"] = TROUBLES.find(([sign]) => sign.test(text)) ?? [];
  throw new UnavailableError(trouble, { cause });
}

/** What a driver said, without the call that Prisma puts before it. */
export function reasonOf(error: unknown): string {
  const { message, code } = (error instanceof UnavailableError ? error.cause : error) as NodeJS.ErrnoException;
  return message.trim().split("\n").at(-1) || String(code);
}
