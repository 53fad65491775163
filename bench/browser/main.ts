// How soon the schedule of a large shop appears in Chromium, and how smoothly it pans.
import type { StateView } from "#twin/views/present";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import type { Browser } from "playwright-core";
import { CLI, scratch } from "../harness.js";
import { launchChromium } from "./chromium.js";
import { openSchedule, pan, WINDOW } from "./measure.js";

const LOADS = 5;

async function addressIn(output: NodeJS.ReadableStream): Promise<string> {
  for await (const line of createInterface(output)) {
    const address = /http:\/\/\S+/.exec(line)?.[0];
    if (address) return address;
  }
  throw new Error("the server ended before it listened");
}

/** The median and the slowest of a few. */
async function loadsOf(browser: Browser, link: string): Promise<string> {
  const loads: number[] = [];
  while (loads.length < LOADS) {
    const { page, seconds } = await openSchedule(browser, link);
    loads.push(seconds);
    await page.close();
  }
  loads.sort((a, b) => a - b);
  return `${loads[LOADS >> 1].toFixed(2)} s (slowest ${loads[LOADS - 1].toFixed(2)} s)`;
}

async function untilSettled(plant: string): Promise<void> {
  for (;;) {
    const { plan } = (await (await fetch(`${plant}/state`)).json()) as StateView;
    // A plan without a stage is searched no further.
    if (plan && (plan.stage ?? "settled") === "settled") return;
    await sleep(1000);
  }
}

async function report(browser: Browser, address: string): Promise<void> {
  const [{ id }] = (await (await fetch(`${address}/api/plants`)).json()) as { id: string }[];
  const link = `${address}/#/plants/${encodeURIComponent(id)}/schedule`;
  const rows = [`Schedule appears, while the first plan is being improved | ${await loadsOf(browser, link)}`];

  const { page } = await openSchedule(browser, link);
  const label = await page.locator("canvas").getAttribute("aria-label");
  const panned = async (view: string): Promise<void> => {
    const { framesPerSecond, slowestMs } = await pan(page);
    rows.push(`Panning, ${view} | ${framesPerSecond.toFixed(0)} frames/s (slowest ${slowestMs.toFixed(0)} ms)`);
  };
  await panned("as it opens");
  await page.getByRole("button", { name: "Fit" }).click();
  await panned("with the whole plan in view");
  await page.getByRole("button", { name: "Run" }).click();
  await page.getByRole("button", { name: "Pause" }).waitFor();
  await panned("with the whole plan in view and the plant running");
  await page.getByRole("button", { name: "Pause" }).click();
  await page.getByRole("button", { name: "Run" }).waitFor();
  await page.close();

  await untilSettled(`${address}/api/plants/${encodeURIComponent(id)}`);
  rows.push(`Schedule appears, once the plan has settled | ${await loadsOf(browser, link)}`);

  console.log(
    `${id}. ${label}. Chromium ${browser.version()} without a GPU, ${WINDOW.width} × ${WINDOW.height}, on ${cpus().length} × ${cpus()[0].model}.\n`,
  );
  for (const row of ["Measure | Result", "--- | ---", ...rows]) console.log(`| ${row} |`);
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
