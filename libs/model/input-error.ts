import { distance } from "fastest-levenshtein";

export type Path = readonly (string | number)[];

/** A user's mistake: where it is in their data, and what is wrong there. */
export class InputError extends Error {
  override readonly name: string = "InputError";

  constructor(
    readonly path: Path,
    readonly reason: string,
    place: string = fieldName(path),
  ) {
    super(place ? `${place}: ${reason}` : reason);
  }
}

/** `orders[3].due`; given the data, also the ids on the way: `orders[3] (SO-7).due`. */
export function fieldName(path: Path, data?: unknown): string {
  let name = "";
  let node = data;
  for (const key of path) {
    node = child(node, key);
    const id = child(node, "id");
    if (typeof key === "string") name += (name ? "." : "") + abridged(key);
    else name += typeof id === "string" && id ? `[${key}] (${abridged(id)})` : `[${key}]`;
  }
  return name;
}

/** A message does not repeat megabytes. No valid id is cut. */
function abridged(text: string): string {
  return text.length > 2000 ? `${text.slice(0, 60)}…` : text;
}

function child(node: unknown, key: string | number): unknown {
  return typeof node === "object" && node !== null ? (node as Record<string | number, unknown>)[key] : undefined;
}

/** Runs a reader of `data`, and adds the data's ids to the place of any mistake that it finds. */
export function reading<T>(data: unknown, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) throw new InputError(error.path, error.reason, fieldName(error.path, data));
    throw error;
  }
}

/** `unknown machine "M22"; did you mean "M2"?` */
export function unknownName(what: string, name: string, known: Iterable<string>): string {
  const names = [...known];
  const reach = Math.max(2, name.length / 2);
  const distances = names.map((other) =>
    name.length - other.length > reach ? Infinity : distance(name.toLowerCase(), other.toLowerCase()),
  );
  const closest = distances.reduce((best, value, index) => (value < distances[best] ? index : best), 0);
  const fault = `unknown ${what} ${JSON.stringify(abridged(name))}`;
  if (distances[closest] <= reach) return `${fault}; did you mean "${names[closest]}"?`;
  return names.length > 0 && names.length <= 16 ? `${fault}; expected one of ${names.join(", ")}` : fault;
}

export function resolveId<T>(known: ReadonlyMap<string, T>, what: string, id: string, path: Path): T {
  const found = known.get(id);
  if (found === undefined) throw new InputError(path, unknownName(what, id, known.keys()));
  return found;
}

export function requireUniqueIds(items: readonly { id: string }[], path: Path, seen: Set<string> = new Set()): void {
  items.forEach(({ id }, index) => {
    if (seen.has(id)) throw new InputError([...path, index, "id"], `the id "${id}" is used twice`);
    seen.add(id);
  });
}
