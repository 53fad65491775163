import { FileError, systemReason } from "#formats/file-error";
import { readScenario } from "#formats/files";
import type { Shop } from "#model/shop";
import { createServer, type RunningServer } from "#server/server";
import type { Settings } from "#server/settings";
import { ConflictError } from "#twin/decide";
import { mkdir } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { UsageError } from "../exit.js";
import type { ScenarioOptions } from "../options.js";

const DEMO = fileURLToPath(new URL("examples/gearbox-works.yaml", import.meta.resolve("shoptwin/package.json")));
/** The demo has run for a day, in its minutes, when it opens, so that every workshop has work. */
const DEMO_HEAD_START = 26 * 60;

export async function run(file: string | undefined, { from, ...settings }: ScenarioOptions & Settings): Promise<void> {
  if (settings.mode === "shadow" && settings.speed !== undefined)
    throw new UsageError("a shadow follows the real clock, so --speed does not apply");
  const shop = file === undefined ? undefined : await readScenario(file, from);
  await mkdir(settings.data, { recursive: true }).catch((error: unknown) => {
    throw new FileError(settings.data, `cannot hold the data: ${systemReason(error)}`);
  });
  const server = await createServer(settings);
  try {
    if (shop) await open(server, shop, settings);
    else if (server.plants.all().length === 0)
      await server.plants.open(await readScenario(DEMO), { headStart: DEMO_HEAD_START });
    for (const runner of server.plants.all()) {
      const isConcerned = !shop || runner.id === shop.scenario.id;
      if (isConcerned && settings.speed !== undefined && runner.twin.state.mode === "simulate")
        await runner.setSpeed(settings.speed);
    }
    const stopped = new Promise((resolve) => process.once("SIGINT", resolve).once("SIGTERM", resolve));
    const address = await listen(server, settings);
    console.log(
      `shoptwin is running ${server.plants
        .all()
        .map(({ id }) => id)
        .join(", ")} at ${address}`,
    );
    await stopped;
  } finally {
    await server.close();
  }
}

async function open(server: RunningServer, shop: Shop, { mode, data }: Settings): Promise<void> {
  try {
    if (!(await server.plants.open(shop, { mode }))) console.error(`Resuming ${shop.scenario.id} from ${data}`);
  } catch (error) {
    if (!(error instanceof ConflictError)) throw error;
    const ways = [
      `to go on with the stored plant, run: shoptwin serve --data ${data}`,
      "to start afresh, give the scenario another id, or name another --data folder",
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
