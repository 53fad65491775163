import { fieldName, InputError, type Path } from "#model/input-error";
import { FileError, placeText, type Fault, type Position } from "./file-error.js";

/** Real files nest about ten levels deep. Far deeper ones would only overflow a parser's stack. */
export const MAX_DEPTH = 64;

/** The data of a file, with a way back from any part of it to its place in the text. */
export interface Document {
  readonly file: string;
  readonly data: unknown;
  /** The position of the value at the path, or of the nearest value that contains it. */
  locate(path: Path): Position | undefined;
  /** Only where the data was made of tables, whose users know neither its paths nor its keys. */
  readonly tables?: {
    placeOf(path: Path): Omit<Fault, "message"> | undefined;
    /** A message with columns in place of keys. */
    reword(message: string): string;
  };
}

/** Runs a reader of the document's data, and adds the line and column to any mistake that it finds. */
export function interpret<T>(document: Document, read: (data: unknown) => T): T {
  try {
    return read(document.data);
  } catch (error) {
    throw error instanceof InputError ? inDocument(document, error) : error;
  }
}

/** A mistake in the document's data, at its place in the file. */
export function inDocument({ file, locate, tables }: Document, { path, reason, message }: InputError): FileError {
  if (!tables) return new FileError(file, message, locate(path));
  return new FileError([{ ...(tables.placeOf(path) ?? { file }), message: tables.reword(reason) }]);
}

/** Where the user wrote a part of the data. */
export function placeIn({ file, locate, tables }: Document, path: Path): string | undefined {
  const place = tables?.placeOf(path);
  if (tables) return place && placeText(place);
  const position = locate(path);
  return position && `${file}:${position.line}:${position.column}, ${fieldName(path)}`;
}
