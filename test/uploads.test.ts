import { scratch } from "#test/cli";
import { scenario } from "#test/scenarios";
import { cloudEvent, serve, type Served } from "#test/server";
import { afterAll, beforeAll, expect, test } from "@jest/globals";
import { fileURLToPath } from "node:url";

const files = scratch();
const PLANT = "/api/plants/test";
const YAML = { "content-type": "application/yaml" };
const list = <T>(count: number, make: (at: number) => T) => Array.from({ length: count }, (_, at) => make(at));
const block = (at: number) => cloudEvent("machine.blocked", { machine: "M1", from: 5000 + at, to: 5010 + at });
const manyKeys = list(60_000, (at) => `k${at}: 1`).join("\n");

let server: Served;
beforeAll(async () => {
  const faulty = fileURLToPath(new URL("support/faulty-threads.cjs", import.meta.url));
  const env = { NODE_OPTIONS: `--require "${faulty}"`, FAULT_FILE: files.path("fault") };
  server = await serve([files.write("plant.json", scenario()), "--data", files.path("data"), "--speed", "0"], env);
});
afterAll(() => server.stop());

const step = (at: number) => ({ id: `s${at}`, machines: { shop: {} } });
const doubling = { op: "copy", from: "/products", path: "/products/-" };
const wide = scenario({ machines: list(2000, (at) => ({ id: `M${at}` })), steps: list(501, step) });
const tall = scenario({
  steps: list(1000, step),
  orders: list(1001, (at) => ({ id: `O${at}`, product: "P", quantity: 1 })),
});
const aliases = (count: number, value: (inner: string) => string) =>
  ["a0: &a0 [x]", ...list(count, (at) => `a${at + 1}: &a${at + 1} ${value(`*a${at}`)}`)].join("\n");

test.each([
  ["YAML with 60,000 keys", "PUT", "2", manyKeys, YAML, 400, /^k0: unknown key "k0"/],
  ["the same with a key twice", "POST", "/events", `${manyKeys}\nk7: 2`, YAML, 400, /^body:60001:1: .* must be unique/],
  ["aliases that double", "POST", "/what-ifs", aliases(30, (a) => `[${a}, ${a}]`), YAML, 400, /more than 20 MB/],
  ["aliases that nest", "POST", "/what-ifs", aliases(70, (a) => `[${a}]`), YAML, 400, /nests more than 64 levels/],
  [
    "a key of a megabyte",
    "POST",
    "/clock",
    { speed: 0, ["k".repeat(1e6)]: 1 },
    {},
    400,
    /^k{60}…: unknown key "k{60}…"/,
  ],
  ["a patch that doubles", "POST", "/what-ifs", { patch: list(40, () => doubling) }, {}, 400, /copies more than 20 MB/],
  ["too many machines for its steps", "PUT", "2", wide, {}, 413, /1002000 pairs of a step and a machine/],
  ["too many steps for its orders", "PUT", "2", tall, {}, 413, /1001000 steps of orders/],
  [
    "too long a routing",
    "PUT",
    "2",
    scenario({ steps: list(5001, step) }),
    {},
    413,
    /^products\[0\]: 5001 steps in one/,
  ],
  [
    "an event with too long a routing",
    "POST",
    "/events",
    [cloudEvent("order.created", { steps: list(5001, step) })],
    {},
    413,
    /^\[0\]\.data: 5001 steps in one/,
  ],
  [
    "too many labels",
    "POST",
    "/events",
    cloudEvent("order.changed", { labels: { ...list(1001, String) } }),
    {},
    413,
    /^data: 1001 labels/,
  ],
])("refuses %s", async (_, method, path, body, headers, status, detail) => {
  expect(await server.request(method, PLANT + path, body, headers)).toMatchObject({
    status,
    body: { detail: expect.stringMatching(detail) },
  });
});

test("a refusal comes back from the thread with its status, place and ids", async () => {
  const orders = [{ id: "SO-1", product: "Q", quantity: 1 }];
  expect((await server.request("PUT", `${PLANT}2`, scenario({ orders }))).body).toMatchObject({
    status: 400,
    field: "orders[0].product",
    detail: expect.stringMatching(/^orders\[0\] \(SO-1\)\.product: unknown product "Q"/),
  });
  const events = [{ type: "order.created", data: { id: "A", product: "P", quantity: 1 } }];
  expect((await server.request("POST", `${PLANT}/what-ifs`, { events })).status).toBe(409);
});

test("takes a large batch of events, and names a fault in one", async () => {
  const batch = list(300, (at) => ({ ...block(at), note: "x".repeat(1000) }));
  const refused = await server.request("POST", `${PLANT}/events`, [...batch, { ...block(0), id: 7 }]);
  expect(refused.body).toMatchObject({ status: 400, field: "[300].id" });
  expect((await server.request("POST", `${PLANT}/events`, batch)).body).toEqual({ accepted: 300, duplicates: 0 });
});

test("serves the plant and takes events while uploads hang", async () => {
  files.write("fault", "hang");
  let answered = 0;
  const uploads: [string, string, unknown, Record<string, string>?][] = [
    ["PUT", `${PLANT}3`, scenario()],
    ["POST", `${PLANT}/quotes`, "product: P", YAML],
    ["POST", `${PLANT}/orders`, "order,product,quantity"],
    ["POST", `${PLANT}/what-ifs`, {}],
    ["POST", "/api/imports", {}],
    ["GET", `${PLANT}/plan.csv`, undefined],
  ];
  for (const upload of uploads)
    server.request(...upload).then(
      () => answered++,
      () => undefined,
    );
  for (let at = 0; at < 5; at++) {
    expect((await server.request("POST", `${PLANT}/events`, block(at))).status).toBe(202);
    expect((await server.request("GET", `${PLANT}/state`)).status).toBe(200);
  }
  expect(answered).toBe(0);
});
