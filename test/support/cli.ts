import { spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "@jest/globals";
import { COMPILE_LESS } from "./compile-less.js";

const MAIN = fileURLToPath(new URL("../../dist/apps/cli/main.js", import.meta.url));

/** Starts the built command. `finished` gives its exit code and all that it printed. */
export function start(args: string[], env: NodeJS.ProcessEnv = {}, { main = MAIN, cwd = "." } = {}) {
  // An installed package runs just as its user starts it.
  const flags = main === MAIN ? COMPILE_LESS : [];
  const child = spawn(process.execPath, [...flags, main, ...args], { cwd, env: { ...process.env, ...env } });
  const output = { stdout: "", stderr: "" };
  child.stdout.setEncoding("utf8").on("data", (text) => (output.stdout += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (output.stderr += text));
  const finished = new Promise<typeof output & { code: number | null }>((resolve) =>
    child.on("close", (code) => resolve({ ...output, code })),
  );
  return { child, output, finished };
}

export const shoptwin = (...args: string[]) => start(args).finished;

/** A folder for one test file, removed after it. Call it at the top level. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "shoptwin-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name: string) => join(folder, name);
  const write = (name: string, content: string | Uint8Array | object) => {
    writeFileSync(
      path(name),
      typeof content === "string" || ArrayBuffer.isView(content) ? (content as string) : JSON.stringify(content),
    );
    return path(name);
  };
  return { path, write };
}

/** Waits for something to become true, however long a busy machine needs. */
export async function eventually<T>(probe: () => T | Promise<T>, what = String(probe)): Promise<NonNullable<T>> {
  for (const deadline = Date.now() + 90_000; Date.now() < deadline;) {
    const value = await probe();
    if (value) return value;
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
  throw new Error(`it never happened: ${what}`);
}
