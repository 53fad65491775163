import { SCHEMAS } from "#server/openapi/schemas";
import { eventually, scratch, shoptwin } from "#test/cli";
import { scenario } from "#test/scenarios";
import { cloudEvent, serve, subscribe, type Served } from "#test/server";
import { afterEach, expect, test } from "@jest/globals";

const files = scratch();
const data = ["--data", files.path("data")];
const file = files.write("plant.json", scenario());
const PLANT = "/api/plants/test";
const order = cloudEvent("order.created", { id: "B", product: "P", quantity: 5 });
const idsOf = (all: { id: string }[]) => all.map(({ id }) => id);
const replayed = async (plant: string) =>
  idsOf(JSON.parse((await shoptwin("replay", ...data, "--plant", plant, "--json")).stdout).orders);

let server: Served;
afterEach(() => server.stop());

test("a retired plant stops, leaves the list and tells its sockets", async () => {
  server = await serve([file, ...data]);
  await server.request("POST", `${PLANT}/events`, order);
  await server.request("POST", `${PLANT}/what-ifs`, { runs: 2, effort: 0 });
  const client = subscribe(server.url, { plant: "test" });
  await eventually(() => client.heard.length > 0);
  const { status, body } = await server.request("DELETE", PLANT);
  expect([status, SCHEMAS.Retired.parse(body)]).toMatchObject([200, { id: "test", replayAs: "test~1" }]);
  await eventually(() => client.heard.at(-1)?.name === "retired").finally(client.close);
  expect(client.heard.at(-1)?.body).toEqual({ plant: "test", seq: body.seq, time: body.time });
  expect(await server.get("/api/plants")).toEqual([]);
  expect((await server.request("POST", `${PLANT}/events`, order)).status).toBe(404);
  expect((await server.request("DELETE", PLANT)).status).toBe(404);
  expect(await server.metric("shoptwin_log_seq")).toBeNaN();
  expect(await replayed("test")).toEqual(["A", "B"]);
});

test("it stays retired when the same command starts again, and PUT creates a new one that shares nothing with it", async () => {
  server = await serve([file, ...data, "--speed", "0"]);
  expect([await server.get("/api/plants"), server.output.stderr]).toEqual([[], expect.stringContaining("add --anew")]);
  const other = scenario({ orders: [{ id: "C", product: "P", quantity: 1 }] });
  expect((await server.request("PUT", PLANT, other)).status).toBe(201);
  expect((await server.request("PUT", PLANT, other)).status).toBe(200);
  expect((await server.request("POST", `${PLANT}/events`, order)).body).toEqual({ accepted: 1, duplicates: 0 });
  expect(idsOf((await server.get(`${PLANT}/state?at=0`)).orders)).toEqual(["C", "B"]);
  expect(idsOf((await server.log())[0].data.orders)).toEqual(["C"]);
  expect(await server.get(`${PLANT}/what-ifs`)).toEqual([]);
  expect([await replayed("test"), await replayed("test~1")]).toEqual([
    ["C", "B"],
    ["A", "B"],
  ]);
  expect((await server.request("DELETE", PLANT)).body.replayAs).toBe("test~2");
});

test("serve --anew creates it again", async () => {
  server = await serve([file, ...data, "--anew", "--speed", "0"]);
  expect(idsOf((await server.get(`${PLANT}/state`)).orders)).toEqual(["A"]);
});
