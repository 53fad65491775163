import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";
import { eventually, scratch, shoptwin } from "#test/cli";
import { scenario } from "#test/scenarios";
import { cloudEvent, serve, subscribe, type Served } from "#test/server";
import { readFileSync } from "node:fs";

const files = scratch();
const empty = scenario({ orders: [] });
const order = (id: string, more = {}) => cloudEvent("order.created", { id, product: "P", quantity: 10, ...more });
const PLANT = "/api/plants/test";

describe("a served plant", () => {
  const args = [files.write("plant.json", empty), "--data", files.path("data")];
  let server: Served;
  beforeAll(async () => void (server = await serve([...args, "--speed", "0"])));
  afterAll(() => server.stop());

  test("shows an order's setup, run and completion, and is the same after a restart", async () => {
    const client = subscribe(server.url, { plant: "test" });
    await eventually(() => client.heard.length > 0);
    expect(client.heard[0]).toMatchObject({
      name: "snapshot",
      body: { time: 0, orders: [], machines: [{ id: "M1", state: "idle" }, { id: "M2" }] },
    });

    expect(await server.request("POST", `${PLANT}/events`, order("SO-7"))).toMatchObject({
      status: 202,
      body: { accepted: 1, duplicates: 0 },
    });
    await eventually(() => client.heard.some(({ name }) => name === "plan"));
    expect((await server.request("POST", `${PLANT}/clock`, { speed: 6000 })).body).toEqual({ speed: 6000, time: 0 });
    await eventually(() => client.heard.some(({ name, body }) => name === "order" && body.status === "completed"));
    client.close();

    const of = (kind: string) => client.heard.filter(({ name }) => name === kind).map(({ body }) => body);
    expect(of("machine").map(({ id, state, since }) => `${since} ${id} ${state}`)).toEqual([
      "0 M1 setup",
      "5 M1 running",
      "21 M2 setup",
      "25 M1 idle",
      "25 M2 running",
      "55 M2 idle",
    ]);
    expect(of("order").map(({ status }) => status)).toEqual(["new", "planned", "in-progress", "completed"]);
    expect(of("transfer").map(({ phase }) => phase)).toEqual(["moving", "arrived"]);
    const seqs = client.heard.map(({ body }) => body.seq);
    expect(seqs).toEqual(seqs.toSorted((a, b) => a - b));

    const late = subscribe(server.url, { plant: "test", after: seqs[0] });
    await eventually(() => late.heard.length >= client.heard.length - 1);
    late.close();
    expect(late.heard).toEqual(client.heard.slice(1));

    await server.request("POST", `${PLANT}/clock`, { speed: 0 });
    await server.request("POST", `${PLANT}/events`, order("SO-8"));
    await eventually(async () => (await server.get(`${PLANT}/state`)).orders[1].status === "in-progress");
    const before = [await server.get(`${PLANT}/state`), await server.get(`${PLANT}/plan`)];
    await server.stop("SIGKILL");
    server = await serve(args);
    expect([await server.get(`${PLANT}/state`), await server.get(`${PLANT}/plan`)]).toEqual(before);
  });

  test("counts a repeated event once", async () => {
    const event = order("SO-9");
    expect((await server.request("POST", `${PLANT}/events`, [event, event])).body).toEqual({
      accepted: 1,
      duplicates: 1,
    });
    expect((await server.request("POST", `${PLANT}/events`, event)).body).toEqual({ accepted: 0, duplicates: 1 });
  });

  test("gives news a provisional plan, and says when its search has settled", async () => {
    const stageNow = async () => (await server.get(`${PLANT}/state`)).plan.stage;
    await eventually(async () => (await stageNow()) === "settled");
    const client = subscribe(server.url, { plant: "test" });
    await eventually(() => client.heard.length > 0);
    await server.request("POST", `${PLANT}/events`, order("SO-10"));
    const stages = () => new Set(client.heard.flatMap(({ body }) => body.stage ?? []));
    await eventually(() => stages().has("settled"));
    client.close();
    expect([...stages(), await stageNow()]).toEqual(["provisional", "improving", "settled", "settled"]);
  });

  test.each([
    ["broken JSON", '{"id": ', 400, /body:1:8: broken JSON/],
    ["an unknown key", order("X", { quantiy: 1 }), 400, /data.quantiy: unknown key.*"quantity"/],
    ["an unknown product", [order("X"), order("Y", { product: "Q" })], 400, /\[1\].data.product: unknown product "Q"/],
    ["a negative time", order("X", { due: -5 }), 400, /data.due: must not be negative/],
    ["a fractional demand", order("X", { quantity: 2.5 }), 400, /data.quantity: .*fractional demand/],
    ["a repeated id", [order("X"), order("X")], 409, /\[1\].data.id: .*exists already/],
    ["an unknown order", cloudEvent("order.cancelled", { id: "X" }), 400, /unknown order "X"/],
    ["an unknown type", cloudEvent("order.creatd", {}), 400, /did you mean "shoptwin.order.created"/],
  ])("refuses %s and changes nothing", async (_, body, status, detail) => {
    const answer = await server.request("POST", `${PLANT}/events`, body);
    expect(answer).toMatchObject({
      status,
      type: expect.stringContaining("application/problem+json"),
      body: { detail: expect.stringMatching(detail) },
    });
    expect((await server.get(`${PLANT}/state`)).orders.map(({ id }: { id: string }) => id)).not.toContain("X");
  });

  test("hands out the model of its next replan, by a route and from its folder", async () => {
    await server.request("POST", `${PLANT}/events`, order("far", { release: 1e5 }));
    const served = await (await fetch(`${server.url}${PLANT}/model.lp`)).text();
    const out = files.path("replan.lp");
    const { stdout } = await shoptwin("export-model", "--data", files.path("data"), "--plant", "test", "--out", out);
    expect([served, stdout]).toEqual([
      expect.stringContaining("start(far.cut)"),
      expect.stringContaining("It decides"),
    ]);
    expect(readFileSync(out, "utf8")).toContain("start(far.cut)");
  });

  test("pages its log", async () => {
    const first = await server.get(`${PLANT}/events?limit=2`);
    expect(first).toMatchObject({ events: [{ seq: 1, type: "shoptwin.plant.created" }, { seq: 2 }], next: 2 });
    expect((await server.get(`${PLANT}/events?after=2`)).events[0]).toMatchObject({
      seq: 3,
      type: "shoptwin.order.created",
      source: "erp",
    });
  });

  test("creates further plants, and never replaces one", async () => {
    expect((await server.request("PUT", "/api/plants/second", scenario())).status).toBe(201);
    expect((await server.request("PUT", "/api/plants/second", scenario())).status).toBe(200);
    expect((await server.request("PUT", "/api/plants/second", empty)).status).toBe(409);
    expect((await server.get("/api/plants")).map(({ id }: { id: string }) => id)).toEqual(["test", "second"]);
    expect((await server.request("GET", "/api/plants/third/state")).status).toBe(404);
  });

  test("says so when its scenario file has changed", async () => {
    await server.stop();
    const { code, stderr } = await shoptwin(
      "serve",
      files.write("plant.json", scenario()),
      "--data",
      files.path("data"),
      "--port",
      "0",
    );
    expect([code, stderr]).toEqual([
      2,
      expect.stringMatching(/has changed[^]*new order A[^]*--revise[^]*shoptwin serve --data/),
    ]);
  });
});

test("the demo is busy when it opens", async () => {
  const server = await serve(["--data", files.path("demo"), "--speed", "0"]);
  try {
    const { machines } = await server.get("/api/plants/gearbox-works/state");
    expect(machines.filter(({ lots }: { lots: [] }) => lots.length > 0).length).toBeGreaterThan(machines.length / 3);
    expect(await (await fetch(server.url)).text()).toContain("<title>shoptwin</title>");
  } finally {
    expect((await server.stop()).code).toBe(0);
  }
});
