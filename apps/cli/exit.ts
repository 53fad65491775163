export const EXIT = { done: 0, brokenRules: 1, invalid: 2, noPlan: 3, crashed: 70 };

/** A mistake in how the command was called. */
export class UsageError extends Error {
  override readonly name: string = "UsageError";
}

// By name, so that no command loads another's libraries, and errors from worker threads are known too.
const CODES: Record<string, number> = {
  UsageError: EXIT.invalid,
  FileError: EXIT.invalid,
  InputError: EXIT.invalid,
  ConflictError: EXIT.invalid,
  StoreError: EXIT.invalid,
  UnavailableError: EXIT.invalid,
  ImpossibleError: EXIT.noPlan,
};

export function exitCodeOf(error: unknown): number {
  return CODES[(error as Error).name] ?? EXIT.crashed;
}
