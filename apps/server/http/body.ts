import { eventHeaders } from "#formats/cloud-events";
import type { Source } from "#formats/source";
import { InputError } from "#model/input-error";
import { UnsupportedMediaTypeException } from "@nestjs/common";
import type { Request } from "express";
import { isUtf8 } from "node:buffer";
import { LIMITS, TooLargeError } from "../security/limits.js";
import type { Body } from "../uploads/bodies.js";

const YAML = ["application/yaml", "application/x-yaml", "text/yaml"];

export function bytesOf(request: Request): Uint8Array {
  return Buffer.isBuffer(request.body) ? request.body : Buffer.alloc(0);
}

/** A JSON or YAML body, for the UploadsService to read. */
export function unreadBody(request: Request): Body {
  return bodyIn(request, Boolean(request.is(["json", "+json"])));
}

/** JSON or YAML, or else a table or workbook under this name. */
export function unreadFile(request: Request, name: string): Body | Source {
  if (request.is(["json", "+json", ...YAML])) return unreadBody(request);
  if (bytesOf(request).length === 0) throw new InputError([], "the request has no body");
  return { name, bytes: bytesOf(request) };
}

/** CloudEvents in structured, batched or binary mode. */
export function unreadEvents(request: Request): Body {
  const headers = eventHeaders("ce-", (name) => headerText(request.get(name)));
  // In binary mode the content type is the data's own, which senders may leave out.
  return headers ? { ...bodyIn(request, true), eventHeaders: headers } : unreadBody(request);
}

function bodyIn(request: Request, mayBeJson: boolean): Body {
  const bytes = bytesOf(request);
  if (bytes.length === 0) throw new InputError([], "the request has no body");
  if (request.is(YAML)) {
    if (bytes.length <= LIMITS.yamlBytes) return { bytes, syntax: "yaml" };
    throw new TooLargeError([], `YAML may have at most ${LIMITS.yamlBytes} bytes; send it as JSON`);
  }
  if (mayBeJson) return { bytes, syntax: "json" };
  throw new UnsupportedMediaTypeException("send the body as application/json or application/yaml");
}

/** CloudEvents may quote a header's value, and percent-encodes its UTF-8. Not every sender does the latter. */
function headerText(value: string | undefined): string | undefined {
  if (value === undefined) return undefined;
  const unquoted = /^".*"$/.test(value) ? value.slice(1, -1).replace(/\\(.)/g, "$1") : value;
  const unescaped = unquoted.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  const bytes = Buffer.from(unescaped, "latin1");
  return isUtf8(bytes) ? bytes.toString() : unquoted;
}
