import { InputError, type Path } from "#model/input-error";
import { FileError } from "./file-error.js";
import { parseJson } from "./json.js";
import { decodeText } from "./text.js";

const REQUIRED = ["specversion", "id", "source", "type"] as const;
const ATTRIBUTES = [...REQUIRED, "time"] as const;

/** What a message's headers say of a CloudEvent in binary mode. */
export interface EventHeaders {
  /** What their names begin with: `ce-` in HTTP, and `ce_` in Kafka. */
  prefix: string;
  attributes: Partial<Record<(typeof ATTRIBUTES)[number], string>>;
}

/** Undefined unless the message is in binary mode. `header` gives a value by its name in lower case. */
export function eventHeaders(prefix: string, header: (name: string) => string | undefined): EventHeaders | undefined {
  if (header("content-type")?.toLowerCase().startsWith("application/cloudevents")) return undefined;
  const attributes = Object.fromEntries(ATTRIBUTES.map((name) => [name, header(prefix + name)]));
  return REQUIRED.some((name) => attributes[name]) ? { prefix, attributes } : undefined;
}

/** A message's CloudEvent with its `data`, whichever way it came; or an array of them. Not yet checked. */
export function cloudEventsIn(body: unknown, headers?: EventHeaders): unknown {
  if (Array.isArray(body)) return body.map((event, index) => withData(event, [index]));
  // A gateway may add headers to an event that is whole in its body. No event's data has this key.
  if (!headers || (isObject(body) && "specversion" in body)) return withData(body, []);
  const missing = REQUIRED.find((name) => !headers.attributes[name]);
  if (missing) throw new InputError([headers.prefix + missing], "this header is missing");
  return { ...headers.attributes, data: body };
}

function withData(event: unknown, at: Path): unknown {
  if (!isObject(event) || (event.data ?? null) !== null || (event.data_base64 ?? null) === null) return event;
  const { data_base64: encoded, ...envelope } = event;
  const path = [...at, "data_base64"];
  // Buffer would skip what is not base64, and read the rest.
  if (typeof encoded !== "string" || !/^[\w+/\s-]*=?=?$/.test(encoded.trim()))
    throw new InputError(path, "is not base64");
  try {
    return { ...envelope, data: parseJson(decodeText(Buffer.from(encoded, "base64"), "data"), "data").data };
  } catch (error) {
    throw error instanceof FileError ? new InputError(path, `must hold JSON; ${error.message}`) : error;
  }
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}
