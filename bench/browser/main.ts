// How soon the schedule of a large shop appears in Chromium, and how smoothly it pans.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";

import { parseArgs } from "node:util";
import type { Browser } from "playwright-core";
import { CLI, scratch } from "../harness.js";
import { launchChromium } from "./chromium.js";
import { openSchedule, pan, WINDOW } from "./measure.js";

const LOADS = 5;
const TARGET = { seconds: 2, framesPerSecond: 30 };

async function addressIn(output: NodeJS.ReadableStream): Promise<string> {
  for await (const line of createInterface(output)) {
    const address = /http:\/\/\S+/.exec(line)?.[0];
    if (address) return address;
  }
  throw new Error("the server ended before it listened");
}

async function report(browser: Browser, address: string): Promise<void> {
  const loads: number[] = [];
  const [{ id }] = (await (await fetch(`${address}/api/plants`)).json()) as { id: string }[];
  const link = `${address}/#/plants/${encodeURIComponent(id)}/schedule`;
  for (;;) {
    const { page, seconds } = await openSchedule(browser, link);
    if (loads.push(seconds) === LOADS) break;
    await page.close();
  }
  const [page] = browser.contexts().flatMap((context) => context.pages());
  const label = await page.locator("canvas").getAttribute("aria-label");
  const pans = [{ view: "as it opens", ...(await pan(page)) }];
  await page.getByRole("button", { name: "Fit" }).click();
  pans.push({ view: "with the whole plan in view", ...(await pan(page)) });
  await page.getByRole("button", { name: "Run" }).click();
  await page.getByRole("button", { name: "Pause" }).waitFor();
  pans.push({ view: "with the whole plan in view and the plant running", ...(await pan(page)) });

  loads.sort((a, b) => a - b);
  const row = (what: string, result: string, target: string, isMet: boolean): string =>
    `| ${what} | ${result} | ${target} | ${isMet ? "yes" : "no"} |`;
  const [median, slowest] = [loads[LOADS >> 1], loads[LOADS - 1]];
  const lines = [
    `${id}. ${label}. Chromium ${browser.version()} without a GPU, ${WINDOW.width} × ${WINDOW.height}, on ${cpus().length} × ${cpus()[0].model}.`,
    "",
    "| Measure | Result | Target | Met |",
    "| --- | --- | --- | --- |",
    row(
      `Schedule appears, empty cache, median of ${LOADS}`,
      `${median.toFixed(2)} s (slowest ${slowest.toFixed(2)} s)`,
      `${TARGET.seconds} s`,
      median <= TARGET.seconds,
    ),
    ...pans.map(({ view, framesPerSecond, slowestMs }) =>
      row(
        `Panning, ${view}`,
        `${framesPerSecond.toFixed(0)} frames/s (slowest ${slowestMs.toFixed(0)} ms)`,
        `${TARGET.framesPerSecond} frames/s`,
        framesPerSecond >= TARGET.framesPerSecond,
      ),
    ),
  ];
  console.log(lines.join("\n"));
}

const { data } = parseArgs({ options: { data: { type: "string" } } }).values;
const scenario = join(data ?? "", "shops", "book-300.json");
if (!existsSync(scenario)) {
  console.error(`${scenario} is not there. Usage: npm run bench:browser -- --data FOLDER`);
  process.exit(2);
}
const browser = await launchChromium();
const folder = scratch("data");
const server = spawn(process.execPath, [CLI, "serve", scenario, "--port", "0", "--speed", "0", "--data", folder], {
  stdio: ["ignore", "pipe", "inherit"],
  env: {
    ...process.env,
    DATABASE_URL: "",
    KAFKA_BROKERS: "",
    SHOPTWIN_TOKEN: "",
    SHOPTWIN_READ_TOKEN: "",
    SHOPTWIN_LOG_LEVEL: "warn",
  },
});
const ended = once(server, "exit");
try {
  await report(browser, await addressIn(server.stdout));
} finally {
  server.kill();
  await Promise.all([browser.close(), ended]);
}
