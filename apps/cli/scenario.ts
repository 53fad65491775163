import { readScenario } from "#formats/files";
import type { Shop } from "#model/shop";
import type { ScenarioOptions } from "./options.js";

export function onNote(note: string): void {
  console.error(`note: ${note}`);
}

/** Reads a command's scenario, and tells the user what was assumed on the way. */
export function loadScenario(path: string, options: ScenarioOptions): Promise<Shop> {
  return readScenario(path, { ...options, onNote });
}
