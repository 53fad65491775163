import { cloudEventsIn, eventHeaders } from "#formats/cloud-events";
import { parseJson } from "#formats/json";
import { decodeText } from "#formats/text";
import { parseYaml } from "#formats/yaml";
import { InputError } from "#model/input-error";
import { UnsupportedMediaTypeException } from "@nestjs/common";
import type { Request } from "express";
import { isUtf8 } from "node:buffer";
import { LIMITS, TooLargeError } from "../security/limits.js";

/** Reads a request's body with the same readers as a file, so that it gets the same errors. */
export function bodyOf(request: Request, { isJsonByDefault = false } = {}): unknown {
  const text = Buffer.isBuffer(request.body) ? decodeText(request.body, "body") : "";
  if (text.trim() === "") throw new InputError([], "the request has no body");
  if (request.is(["json", "+json"])) return parseJson(text, "body").data;
  if (request.is(["application/yaml", "application/x-yaml", "text/yaml"])) {
    if (text.length <= LIMITS.yamlBytes) return parseYaml(text, "body").data;
    throw new TooLargeError([], `YAML may have at most ${LIMITS.yamlBytes} bytes; send it as JSON`);
  }
  if (isJsonByDefault) return parseJson(text, "body").data;
  throw new UnsupportedMediaTypeException("send the body as application/json or application/yaml");
}

/** The CloudEvents of a request, in structured, batched or binary mode. */
export function eventsOf(request: Request): unknown {
  const headers = eventHeaders("ce-", (name) => headerText(request.get(name)));
  // In binary mode the content type is the data's own, which senders may leave out.
  return cloudEventsIn(bodyOf(request, { isJsonByDefault: headers !== undefined }), headers);
}

/** CloudEvents may quote a header's value, and percent-encodes its UTF-8. Not every sender does the latter. */
function headerText(value: string | undefined): string | undefined {
  if (value === undefined) return undefined;
  const unquoted = /^".*"$/.test(value) ? value.slice(1, -1).replace(/\\(.)/g, "$1") : value;
  const unescaped = unquoted.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  const bytes = Buffer.from(unescaped, "latin1");
  return isUtf8(bytes) ? bytes.toString() : unquoted;
}
