import { FileError, systemReason } from "#formats/file-error";
import { access, constants, stat, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import type { ResultOptions } from "./options.js";

/** Fails now for a file that could not be written once the work is done. */
export async function requireWritable(...files: (string | undefined)[]): Promise<void> {
  for (const file of files) {
    if (file === undefined) continue;
    const existing = await stat(file).catch(() => undefined);
    if (existing?.isDirectory()) throw new FileError(file, "is a folder, not a file");
    await access(existing ? file : dirname(file), constants.W_OK).catch((error: unknown) => {
      throw new FileError(file, `cannot be written: ${systemReason(error)}`);
    });
  }
}

export async function write(file: string, content: string | Uint8Array): Promise<void> {
  await writeFile(file, content).catch((error: unknown) => {
    throw new FileError(file, `cannot be written: ${systemReason(error)}`);
  });
}

/** Hands a result over as the options ask. With --json, standard output holds the JSON and nothing else. */
export async function deliver({ out, json }: ResultOptions, result: object, summary: readonly string[]): Promise<void> {
  if (out) await write(out, jsonText(result));
  if (json) process.stdout.write(jsonText(result));
  (json ? console.error : console.log)([...summary, ...(out ? [`Written to ${out}`] : [])].join("\n"));
}

/** One line for each entry of a top-level list, which keeps large results short and easy to search. */
function jsonText(result: object): string {
  const members = Object.entries(result).flatMap(([key, value]: [string, unknown]) => {
    if (value === undefined) return [];
    const isList = Array.isArray(value) && typeof value[0] === "object";
    const text = isList
      ? `[\n${value.map((item) => `    ${JSON.stringify(item)}`).join(",\n")}\n  ]`
      : JSON.stringify(value);
    return [`  ${JSON.stringify(key)}: ${text}`];
  });
  return `{\n${members.join(",\n")}\n}\n`;
}

/** The first column is set left, the others right. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row
      .map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column])))
      .join("  ")
      .trimEnd(),
  );
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** A line on standard error that rewrites itself on a terminal, and elsewhere repeats every few seconds. */
export class ProgressLine {
  private shownAt = -Infinity;

  show(text: () => string): void {
    if (performance.now() - this.shownAt < (process.stderr.isTTY ? 100 : 2000)) return;
    this.shownAt = performance.now();
    const line = `${(this.shownAt / 1000).toFixed(1).padStart(6)} s  ${text()}`;
    process.stderr.write(process.stderr.isTTY ? `\r\x1b[K${line}` : `${line}\n`);
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
  }
}
