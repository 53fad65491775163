import { partitionOf, PARTITIONS } from "#messaging/broker";
import { SNAPSHOT_EVERY } from "#store/snapshots";
import { eventually, scratch } from "#test/cli";
import { cloudEvent, subscribe, type Served } from "#test/server";
import { afterAll, afterEach, beforeAll, expect, test } from "@jest/globals";
import { startKafka, type Kafka } from "./support/kafka.js";
import { busyPlant, expectAllPublished, Ledger, retell } from "./support/ledger.js";
import { startPostgres, type Postgres } from "./support/postgres.js";
import { keyed, siteOn, type Site } from "./support/site.js";

const files = scratch();
const PLANT = "/api/plants/test";
const founding = [files.write("plant.json", busyPlant), "--speed", "3000"];
const change = (id?: string, at?: number) => cloudEvent("order.changed", { id: "far", weight: 1, at }, id);
const health = (server: Served) => server.request("GET", "/health");
const writes = async (server: Served, plant = "test") =>
  (await server.metric(`shoptwin_writer{plant="${plant}"}`)) === 1;

let kafka: Kafka;
let postgres: Postgres;
let site: Site;
beforeAll(async () => {
  postgres = await startPostgres();
  kafka = await startKafka();
});
afterEach(() => site?.close());
afterAll(() => Promise.all([kafka?.remove(), postgres?.remove()]));

async function sharedSite() {
  const url = await postgres.newDatabase();
  site = siteOn(kafka, { DATABASE_URL: url });
  return url;
}

/** Two servers that have shared out the partitions: first the one that Kafka gives the plant "test". */
async function twoServers() {
  const servers = await Promise.all([site.serve(founding), site.serve(founding)]);
  const share = ({ output }: Served): number[] =>
    JSON.parse([...output.stderr.matchAll(/"partitions":(\[.*?\])/g)].at(-1)![1]);
  const has = (server: Served, plant: string) => share(server).includes(partitionOf(plant, PARTITIONS));
  await eventually(() => servers.every((server) => share(server).length === PARTITIONS / 2));
  const [writer, other] = has(servers[0], "test") ? servers : servers.toReversed();
  await eventually(async () => (await writes(writer)) && !(await writes(other)));
  return { writer, other, idForOther: [..."abcdefghijklmnopqrstuvwxyz"].find((id) => has(other, id))! };
}

test.each(["the embedded database", "PostgreSQL"])(
  "ten kills in mid-write lose and repeat nothing on %s",
  async (kind) => {
    const data = ["--data", files.path("data")];
    const place = kind === "PostgreSQL" ? await sharedSite() : ((site = siteOn(kafka)), data[1]);
    const first = await site.serve([...founding, ...data]);
    // So that the first snapshot falls among the kills.
    const filling = Array.from({ length: SNAPSHOT_EVERY - 100 }, (_, at) => change(undefined, 2e9 - at));
    expect((await first.request("POST", `${PLANT}/events`, filling)).status).toBe(202);
    const ledger = new Ledger(site, first);
    for (let kill = 1; kill <= 10; kill++) {
      await ledger.flows();
      await ledger.server.stop("SIGKILL");
      ledger.server = await site.serve(data);
    }
    await ledger.expectAllStoredOnce();
    await expectAllPublished(site, place);
    await ledger.server.stop();
    const { state, restored, snapshotSeq } = await retell(place);
    const { kafka: consumed, http: posted } = ledger.acknowledged;
    expect(state.pending.length).toBe(1 + filling.length + consumed.length + posted.length);
    expect(snapshotSeq).toBeGreaterThan(1);
    expect(restored).toEqual(state);
  },
);

test("a broker restart and a database restart show in /health, and lose nothing", async () => {
  const url = await sharedSite();
  const server = await site.serve(founding);
  const client = subscribe(server.url, { plant: "test" });
  site.onClose(async () => client.close());
  const ledger = new Ledger(site, server);
  await ledger.flows();

  await kafka.crash();
  await eventually(async () => (await health(server)).status === 503);
  expect((await health(server)).body).toMatchObject({
    detail: "cannot reach the broker",
    database: "up",
    broker: "down",
  });
  const [heard, posted] = [client.heard.length, ledger.acknowledged.http.length];
  await eventually(() => client.heard.length > heard && ledger.acknowledged.http.length > posted, "life without Kafka");
  await kafka.start();
  await server.isHealthy();
  await ledger.flows();

  await postgres.crash();
  expect(await health(server)).toMatchObject({ status: 503, body: { database: "down" } });
  const refused = await server.request("POST", `${PLANT}/events`, change());
  expect(refused).toMatchObject({ status: 503, body: { detail: expect.stringContaining("safe to try again") } });
  await eventually(async () => (await server.metric("shoptwin_consumer_lag")) > 300);
  await postgres.start();
  await server.isHealthy();

  await ledger.expectAllStoredOnce();
  await expectAllPublished(site, url);
  const [snapshot] = client.heard;
  const told = (await retell(url)).messages.filter(({ body }) => body.seq > snapshot.body.seq);
  await eventually(() => client.heard.length > told.length);
  expect(client.heard.slice(1, 1 + told.length)).toEqual(told);
});

test("two servers share the plants, either answers for any, and one takes over when the other is killed", async () => {
  const url = await sharedSite();
  const { writer, other, idForOther: second } = await twoServers();
  expect((await writer.request("PUT", `/api/plants/${second}`, busyPlant)).status).toBe(201);
  expect((await other.get(`/api/plants/${second}/state`)).id).toBe(second);
  await eventually(async () => (await writes(other, second)) && !(await writes(writer, second)));

  // The other server passes on changes and refusals, and reads its own writes.
  const created = cloudEvent("order.created", { id: "SO-1", product: "P", quantity: 50, release: 1e5 });
  expect((await other.request("POST", `${PLANT}/events`, created)).body).toEqual({ accepted: 1, duplicates: 0 });
  expect((await other.get(`${PLANT}/orders/SO-1`)).quantity).toBe(50);
  expect(await other.request("POST", `${PLANT}/events`, [{ ...created, id: "again" }])).toMatchObject({
    status: 409,
    body: { field: "[0].data.id" },
  });
  expect((await other.request("POST", `${PLANT}/quotes`, { product: "P", quantity: 1 })).status).toBe(200);

  // Some producers hash keys in another way, so an event can reach any partition.
  await site.send(
    Array.from({ length: 12 }, (_, partition) => ({ ...keyed(change(`stray-${partition}`), second), partition })),
  );
  await eventually(async () => (await writer.log(second)).filter(({ id }) => id?.startsWith("stray")).length === 12);

  // A what-if is followed and cancelled on a server that does not run it.
  const { body: whatIf } = await writer.request("POST", `${PLANT}/what-ifs`, { runs: 1000, until: 1e5 });
  expect((await other.get(`${PLANT}/what-ifs/${whatIf.id}`)).status).toBe("running");
  expect((await other.request("DELETE", `${PLANT}/what-ifs/${whatIf.id}`)).body.status).toBe("cancelled");
  expect((await writer.get(`${PLANT}/what-ifs/${whatIf.id}`)).status).toBe("cancelled");

  const before = subscribe(writer.url, { plant: "test" });
  const ledger = new Ledger(site, other);
  await ledger.flows();
  await eventually(() => before.heard.length > 10);
  await writer.stop("SIGKILL");
  await ledger.flows();
  before.close();
  await eventually(async () => (await writes(other)) && (await writes(other, second)));

  // The kill may have cut an entry's messages short, so the client asks for its last entry again.
  const after = before.heard[before.heard.length - 1].body.seq - 1;
  const again = subscribe(other.url, { plant: "test", after });
  site.onClose(async () => again.close());
  await ledger.expectAllStoredOnce();
  await expectAllPublished(site, url);
  const told = (await retell(url)).messages.filter(({ body }) => body.seq > before.heard[0].body.seq);
  const heard = () => [...before.heard.slice(1).filter(({ body }) => body.seq <= after), ...again.heard];
  await eventually(() => heard().length >= told.length);
  expect(heard().slice(0, told.length)).toEqual(told);
});

test("a writer that hangs loses its plant, and does no harm when it wakes", async () => {
  const url = await sharedSite();
  const { writer, other } = await twoServers();
  const ledger = new Ledger(site, other);
  await ledger.flows();
  writer.signal("SIGSTOP");
  await eventually(() => writes(other));
  await ledger.flows();
  writer.signal("SIGCONT");
  await ledger.expectAllStoredOnce();
  await eventually(async () => (await writes(writer)) !== (await writes(other)));
  await expectAllPublished(site, url);
  const stateOn = async (server: Served) => JSON.stringify(await server.get(`${PLANT}/state`));
  await eventually(async () => (await stateOn(writer)) === (await stateOn(other)), "both show the same state");
});

test("a plant is retired on every server, its events are rejected, and its id can be used again", async () => {
  await sharedSite();
  const { writer, other } = await twoServers();
  const [rejected, states] = [await site.watch("rejected"), await site.watch("states")];
  const published = () => states.map(({ value }) => JSON.parse(String(value)));
  const clients = [writer, other].map(({ url }) => subscribe(url, { plant: "test" }));
  site.onClose(async () => clients.forEach((client) => client.close()));
  await eventually(() => clients.every(({ heard }) => heard.length > 0) && states.length > 0);

  expect((await other.request("DELETE", PLANT)).status).toBe(200);
  expect([await writer.get("/api/plants"), await other.get("/api/plants")]).toEqual([[], []]);
  await eventually(() => clients.every(({ heard }) => heard.at(-1)?.name === "retired"));
  await eventually(() => published().at(-1).type === "shoptwin.state.retired");
  await site.send([keyed(change("too-late"))]);
  await eventually(() => rejected.length > 0);
  expect(String(rejected[0].headers?.["shoptwin-reason"])).toBe('key: the plant "test" has been retired');

  const before = published().length;
  expect((await writer.request("PUT", PLANT, busyPlant)).status).toBe(201);
  await site.send([keyed(change("by-kafka"))]);
  await eventually(async () => (await other.log()).some(({ id }) => id === "by-kafka"));
  expect((await other.request("POST", `${PLANT}/events`, change())).status).toBe(202);
  await eventually(() => published().length > before);
  expect(published().at(-1).id).toMatch(/^test~2\/\d+\//);
});
