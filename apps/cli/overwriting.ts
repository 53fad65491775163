import type { Command } from "commander";
import { statSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "./exit.js";

const REQUIRED_TABLES = ["machines.csv", "routings.csv", "orders.csv"];

/** plant.xlsx and plan.xlsx are one letter apart, and a slip must not cost a planner their data. */
export function requireInputsKept(command: Command): void {
  const paths = command.args.flatMap((path) => [path, ...REQUIRED_TABLES.map((name) => join(path, name))]);
  const inputs = new Set(paths.map(identityOf).filter(Boolean));
  for (const option of command.options.filter(({ flags }) => flags.endsWith("<file>"))) {
    const file: unknown = command.getOptionValue(option.attributeName());
    if (typeof file === "string" && inputs.has(identityOf(file)))
      throw new UsageError(`${option.long} ${file} would overwrite the input; name another file`);
  }
}

/** The same for every path that leads to one file. */
function identityOf(path: string): string | undefined {
  try {
    const stat = statSync(path, { bigint: true });
    return stat.isFile() ? `${stat.dev}:${stat.ino}` : undefined;
  } catch {
    return undefined;
  }
}
