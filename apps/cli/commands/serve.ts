import { FileError, systemReason } from "#formats/file-error";
import { readScenario } from "#formats/files";
import type { Shop } from "#model/shop";
import { readEnvironment } from "#server/environment";
import { createServer, type RunningServer } from "#server/server";
import type { Options, Settings } from "#server/settings";
import { ConflictError } from "#twin/conflict-error";
import { mkdir } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { UsageError } from "../exit.js";
import type { ScenarioOptions } from "../options.js";
import { loadDocument, warnOfObstacles } from "../scenario.js";
import { exitSoon, stopSignal } from "../signals.js";

const DEMO = fileURLToPath(new URL("examples/gearbox-works.yaml", import.meta.resolve("shoptwin/package.json")));
/** The demo has run for a day, in its minutes, when it opens, so that every workshop has work. */
const DEMO_HEAD_START = 26 * 60;

export async function run(file: string | undefined, options: ScenarioOptions & Options): Promise<void> {
  const settings = { ...options, ...readEnvironment() };
  if (settings.mode === "shadow" && settings.speed !== undefined)
    throw new UsageError("a shadow follows the real clock, so --speed does not apply");
  const { document, shop } = file === undefined ? {} : await loadDocument(file, options);
  if (document && shop) await warnOfObstacles(document, shop);
  if (!settings.databaseUrl)
    await mkdir(settings.data, { recursive: true }).catch((error: unknown) => {
      throw new FileError(settings.data, `cannot hold the data: ${systemReason(error)}`);
    });
  const server = await createServer(settings);
  try {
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

async function open(server: RunningServer, shop: Shop, { mode, data, databaseUrl }: Settings): Promise<void> {
  try {
    if (!(await server.plants.open(shop, { mode })))
      server.log.info(
        { plant: shop.scenario.id },
        `Resuming ${shop.scenario.id} from ${databaseUrl ? "the database" : data}`,
      );
  } catch (error) {
    if (!(error instanceof ConflictError)) throw error;
    const ways = [
      `to go on with the stored plant, run: shoptwin serve${databaseUrl ? "" : ` --data ${data}`}`,
      `to start afresh, give the scenario another id, or name another ${databaseUrl ? "database" : "--data folder"}`,
    ];
    throw new UsageError([`${error.message}.`, ...ways].join("\n  "));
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
