import { parseJson } from "#formats/json";
import { decodeText } from "#formats/text";
import { parseYaml } from "#formats/yaml";
import { InputError } from "#model/input-error";
import { UnsupportedMediaTypeException } from "@nestjs/common";
import type { Request } from "express";
import { LIMITS, TooLargeError } from "../security/limits.js";

/** Reads a request's body with the same readers as a file, so that it gets the same errors. */
export function bodyOf(request: Request): unknown {
  const text = Buffer.isBuffer(request.body) ? decodeText(request.body, "body") : "";
  if (text.trim() === "") throw new InputError([], "the request has no body");
  if (request.is(["json", "+json"])) return parseJson(text, "body").data;
  if (request.is(["application/yaml", "application/x-yaml", "text/yaml"])) {
    if (text.length <= LIMITS.yamlBytes) return parseYaml(text, "body").data;
    throw new TooLargeError([], `YAML may have at most ${LIMITS.yamlBytes} bytes; send it as JSON`);
  }
  throw new UnsupportedMediaTypeException("send the body as application/json or application/yaml");
}
