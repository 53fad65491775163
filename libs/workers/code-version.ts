import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";

let version: string | undefined;

/**
 * A hash of all code that shapes a state or a result. Two processes with the same version can swap states, and nobody
 * has to remember to raise a number when that code changes.
 */
export function codeVersion(): string {
  if (version) return version;
  const hash = createHash("sha256");
  for (const library of ["model", "planner", "simulation", "twin"]) {
    const folder = new URL(`dist/libs/${library}/`, import.meta.resolve("shoptwin/package.json"));
    const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".js"));
    for (const name of files.sort()) hash.update(readFileSync(new URL(name, folder)));
  }
  return (version = hash.digest("hex").slice(0, 16));
}
