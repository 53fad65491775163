import { InputError, type Path } from "#model/input-error";
import { FileError, type Position } from "./file-error.js";

/** Real files nest about ten levels deep. Far deeper ones would only overflow a parser's stack. */
export const MAX_DEPTH = 64;

/** The data of a file, with a way back from any part of it to its place in the text. */
export interface Document {
  readonly file: string;
  readonly data: unknown;
  /** The position of the value at the path, or of the nearest value that contains it. */
  locate(path: Path): Position | undefined;
}

/** Runs a reader of the document's data, and adds the line and column to any mistake that it finds. */
export function interpret<T>(document: Document, read: (data: unknown) => T): T {
  try {
    return read(document.data);
  } catch (error) {
    if (error instanceof InputError) throw new FileError(document.file, error.message, document.locate(error.path));
    throw error;
  }
}
