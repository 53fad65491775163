import { FileError, type Fault } from "#formats/file-error";
import { InputError, type Path } from "#model/input-error";
import { ConflictError } from "#twin/intake/conflict-error";
import { TooLargeError } from "../security/limits.js";

/** The most special first. */
const KINDS = [ConflictError, TooLargeError, InputError];

/** A user's mistake as plain data. Between threads, an error keeps neither its class nor its place. */
export type PlainRefusal = { message: string } & (
  { errors: readonly Fault[] } | { kind: number; path: Path; reason: string }
);

/** Throws any other error on. */
export function plainRefusal(error: unknown): PlainRefusal {
  if (error instanceof FileError) return { message: error.message, errors: error.errors };
  if (!(error instanceof InputError)) throw error;
  const { message, path, reason } = error;
  return { message, kind: KINDS.findIndex((kind) => error instanceof kind), path, reason };
}

export function refusalError(refusal: PlainRefusal): Error {
  const error =
    "errors" in refusal ? new FileError(refusal.errors) : new KINDS[refusal.kind](refusal.path, refusal.reason);
  return Object.assign(error, { message: refusal.message });
}
