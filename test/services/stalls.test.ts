import { eventually, scratch } from "#test/cli";
import { scenario } from "#test/scenarios";
import { cloudEvent, serve, type Served } from "#test/server";
import { afterAll, afterEach, beforeAll, expect, test } from "@jest/globals";
import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, statSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { lockLog, query, startPostgres, type Postgres } from "./support/postgres.js";
import { relayTo } from "./support/relay.js";

const files = scratch();
const founding = [files.write("plant.json", scenario()), "--speed", "0"];
const EVENTS = "/api/plants/test/events";
/** More than 500 events take several statements, and so a transaction. */
const changes = (name: string, count = 1) =>
  Array.from({ length: count }, (_, at) =>
    cloudEvent("order.changed", { id: "A", weight: 2, at: 1e6 }, `${name}-${at}`),
  );
const post = (server: Served, events: object[]) => server.request("POST", EVENTS, events);
const writes = async (server: Served) => (await server.metric("shoptwin_writer")) === 1;
/** As another session sees them, and so only what is committed. */
const committed = async (url: string, name: string) =>
  (await query(url, `SELECT FROM "Entry" WHERE "eventId" LIKE '${name}-%'`)).length;
const hasSession = async (url: string, condition: string) =>
  (
    await query(
      url,
      `SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'shoptwin' AND ${condition}`,
    )
  ).length > 0;

let postgres: Postgres;
const cleanUps: (() => unknown)[] = [];
beforeAll(async () => void (postgres = await startPostgres()));
afterEach(() => Promise.all(cleanUps.splice(0).map((cleanUp) => cleanUp())));
afterAll(() => postgres?.remove());

async function serveOn(url: string, timeout = "1") {
  const server = await serve(founding, { DATABASE_URL: url, SHOPTWIN_DATABASE_TIMEOUT: timeout });
  cleanUps.push(() => server.stop("SIGKILL"));
  return server;
}

test("while the log is locked nothing is acknowledged, and afterwards all that is acknowledged is committed", async () => {
  const url = await postgres.newDatabase();
  const server = await serveOn(url);
  await eventually(() => writes(server));
  const unlock = await lockLog(url, "EXCLUSIVE");
  for (const events of [changes("many", 600), changes("one")])
    expect(await post(server, events)).toMatchObject({
      status: 503,
      body: { detail: expect.stringMatching(/in time.*safe to try again/) },
    });
  expect(await server.request("GET", "/health")).toMatchObject({ status: 503, body: { database: "down" } });
  await unlock();
  await server.isHealthy();
  expect((await post(server, changes("one"))).body).toEqual({ accepted: 1, duplicates: 0 });
  expect((await post(server, changes("many", 600))).body).toEqual({ accepted: 600, duplicates: 0 });
  expect([await committed(url, "one"), await committed(url, "many")]).toEqual([1, 600]);
  await server.stop("SIGKILL");
  expect((await (await serveOn(url)).log()).filter(({ source }) => source === "erp").length).toBe(601);
});

test.each([1, 600])("if the answer to a write of %i is lost, the twin finds out what was stored", async (count) => {
  const url = await postgres.newDatabase();
  const relay = await relayTo(url);
  cleanUps.push(relay.close);
  const server = await serveOn(relay.url, "2");
  await eventually(() => writes(server));
  const events = [
    cloudEvent("order.created", { id: "B", product: "P", quantity: 1 }, "lost-B"),
    ...changes("lost", count - 1),
  ];
  const unlock = await lockLog(url, "EXCLUSIVE");
  const posted = post(server, events);
  await eventually(() => hasSession(url, `wait_event_type = 'Lock' AND query LIKE 'INSERT%VALUES%'`));
  relay.freeze("answers");
  await unlock();
  expect((await posted).status).toBe(503);
  relay.thaw();

  await eventually(async () => (await post(server, changes("next"))).status === 202);
  expect(await committed(url, "next")).toBe(1);
  const stored = await committed(url, "lost");
  expect([0, count]).toContain(stored);
  expect((await post(server, events)).body).toEqual({ accepted: count - stored, duplicates: stored });
  expect(await committed(url, "lost")).toBe(count);
  expect((await server.get("/api/plants/test/orders/B")).quantity).toBe(1);
});

test("a writer that hangs inside a transaction loses its locks and its plant, and judges nothing by what it knew", async () => {
  const url = await postgres.newDatabase();
  const hung = await serveOn(url, "3");
  await eventually(() => writes(hung));
  const other = await serveOn(url, "3");
  const unlock = await lockLog(url, "EXCLUSIVE");
  const posted = post(hung, changes("held", 600));
  await eventually(() => hasSession(url, `wait_event_type = 'Lock' AND query_start > xact_start`));
  hung.signal("SIGSTOP");
  await unlock();
  await eventually(() => hasSession(url, "state = 'idle in transaction'"));

  const created = [cloudEvent("order.created", { id: "B", product: "P", quantity: 1 })];
  await eventually(async () => (await post(other, created)).status === 202);
  expect([await writes(other), await committed(url, "held")]).toEqual([true, 0]);
  const cancelled = post(hung, [cloudEvent("order.cancelled", { id: "B" })]);
  hung.signal("SIGCONT");
  expect([202, 503]).toContain((await cancelled).status);
  if ((await posted).status !== 202)
    await eventually(async () => (await post(hung, changes("held", 600))).status === 202);
  expect(await committed(url, "held")).toBe(600);
  await eventually(async () => !(await writes(hung)));
});

test("a writer that another has overtaken refuses nothing for want of what the other stored", async () => {
  const url = await postgres.newDatabase();
  const server = await serveOn(url, "10");
  await eventually(() => writes(server));
  const [founded] = await server.log();
  await query(
    url,
    `INSERT INTO "Entry" SELECT plant, max(seq) + 1, 0, 'order.created', 1,
    '${JSON.stringify({ data: { ...founded.data.orders[0], id: "B" } })}' FROM "Entry" GROUP BY plant`,
  );
  expect((await post(server, [cloudEvent("order.cancelled", { id: "B" })])).body).toEqual({
    accepted: 1,
    duplicates: 0,
  });
});

test("a database that is read-only shows in /health", async () => {
  const url = await postgres.newDatabase();
  const server = await serveOn(url, "10");
  await query(url, `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET default_transaction_read_only = on`);
  await query(url, "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'shoptwin'");
  await eventually(async () => (await server.get("/health")).detail === "the database is read-only");
});

test("a disk that takes no more shows in /health until there is room again, and loses nothing", async () => {
  const data = files.path("full");
  const server = await serve([...founding, "--data", data]);
  cleanUps.push(() => server.stop("SIGKILL"));
  const limitFiles = (bytes: number | string) => execFileSync("prlimit", [`--pid=${server.pid}`, `--fsize=${bytes}:`]);
  limitFiles(statSync(`${data}/shoptwin.db-wal`).size + 20_000);
  expect(await post(server, changes("many", 2000))).toMatchObject({
    status: 503,
    body: { detail: expect.stringMatching(/disk/) },
  });
  expect(await server.get("/health")).toMatchObject({
    status: 503,
    database: "down",
    detail: expect.stringMatching(/disk/),
  });
  limitFiles("unlimited");
  await server.isHealthy();
  expect((await post(server, changes("many", 2000))).body).toEqual({ accepted: 2000, duplicates: 0 });
  await server.stop("SIGKILL");
  const again = await serve(["--data", data]);
  cleanUps.push(() => again.stop());
  expect((await again.log()).filter(({ source }) => source === "erp").length).toBe(2000);
});

test("lines that a full disk does not take are dropped, and the process goes on", () => {
  const program = `import { createLog } from "${new URL("../../dist/apps/server/log.js", import.meta.url)}";
    const log = createLog("info");
    log.info("first");
    setTimeout(() => (log.info("second"), console.log("alive")), 100);`;
  const { status, stdout } = spawnSync("sh", ["-c", 'exec "$0" --input-type=module 2>/dev/full', process.execPath], {
    input: program,
    encoding: "utf8",
    timeout: 30_000,
    killSignal: "SIGKILL",
  });
  expect([status, stdout]).toEqual([0, "alive\n"]);
});

test.each(["", "/shoptwin.db", "/shoptwin.lock"])("names DATA%s if it is read-only", async (part) => {
  const data = files.path(`read-only${part.slice(1)}`);
  await (await serve([...founding, "--data", data])).stop();
  chmodSync(data + part, 0o555);
  cleanUps.push(() => chmodSync(data, 0o755));
  // Root may write anywhere, unless it gives up that right.
  const modestly = process.getuid?.() === 0 ? ["setpriv", "--bounding-set=-dac_override"] : [];
  const main = fileURLToPath(new URL("../../dist/apps/cli/main.js", import.meta.url));
  const [program, ...args] = [...modestly, process.execPath, main, "serve", "--port", "0", "--data", data];
  const { status, stderr } = spawnSync(program, args, {
    encoding: "utf8",
    timeout: 60_000,
    env: { PATH: process.env.PATH },
  });
  expect([status, stderr]).toEqual([
    2,
    `error: cannot write to ${data + part}: permission denied; make it writable, or name another --data folder\n`,
  ]);
});
