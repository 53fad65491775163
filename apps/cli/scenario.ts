import { inDocument, interpret, type Document } from "#formats/document";
import { readMapping, readScenarioDocument } from "#formats/files";
import type { ReadOptions } from "#formats/intake";
import { withPlaces } from "#formats/mentions";
import { InputError } from "#model/input-error";
import { buildShop, type Shop } from "#model/shop";
import type { ScenarioOptions } from "./options.js";
import { locator } from "./places.js";

export function onNote(note: string): void {
  console.error(note.startsWith("warning: ") ? note : `note: ${note}`);
}

/** Reads a command's scenario, and tells the user what was assumed on the way. */
export async function loadScenario(path: string, options: ScenarioOptions): Promise<Shop> {
  return (await loadDocument(path, options)).shop;
}

export async function loadDocument(
  path: string,
  options: ScenarioOptions & Pick<ReadOptions, "plant" | "onNote">,
): Promise<{ document: Document; shop: Shop }> {
  const document = await readDocument(path, options);
  return { document, shop: shopIn(document) };
}

/** The first half of loading: the data, which may not be valid. */
export async function readDocument(
  path: string,
  options: ScenarioOptions & Pick<ReadOptions, "plant" | "onNote">,
): Promise<Document> {
  const mapping = options.mapping === undefined ? undefined : await readMapping(options.mapping);
  return readScenarioDocument(path, { onNote, ...options, mapping });
}

/** The second half. From then on, messages name places in this document. */
export function shopIn(document: Document): Shop {
  const shop = interpret(document, buildShop);
  locator.message = (message) => withPlaces(message, document, shop);
  locator.error = (error) => {
    if (error.name === "ImpossibleError") return new Error(locator.message(error.message));
    const isInTables = error instanceof InputError && document.tables && error.path[0] in shop.scenario;
    return isInTables ? inDocument(document, error) : error;
  };
  return shop;
}

/** For the commands that go on, or end well, though an order cannot be made. */
export async function warnOfObstacles(document: Document, shop: Shop): Promise<void> {
  if (!document.tables) return;
  const { obstacleWarnings } = await import("#formats/obstacles");
  obstacleWarnings(document, shop).forEach(onNote);
}
