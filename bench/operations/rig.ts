import { readScenario } from "#formats/files";
import type { Shop } from "#model/shop";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

const inPackage = (path: string): string => fileURLToPath(new URL(path, import.meta.resolve("shoptwin/package.json")));

export const DEMO = inPackage("examples/gearbox-works.yaml");
export const demo: Shop = await readScenario(DEMO);
export const PLANT = `/api/plants/${demo.scenario.id}`;

/** One row of the report. */
export interface Figure {
  what: string;
  measured: string;
  target: string;
  isMet: boolean;
}

export interface Server {
  url: string;
  get<T>(path: string): Promise<T>;
  post(path: string, body: unknown): Promise<void>;
  /** The sum of the samples whose name and labels begin like this. */
  metric(start: string): Promise<number>;
  signal(signal: NodeJS.Signals): void;
  stop(signal?: NodeJS.Signals): Promise<void>;
}

const scratch = mkdtempSync(join(tmpdir(), "shoptwin-bench-"));
process.once("exit", () => rmSync(scratch, { recursive: true, force: true }));

export const newFolder = (): string => mkdtempSync(join(scratch, "data-"));

export const whole = (value: number): string => Math.round(value).toLocaleString("en");

export async function until(what: string, isSo: () => boolean | Promise<boolean>, everyMs = 50): Promise<void> {
  for (const deadline = Date.now() + 120_000; !(await isSo()); await sleep(everyMs))
    if (Date.now() > deadline) throw new Error(`gave up waiting until ${what}`);
}

let events = 0;

export function cloudEvent(type: string, data: object): object {
  return { specversion: "1.0", id: String(++events), source: "bench", type: `shoptwin.${type}`, data };
}

/** Runs `shoptwin serve` on loopback, on a folder or a PostgreSQL URL, until it is healthy. */
export async function serve(place: string, args: string[], more: NodeJS.ProcessEnv = {}): Promise<Server> {
  const isUrl = place.includes("://");
  const env = { PATH: process.env.PATH, SHOPTWIN_LOG_LEVEL: "error", DATABASE_URL: isUrl ? place : "", ...more };
  const command = [
    inPackage("dist/apps/cli/main.js"),
    "serve",
    "--port",
    "0",
    ...(isUrl ? [] : ["--data", place]),
    ...args,
  ];
  const child = spawn(process.execPath, command, { env, stdio: ["ignore", "pipe", "inherit"] });
  const kill = (): void => void child.kill("SIGKILL");
  process.once("exit", kill);
  const ended = once(child, "exit").then(() => process.off("exit", kill));
  const printed = await Promise.race([once(child.stdout, "data").then(String), ended.then(() => "")]);
  const url = /http:\S+/.exec(printed)?.[0];
  if (!url) throw new Error("the server did not start");
  await until("the server is healthy", async () => (await fetch(`${url}/health`)).ok);
  return {
    url,
    get: async <T>(path: string) => (await (await fetch(url + path)).json()) as T,
    async post(path, body) {
      const headers = { "content-type": "application/json" };
      const response = await fetch(url + path, { method: "POST", body: JSON.stringify(body), headers });
      if (!response.ok) throw new Error(await response.text());
    },
    async metric(start) {
      const lines = (await (await fetch(`${url}/metrics`)).text()).split("\n").filter((line) => line.startsWith(start));
      return lines.reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0);
    },
    signal: (signal) => void child.kill(signal),
    async stop(signal = "SIGTERM") {
      child.kill(signal);
      await ended;
    },
  };
}
