/** A fault in a user's file. The message begins with the file's name and, where known, line and column. */
export class FileError extends Error {
  override readonly name: string = "FileError";

  constructor(file: string, reason: string, position?: Position) {
    super(`${position ? `${file}:${position.line}:${position.column}` : file}: ${reason}`);
  }
}

export interface Position {
  line: number;
  column: number;
}

export function positionAt(text: string, offset: number): Position {
  const before = text.slice(0, offset);
  return { line: before.split("\n").length, column: offset - before.lastIndexOf("\n") };
}

/** Why the system refused a file, in plain words. */
export function systemReason(error: unknown): string {
  const { code = "", message } = error as NodeJS.ErrnoException;
  const reasons: Record<string, string> = {
    ENOENT: "no such file or folder",
    EISDIR: "is a folder, not a file",
    EACCES: "permission denied",
    ENOSPC: "the disk is full",
  };
  return reasons[code] ?? message;
}
