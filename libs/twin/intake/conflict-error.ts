import { InputError } from "#model/input-error";

/** An event that is well formed, but does not fit what has happened in the plant. */
export class ConflictError extends InputError {
  override readonly name: string = "ConflictError";
}
