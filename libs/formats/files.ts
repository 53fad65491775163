import type { Order } from "#model/order";
import { parsePlan, type StatedPlan } from "#model/plan";
import { buildShop, type Shop } from "#model/shop";
import { readFile, stat } from "node:fs/promises";
import { parse as parsePath } from "node:path";
import { parseClassic, type ClassicFormat } from "./classic.js";
import { interpret, type Document } from "./document.js";
import { FileError, systemReason } from "./file-error.js";
import { parseJson } from "./json.js";
import { decodeText } from "./text.js";

const MAX_MEGABYTES = 200;

export async function readScenario(file: string, from?: ClassicFormat): Promise<Shop> {
  return interpret(await readDocument(file, from), buildShop);
}

export async function readPlan(file: string, shop: Shop): Promise<{ plan: StatedPlan; orders: readonly Order[] }> {
  return interpret(await readDocument(file), (data) => parsePlan(shop, data));
}

/** JSON or YAML by the file's extension or, failing that, its first character; or a classic format if one is named. */
export async function readDocument(file: string, from?: ClassicFormat): Promise<Document> {
  const text = decodeText(await readBytes(file), file);
  const { name, ext } = parsePath(file);
  if (text.trim() === "") throw new FileError(file, "is empty");
  if (from) return { file, data: parseClassic(text, file, from, name), locate: () => undefined };
  if (
    /^\d+[ \t]+\d+([ \t]|$)/.test(
      text
        .split("\n", 100)
        .find((line) => !/^\s*(#|$)/.test(line))
        ?.trim() ?? "",
    )
  ) {
    throw new FileError(file, "looks like a classic benchmark file; add --from jsp or --from fjsp");
  }
  if (!/^\.ya?ml$/i.test(ext) && (/^\.json$/i.test(ext) || /^\s*[{[]/.test(text))) return parseJson(text, file);
  // The YAML parser takes a while to load, and most runs do not need it.
  return (await import("./yaml.js")).parseYaml(text, file);
}

async function readBytes(file: string): Promise<Uint8Array> {
  try {
    if ((await stat(file)).size <= MAX_MEGABYTES * 2 ** 20) return await readFile(file);
  } catch (error) {
    throw new FileError(file, systemReason(error));
  }
  throw new FileError(file, `is larger than ${MAX_MEGABYTES} MB`);
}
