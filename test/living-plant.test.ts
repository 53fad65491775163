import { SCHEMAS } from "#server/openapi/schemas";
import { eventually, scratch, shoptwin } from "#test/cli";
import { fixtureData } from "#test/scenarios";
import { cloudEvent, serve, subscribe, type Json, type Served } from "#test/server";
import { workbook } from "#test/tables";
import { afterAll, beforeAll, expect, test } from "@jest/globals";
import { readFileSync } from "node:fs";

const files = scratch();
const shop = { ...fixtureData("live/shop.json"), clock: { origin: "2027-03-01" } };
const A = { id: "A", product: "arm", quantity: 30, due: 200 };
const CSV = { "content-type": "text/csv" };
let server: Served;

beforeAll(async () => {
  server = await serve([
    files.write("idle.json", { ...shop, id: "idle" }),
    "--data",
    files.path("data"),
    "--speed",
    "0",
  ]);
});
afterAll(() => server.stop());

async function plant(id: string, orders: object[] = [A], mode = "simulate") {
  expect((await server.request("PUT", `/api/plants/${id}?mode=${mode}`, { ...shop, orders })).status).toBe(201);
  return `/api/plants/${id}`;
}

test("the case order-book holds", async () => {
  const url = await plant("book", [], "shadow");
  for (const { request, reply, expect: wanted } of (fixtureData("live/plant.json") as Json)["order-book"].steps) {
    if (request)
      expect((await server.request(request[0], url + request[1], request[2], CSV)).body).toMatchObject(reply);
    for (const [id, keys] of Object.entries<Json>(wanted?.orders ?? {})) {
      const isSo = (order: Json) => Object.keys(keys).every((key) => order[key] === keys[key]);
      await eventually(async () => isSo(await server.get(`${url}/orders/${id}`)));
    }
  }
});

test("a book's faults are all listed with their cells; it changes nothing unless it is partial", async () => {
  const url = await plant("faults");
  await server.request(
    "POST",
    `${url}/events`,
    cloudEvent("order.changed", { id: "A", progress: [{ step: "cut", good: 5 }] }),
  );
  const book = "order,product,quantity\nA,bar,30\nB,arn,5\nC,bar,many\nD,bar,5\n";
  const { status, body } = await server.request("PUT", `${url}/orders`, book, CSV);
  expect([status, body.errors.map(({ cell }: Json) => cell).sort()]).toEqual([400, ["B2", "B3", "C4"]]);
  expect((await server.get(`${url}/state`)).orders).toHaveLength(1);
  const partial = await server.request("PUT", `${url}/orders?partial=true&missing=cancel`, book, CSV);
  expect(partial.body).toMatchObject({ created: ["D"], cancelled: [], refused: { length: 3 } });
});

test("a JSON book changes only the keys that it gives, and names its faults by position", async () => {
  const url = await plant("json");
  const put = async (book: unknown) => (await server.request("PUT", `${url}/orders`, book)).body;
  expect((await put([{ id: "A", quantity: 40 }])).changes).toEqual(["order A: quantity 30 → 40"]);
  expect((await put({ orders: [{ id: "A", due: null }] })).changes).toEqual(["order A: due 2027-03-01 03:20 → none"]);
  const { errors } = await put([
    { id: "B", product: "bar", quantity: -1 },
    { id: "C", product: "rod", quantity: 1 },
  ]);
  expect(errors.map(({ message }: Json) => message.split(":")[0])).toEqual(["[0].quantity", "[1].product"]);
});

test("the plant remembers how its export is read", async () => {
  const url = await plant("mapped");
  const book = "Ref;Thing;Lot size\nA;arm;30\n";
  const columns = ["order=Ref", "product=Thing", "quantity=Lot size"].map(
    (pair) => `column=${encodeURIComponent(pair)}`,
  );
  expect((await server.request("PUT", `${url}/orders?${columns.join("&")}`, book, CSV)).body.unchanged).toEqual(["A"]);
  expect((await server.request("PUT", `${url}/orders`, `${book}B;bar;2\n`, CSV)).body.created).toEqual(["B"]);
});

test("a scenario is tried, with its effect on due dates, and then taken; clients are told, and the past stays", async () => {
  const url = await plant("revised");
  const client = subscribe(server.url, { plant: "revised" });
  await eventually(() => client.heard.length > 0);
  const { clock: _left, ...edited } = structuredClone(shop);
  edited.products[1].steps[1].machines.mills.timePerUnit = 5;
  const changes = ["product arm, step mill, on mills: time per unit 3 → 5"];
  const tried = await server.request("PUT", `${url}/scenario?dryRun=true&effects=true`, edited);
  expect(tried.body).toMatchObject({ changes, effects: [{ id: "A", due: 200, before: 180, after: 240 }] });
  await server.request("POST", `${url}/clock`, { speed: 6 });
  await eventually(async () => (await server.get(`${url}/state`)).time > 0.01);
  await server.request("POST", `${url}/clock`, { speed: 0 });
  expect((await server.request("PUT", `${url}/scenario`, edited)).body.changes).toEqual(changes);
  await eventually(async () => (await server.get(`${url}/orders/A`)).completion === 240);
  expect(client.heard.find(({ name }) => name === "revision")?.body.changes).toEqual(changes);
  client.close();
  expect((await server.get(`${url}/scenario?at=0`)).products[1].steps[1].machines.mills.timePerUnit).toBe(3);
  expect((await server.request("PUT", `${url}/scenario`, await server.get(`${url}/scenario`))).body.changes).toEqual(
    [],
  );
  const moved = await server.request("PUT", `${url}/scenario`, { ...edited, clock: { unit: "hour" } });
  expect([moved.status, moved.body.field]).toEqual([400, "clock.unit"]);
});

test("a scenario with several faults lists each", async () => {
  const url = await plant("faulty");
  const edited = structuredClone(shop);
  edited.workshops[1].machines[1].calendar = "nights";
  edited.products[0].steps[0].machines = { laser: {} };
  edited.products[1].steps[1].inputs = [{ step: "cat" }];
  const { status, body } = await server.request("PUT", `${url}/scenario`, edited);
  expect([status, body.errors]).toMatchObject([
    400,
    ["nights", "laser", "cat"].map((word) => ({ message: expect.stringContaining(word) })),
  ]);
});

test("blocks that came as events outlast a scenario that does not speak of them", async () => {
  const url = await plant("blocks");
  await server.request("POST", `${url}/events`, cloudEvent("machine.blocked", { machine: "saw", from: 900, to: 960 }));
  expect((await server.request("PUT", `${url}/scenario`, shop)).body.changes).toEqual([]);
  const lifted = structuredClone(shop);
  lifted.workshops[0].machines[0].blocked = [];
  const { changes } = (await server.request("PUT", `${url}/scenario`, lifted)).body;
  expect(changes).toEqual(["machine saw: block from 2027-03-01 15:00 to 2027-03-01 16:00 removed"]);
});

test("an absence and a count outlast the same old workbook, and show in the plan and the views", async () => {
  const url = await plant("supplies", []);
  const bytes = workbook({
    machines: [
      ["machine", "workshop"],
      ["laser", "cutting"],
    ],
    routings: [
      ["product", "step", "machine", "time_per_unit", "needs", "uses"],
      ["tag", "mark", "laser", 4, "ann", "foil"],
    ],
    resources: [["resource"], ["ann"]],
    materials: [
      ["material", "quantity"],
      ["foil", 50],
    ],
    orders: [
      ["order", "product", "quantity"],
      ["N", "tag", 5],
    ],
  });
  const put = async (): Promise<Json> =>
    (await fetch(`${server.url}${url}/scenario?orders=keep`, { method: "PUT", body: Buffer.from(bytes) })).json();
  await server.request("POST", `${url}/events`, [
    cloudEvent("plant.revised", { resources: [{ id: "ann" }] }),
    cloudEvent("resource.absent", { resource: "ann", from: 0, to: "2027-03-01T01:00" }),
  ]);
  await put();
  const receipts = [{ at: "2027-03-01T02:00", quantity: 9 }];
  await server.request(
    "POST",
    `${url}/events`,
    cloudEvent("material.counted", { material: "foil", stock: 2, receipts }),
  );
  expect((await put()).changes).toEqual([]);
  await eventually(async () => (await server.get(`${url}/orders/N`)).completion === 140);
  const [plan, schedule, stock, load] = await Promise.all(
    ["plan", "schedule", "stock", "load?by=week"].map((view) => server.get(`${url}/${view}`)),
  );
  expect(plan.staffing).toEqual([{ lot: "N/mark/1", need: "ann", resource: "ann", amount: 1, from: 120, to: 140 }]);
  expect(schedule.resources).toMatchObject([{ id: "ann", absent: [{ from: 0, to: 60 }] }]);
  expect(stock.shortages).toEqual([{ material: "foil", lacking: 0, orders: [{ id: "N", quantity: 5, until: 120 }] }]);
  expect(load.skills).toMatchObject([{ id: "ann", capacity: [7 * 1440 - 60], load: [20] }]);
  expect(
    [
      SCHEMAS.Plan.safeParse(plan),
      SCHEMAS.Schedule.safeParse(schedule),
      SCHEMAS.Stock.safeParse(stock),
      SCHEMAS.Load.safeParse(load),
    ].map(({ error }) => error),
  ).toEqual(Array(4).fill(undefined));
});

test("a workbook replaces master data and orders in one step, or not at all", async () => {
  const url = await plant("workbook", [{ ...A, release: 50 }]);
  const bytes = workbook({
    machines: [
      ["machine", "workshop"],
      ["laser", "cutting"],
    ],
    routings: [
      ["product", "step", "machine", "time_per_unit"],
      ["tag", "mark", "laser", 4],
    ],
    orders: [
      ["order", "product", "quantity"],
      ["N", "tag", 5],
    ],
  });
  const put = async (query: string) => {
    const response = await fetch(`${server.url}${url}/scenario${query}`, { method: "PUT", body: Buffer.from(bytes) });
    return { status: response.status, ...((await response.json()) as Json) };
  };
  expect(await put("?orders=keep")).toMatchObject({
    status: 409,
    detail: "the product arm is still needed for order A",
  });
  expect((await server.get(`${url}/state`)).machines).toHaveLength(5);
  expect(await put("?orders=cancel")).toMatchObject({ status: 200, orders: { created: ["N"], cancelled: ["A"] } });
  await eventually(async () => (await server.get(`${url}/orders/N`)).completion === 20);
});

test("serve lists how its file has changed, and with --revise applies just that", async () => {
  const B = { id: "B", product: "bar", quantity: 5, release: 500 };
  const args = [files.write("shop.json", { ...shop, orders: [A, B] }), "--data", files.path("own"), "--speed", "0"];
  const url = "/api/plants/shop";
  let own = await serve(args);
  const live = [
    cloudEvent("machine.blocked", { machine: "saw", from: 900, to: 960 }),
    cloudEvent("plant.revised", { workshops: [{ id: "finishing", machines: [{ id: "laser" }] }] }),
    cloudEvent("order.changed", { id: "A", weight: 3 }),
  ];
  await own.request("POST", `${url}/events`, live);
  await own.stop("SIGKILL");
  await (await serve(args)).stop();

  const edited = JSON.parse(readFileSync(args[0], "utf8"));
  edited.workshops[0].machines[0].efficiency = 2;
  files.write("shop.json", {
    ...edited,
    orders: [
      { ...A, quantity: 40 },
      { ...B, id: "C" },
    ],
  });
  const { code, stderr } = await shoptwin("serve", ...args, "--port", "0");
  const listed = ["machine saw: efficiency 1 → 2", "order A: quantity 30 → 40", "new order C", "order B removed"];
  expect([code, stderr.match(/(?<= - ).*/g), stderr]).toEqual([2, listed, expect.stringContaining("add --revise")]);

  await (await serve([...args, "--revise"])).stop();
  own = await serve(args);
  const [{ orders }, { workshops }] = [await own.get(`${url}/state`), await own.get(`${url}/scenario`)];
  await own.stop();
  expect(orders).toMatchObject([{ id: "B", status: "cancelled" }, { id: "A", quantity: 40, weight: 3 }, { id: "C" }]);
  expect(workshops[0].machines[0]).toMatchObject({ efficiency: 2, blocked: [{ from: 900, to: 960 }] });
  expect(workshops[2].machines).toHaveLength(3);
});
