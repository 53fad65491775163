import { CONTROLLERS } from "#server/app.module";
import { ROUTES } from "#server/openapi/routes";
import { SCHEMAS, type SchemaName } from "#server/openapi/schemas";
import { eventually, scratch, shoptwin } from "#test/cli";
import { scenario } from "#test/scenarios";
import { cloudEvent, serve, subscribe, type Served } from "#test/server";
import { afterAll, beforeAll, expect, test } from "@jest/globals";
import { RequestMethod } from "@nestjs/common";
import { fileURLToPath } from "node:url";
import { io } from "socket.io-client";

const files = scratch();
const data = ["--data", files.path("data")];
const PLANT = "/api/plants/test";
const order = (id: string) => cloudEvent("order.created", { id, product: "P", quantity: 10, due: 500 });

let server: Served;
beforeAll(async () => {
  const preload = fileURLToPath(new URL("support/faulty-threads.cjs", import.meta.url));
  const env = {
    NODE_OPTIONS: `--require "${preload}"`,
    FAULT_FILE: files.write("fault", ""),
    SHOPTWIN_REPLAN_TIMEOUT: "4",
  };
  // The name makes each snapshot large.
  server = await serve(
    [files.write("plant.json", scenario({ name: "x".repeat(500_000) })), ...data, "--speed", "0"],
    env,
  );
});
afterAll(() => server.stop());

test("tells its health, its gap and its replans", async () => {
  expect(await server.get("/health")).toEqual({ status: "ok", database: "up" });
  const { objective, bound } = (await server.get(`${PLANT}/state`)).plan;
  expect(bound).toBeGreaterThan(0);
  expect(await server.metric('shoptwin_plan_gap{plant="test"}')).toBeCloseTo(1 - bound / objective);
  await server.request("POST", `${PLANT}/events`, order("first"));
  await eventually(
    async () => (await server.metric('shoptwin_replan_seconds_sum{plant="test",outcome="adopted"}')) > 0,
  );
});

test("the API's description has every route", async () => {
  const routes = CONTROLLERS.flatMap((controller) =>
    Object.values(Object.getOwnPropertyDescriptors(controller.prototype))
      .filter(({ value }) => value && Reflect.hasMetadata("method", value))
      .map(({ value }) => {
        const path = `/${Reflect.getMetadata("path", controller)}/${Reflect.getMetadata("path", value)}`;
        const tidy = path
          .replace(/\/+/g, "/")
          .replace(/\/$/, "")
          .replace(/:(\w+)/g, "{$1}");
        return `${RequestMethod[Reflect.getMetadata("method", value)]} ${tidy}`;
      }),
  );
  const { paths, components } = await server.get("/api/openapi.json");
  const described = Object.keys(paths).flatMap((path) =>
    Object.keys(paths[path]).map((method) => `${method.toUpperCase()} ${path}`),
  );
  expect(described.sort()).toEqual(routes.sort());
  const referred = [...JSON.stringify([paths, components]).matchAll(/"\$ref":"([^"]+)"/g)].map(([, uri]) => uri);
  expect(Object.keys(components.schemas).map((name) => `#/components/schemas/${name}`)).toEqual(
    expect.arrayContaining(referred),
  );
});

test("answers have the shapes that the description gives", async () => {
  const { body: whatIf } = await server.request("POST", `${PLANT}/what-ifs`, { runs: 2, effort: 0 });
  await eventually(async () => (await server.get(`${PLANT}/what-ifs/${whatIf.id}`)).status === "done");
  const bodies: Partial<Record<string, object>> = {
    Events: order("B"),
    Speed: { speed: 0 },
    Enquiry: { product: "P", quantity: 1 },
  };
  const checked: string[] = [];
  for (const [route, { body, answers }] of Object.entries(ROUTES)) {
    const [method, path] = route
      .replace("{id}", "test")
      .replace("{order}", "A")
      .replace("{whatIf}", whatIf.id)
      .split(" ");
    const [[status, content]] = Object.entries(answers);
    if (content.includes("/") || ["Retired", "Adoption"].includes(content) || (body && !bodies[body])) continue;
    const answer = await server.request(method, path, content === "Preview" ? order("C") : body && bodies[body]);
    const { error } = SCHEMAS[content as SchemaName].safeParse(answer.body);
    expect([route, String(answer.status), error?.issues]).toEqual([route, status, undefined]);
    checked.push(content);
  }
  expect(checked).toEqual(expect.arrayContaining(["State", "Plan", "OrderDetail", "WhatIf", "Quote", "Receipt"]));
});

test("refuses a second server on its folder, but not a reader", async () => {
  const second = await shoptwin("serve", ...data, "--port", "0");
  expect([second.code, second.stderr]).toEqual([2, expect.stringContaining("another shoptwin is running on")]);
  expect((await shoptwin("replay", ...data, "--plant", "test")).code).toBe(0);
});

test("drops a socket client that does not read, and goes on serving the others", async () => {
  const [slow, quick] = [
    io(server.url, { transports: ["websocket"], reconnection: false }),
    subscribe(server.url, { plant: "test" }),
  ];
  await eventually(() => slow.connected && quick.heard.length > 0);
  (slow.io.engine.transport as unknown as { ws: { pause(): void } }).ws.pause();
  for (let count = 0; count < 90; count++) slow.emit("subscribe", { plant: "test" });
  await eventually(async () => (await server.metric("shoptwin_dropped_sockets_total")) === 1);
  await eventually(async () => (await server.metric("shoptwin_sockets")) === 1);
  await server.request("POST", `${PLANT}/events`, order("C"));
  await eventually(() => quick.heard.some(({ body }) => body.id === "C"));
  (slow.io.engine.transport as unknown as { ws: { terminate(): void } }).ws.terminate();
  slow.close();
  quick.close();
});

test.each([
  ["crash", /the worker thread ended with code 1/],
  ["hang", /the replan job gave no answer within/],
])("the floor goes on while solver threads %s, and they are replaced", async (fault, complaint) => {
  const statusOf = async (id: string) => (await server.get(`${PLANT}/orders/${id}`)).status;
  await server.request("POST", `${PLANT}/events`, order(`before-${fault}`));
  await eventually(async () => (await statusOf(`before-${fault}`)) !== "new");
  files.write("fault", fault);
  await server.request("POST", `${PLANT}/events`, order(fault));
  await server.request("POST", `${PLANT}/clock`, { speed: 60_000 });
  await eventually(async () => (await statusOf(`before-${fault}`)) === "completed");
  await eventually(() => complaint.test(server.output.stderr));
  expect(await statusOf(fault)).toBe("new");
  await eventually(async () => (await server.get("/health")).planning === "failing");
  expect((await server.get(`${PLANT}/state`)).alerts).toMatchObject([{ kind: "replan-failed" }]);
  expect(await server.metric("shoptwin_replan_failures_total")).toBeGreaterThan(0);
  await server.request("POST", `${PLANT}/clock`, { speed: 0 });
  files.write("fault", "");
  await eventually(async () => (await statusOf(fault)) !== "new");
  expect([(await server.get("/health")).status, (await server.get(`${PLANT}/state`)).alerts]).toEqual(["ok", []]);
});

test("on SIGTERM it answers what it has taken, and after the restart a client catches up", async () => {
  const client = subscribe(server.url, { plant: "test" });
  await eventually(() => client.heard.length > 0);
  client.close();
  const ids = Array.from({ length: 20 }, (_, at) => `last-${at}`);
  const posts = ids.map((id) => server.request("POST", `${PLANT}/events`, order(id)).catch(() => undefined));
  await Promise.race(posts);
  const { code, stderr } = await server.stop();
  const lines = stderr
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect([code, lines.at(-1)]).toEqual([0, { level: "info", time: expect.stringMatching(/^\d{4}-/), msg: "stopped" }]);

  const answers = await Promise.all(posts);
  const acknowledged = ids.filter((_, at) => answers[at]?.status === 202);
  server = await serve(data);
  const stored = (await server.log()).flatMap(({ data: own }) => (own.id?.startsWith("last-") ? [own.id] : []));
  expect(stored.toSorted()).toEqual(acknowledged.toSorted());
  const back = subscribe(server.url, { plant: "test", after: client.heard[0].body.seq });
  await eventually(() => stored.every((id) => back.heard.some(({ name, body }) => name === "order" && body.id === id)));
  back.close();
  expect(back.heard.map(({ name }) => name)).not.toContain("snapshot");
});
