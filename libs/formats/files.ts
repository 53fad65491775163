import type { Order } from "#model/order";
import { parse } from "#model/parse";
import { parsePlan, type StatedPlan } from "#model/plan";
import { buildShop, type Shop } from "#model/shop";
import { tableMappingSchema } from "#model/table-mapping";
import { createReadStream } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { interpret, type Document } from "./document.js";
import { FileError, systemReason } from "./file-error.js";
import { documentOf, scenarioDocument, type ReadOptions } from "./intake.js";
import { hasTableEnding, type Source } from "./source.js";

const MAX_MEGABYTES = 100;

export async function readScenario(path: string, options: ReadOptions = {}): Promise<Shop> {
  return interpret(await readScenarioDocument(path, options), buildShop);
}

/** A scenario file, a workbook, or a folder of tables. */
export async function readScenarioDocument(path: string, options: ReadOptions = {}): Promise<Document> {
  const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
  return scenarioDocument(isFolder ? await readFolder(path, options) : await readSource(path), path, options);
}

export async function readPlan(file: string, shop: Shop): Promise<{ plan: StatedPlan; orders: readonly Order[] }> {
  return interpret(await readDocument(file), (data) => parsePlan(shop, data));
}

/** What the headers of a user's tables mean, from a small file in JSON or YAML. */
export async function readMapping(file: string): Promise<ReadOptions["mapping"]> {
  return interpret(await readDocument(file), (data) => parse(tableMappingSchema, data));
}

/** JSON or YAML. */
export async function readDocument(file: string): Promise<Document> {
  return documentOf(await readSource(file));
}

async function readFolder(folder: string, { onNote }: ReadOptions): Promise<Source[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error: unknown) => {
    throw new FileError(folder, systemReason(error));
  });
  const sources: Source[] = [];
  for (const { name } of entries.filter((entry) => !entry.isDirectory()).sort((a, b) => (a.name < b.name ? -1 : 1))) {
    // Office programs keep such files beside those that they have open.
    if (/^(\.|~\$)/.test(name)) continue;
    if (hasTableEnding(name) || /\.txt$/i.test(name)) sources.push(await readSource(join(folder, name)));
    else onNote?.(`${join(folder, name)}: not read, being neither a CSV file nor a workbook`);
  }
  return sources;
}

/** Counts as it reads, since a pipe does not know its size. */
export async function readSource(name: string): Promise<Source> {
  const chunks: Buffer[] = [];
  const tooLarge = new FileError(name, `is larger than ${MAX_MEGABYTES} MB`);
  try {
    let size = 0;
    if ((await stat(name)).size > MAX_MEGABYTES * 2 ** 20) throw tooLarge;
    for await (const chunk of createReadStream(name, { highWaterMark: 2 ** 20 }) as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > MAX_MEGABYTES * 2 ** 20) throw tooLarge;
      chunks.push(chunk);
    }
  } catch (error) {
    throw error === tooLarge ? error : new FileError(name, systemReason(error));
  }
  return { name, bytes: Buffer.concat(chunks) };
}
