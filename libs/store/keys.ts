import { InputError, type Path } from "#model/input-error";

/** PostgreSQL cannot index more than about 2,700 bytes, and the plant's id needs its share. */
const KEY_BYTES = 2000;

export interface EventKey {
  source: string;
  id: string;
}

export function keyText({ source, id }: EventKey): string {
  return JSON.stringify([source, id]);
}

/** Whether both databases give this text back as it is. */
export function isStorable(text: string): boolean {
  return text.isWellFormed() && !text.includes("\0");
}

export function requireStorable(text: string, path: Path): void {
  if (!isStorable(text)) throw new InputError(path, "must not hold a NUL character or half of a surrogate pair");
}

/** A key that the database refuses or alters would fail its event again on every retry. */
export function requireStorableKey({ source, id }: EventKey, path: Path): void {
  requireStorable(source, [...path, "source"]);
  requireStorable(id, [...path, "id"]);
  if (Buffer.byteLength(source + id) > KEY_BYTES)
    throw new InputError([...path, "id"], `may have at most ${KEY_BYTES} bytes together with the source`);
}
