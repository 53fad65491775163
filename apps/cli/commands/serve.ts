import { FileError, systemReason } from "#formats/file-error";
import { readScenario } from "#formats/files";
import type { Shop } from "#model/shop";
import { readEnvironment } from "#server/environment";
import { ChangedScenarioError } from "#server/plants/founding";
import { createServer, type RunningServer } from "#server/server";
import type { Options, Settings } from "#server/settings";
import { ConflictError } from "#twin/intake/conflict-error";
import { existsSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { UsageError } from "../exit.js";
import type { ScenarioOptions } from "../options.js";
import { loadDocument, warnOfObstacles } from "../scenario.js";
import { exitSoon, stopSignal } from "../signals.js";

const DEMO = fileURLToPath(new URL("examples/gearbox-works.yaml", import.meta.resolve("shoptwin/package.json")));
/** The demo has run for a day, in its minutes, when it opens, so that every workshop has work. */
const DEMO_HEAD_START = 26 * 60;
const CHANGES_LISTED = 200;
/**
 * Inlined, `map` and its like make another kind of array than they otherwise do, and all code that reads those is thrown
 * away and compiled again. That doubled the compiling during a server's first twenty replans, and gained nothing.
 */
const COMPILE_ONCE = "--no-turbo-inline-array-builtins";

export async function run(file: string | undefined, options: ScenarioOptions & Options): Promise<void> {
  setFlagsFromString(COMPILE_ONCE);
  const settings = { ...options, ...readEnvironment() };
  if (settings.mode === "shadow" && settings.speed !== undefined)
    throw new UsageError("a shadow follows the real clock, so --speed does not apply");
  const first = file === undefined ? undefined : await readAlone(file, options, settings);
  if (!settings.databaseUrl)
    await mkdir(settings.data, { recursive: true }).catch((error: unknown) => {
      throw new FileError(settings.data, `cannot hold the data: ${systemReason(error)}`);
    });
  const server = await createServer(settings);
  try {
    const shop = file === undefined || !first ? undefined : await readForPlant(file, options, first, server);
    if (shop && !(await staysRetired(server, shop, settings))) await open(server, shop, settings);
    // A database or a broker means a real plant, which the demo must not be stored beside.
    else if (!shop && server.plants.all().length === 0 && !settings.databaseUrl && !settings.kafka) {
      const demo = await readScenario(DEMO);
      if (!(await staysRetired(server, demo, settings))) await server.plants.open(demo, { headStart: DEMO_HEAD_START });
    }
    for (const runner of server.plants.all()) {
      const isConcerned = !shop || runner.id === shop.scenario.id;
      if (isConcerned && settings.speed !== undefined && runner.twin.state.mode === "simulate")
        await runner.setSpeed(settings.speed);
      if (isConcerned && settings.method && settings.method !== runner.twin.state.method)
        await runner.setMethod(settings.method);
    }
    const stopped = stopSignal();
    const address = await listen(server, settings);
    const plants = server.plants.all().map(({ id }) => id);
    console.log(`shoptwin is running ${plants.join(", ") || "with no plant yet"} at ${address}`);
    await stopped;
  } finally {
    await server.close();
    exitSoon();
  }
}

type Reading = Awaited<ReturnType<typeof loadDocument>> | FileError;

/** A fault in tables may be none for a stored plant, which remembers how they are read. */
async function readAlone(file: string, options: ScenarioOptions, { data, databaseUrl }: Settings): Promise<Reading> {
  try {
    const read = await loadDocument(file, options);
    await warnOfObstacles(read.document, read.shop);
    return read;
  } catch (error) {
    const isInTables = error instanceof FileError && error.errors.some(({ column }) => typeof column !== "number");
    if (isInTables && (databaseUrl || existsSync(data))) return error;
    throw error;
  }
}

/** Tables are read again with their plant's clock and mapping, since they may leave those out. */
async function readForPlant(
  file: string,
  options: ScenarioOptions,
  first: Reading,
  { plants }: RunningServer,
): Promise<Shop> {
  if (!(first instanceof FileError) && !first.document.tables) return first.shop;
  for (const { id, twin } of plants.all()) {
    const { scenario } = twin.state;
    if (first instanceof FileError ? !scenario.tables : id !== first.shop.scenario.id) continue;
    const read = await loadDocument(file, { ...options, plant: scenario, onNote: () => undefined }).catch(
      (error: unknown) => {
        if (!(error instanceof FileError && first instanceof FileError)) throw error;
      },
    );
    if (read?.shop.scenario.id === id) return read.shop;
  }
  if (first instanceof FileError) throw first;
  return first.shop;
}

/** A restart with the same command must not bring a retired plant back. */
async function staysRetired(
  { plants, log }: RunningServer,
  { scenario: { id } }: Shop,
  { anew }: Settings,
): Promise<boolean> {
  if (anew || !(await plants.isRetired(id))) return false;
  log.warn({ plant: id }, `The plant ${id} has been retired. To create it again, add --anew; its old log is kept`);
  return true;
}

async function open(server: RunningServer, shop: Shop, { mode, data, databaseUrl, revise }: Settings): Promise<void> {
  try {
    if (!(await server.plants.open(shop, { mode, revise })))
      server.log.info(
        { plant: shop.scenario.id },
        `Resuming ${shop.scenario.id} from ${databaseUrl ? "the database" : data}`,
      );
  } catch (error) {
    if (!(error instanceof ConflictError)) throw error;
    const changes = error instanceof ChangedScenarioError ? error.changes : [];
    const headline =
      changes.length > 0
        ? `the scenario has changed since the plant "${shop.scenario.id}" last took it:`
        : `${error.message}.`;
    const listed = changes.slice(0, CHANGES_LISTED).map((line) => `- ${line}`);
    if (changes.length > CHANGES_LISTED) listed.push(`- and ${changes.length - CHANGES_LISTED} more`);
    const ways = [
      ...(changes.length > 0 ? ["to apply these changes, add --revise"] : []),
      `to go on with the stored plant, run: shoptwin serve${databaseUrl ? "" : ` --data ${data}`}`,
      `to start afresh, give the scenario another id, or name another ${databaseUrl ? "database" : "--data folder"}`,
    ];
    throw new UsageError([headline, ...listed, ...ways].join("\n  "));
  }
}

async function listen(server: RunningServer, { host, port }: Settings): Promise<string> {
  try {
    return await server.listen();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new UsageError(
      code === "EADDRINUSE"
        ? `port ${port} is in use; choose another with --port`
        : `cannot listen on ${host}:${port}: ${message}`,
    );
  }
}
