import { eventually, scratch, start } from "#test/cli";
import { scenario } from "#test/scenarios";
import { cloudEvent, serve, type Served } from "#test/server";
import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";
import { request, type OutgoingHttpHeaders } from "node:http";
import { io, type ManagerOptions, type SocketOptions } from "socket.io-client";

const files = scratch();
const plant = files.write("plant.json", scenario());
const PLANT = "/api/plants/test";
const failure = () => cloudEvent("machine.failed", { machine: "M1" });

/** Unlike fetch, it sends any header. It sends no body, whatever length it announces. */
function statusOf(url: string, headers: OutgoingHttpHeaders, method = "GET") {
  return new Promise<number | undefined>((resolve, reject) => {
    const sent = request(
      url,
      { method, headers, agent: false },
      (response) => (resolve(response.statusCode), sent.destroy()),
    );
    sent.on("error", reject).flushHeaders();
  });
}

/** "snapshot" if a subscription gets through, and otherwise the refusal. */
async function subscription(url: string, options: Partial<ManagerOptions & SocketOptions>) {
  const socket = io(url, { reconnection: false, ...options }).emit("subscribe", { plant: "test" });
  return new Promise((resolve) => {
    socket.on("snapshot", () => resolve("snapshot")).on("connect_error", ({ message }) => resolve(message));
  }).finally(() => socket.close());
}

describe("a twin with tokens", () => {
  let server: Served;
  const as = (token: string) => ({ authorization: `Bearer ${token}` });
  beforeAll(async () => {
    const env = {
      SHOPTWIN_TOKEN: "writer",
      SHOPTWIN_READ_TOKEN: "reader",
      SHOPTWIN_FLOOR_TOKEN: "floor",
      SHOPTWIN_RATE_LIMIT: "10",
    };
    server = await serve([plant, "--data", files.path("tokens"), "--speed", "0"], env);
  });
  afterAll(() => server.stop());

  test.each([
    ["no token", {}, 401, 401],
    ["a wrong token", as("writes"), 401, 401],
    ["the start of a token", as("write"), 401, 401],
    ["the read token", as("reader"), 200, 403],
    ["the floor token", as("floor"), 200, 202],
    ["the token", as("writer"), 200, 202],
  ])("answers %s", async (_, headers, reading, writing) => {
    expect((await server.request("GET", `${PLANT}/state`, undefined, headers)).status).toBe(reading);
    expect((await server.request("POST", `${PLANT}/events`, failure(), headers)).status).toBe(writing);
  });

  test("lets the floor token report and listen, and change nothing else", async () => {
    const send = (method: string, path: string, body?: unknown) =>
      server.request(method, PLANT + path, body, as("floor"));
    const mixed = [cloudEvent("machine.failed", { machine: "M2" }), cloudEvent("order.cancelled", { id: "A" })];
    expect(await send("POST", "/events", mixed)).toMatchObject({
      status: 403,
      body: { detail: expect.stringContaining("found order.cancelled") },
    });
    expect((await send("GET", "/state")).body.machines[1].state).not.toBe("down");
    const others = [
      ["DELETE", ""],
      ["PUT", ""],
      ["POST", "/clock"],
      ["POST", "/orders"],
      ["POST", "/what-ifs/events"],
      ["PUT", "/events"],
    ];
    for (const [method, path] of others)
      expect([method, path, (await send(method, path, {})).status]).toEqual([method, path, 403]);
    expect(await subscription(server.url, { auth: { token: "floor" } })).toBe("snapshot");
  });

  test("guards the API however it is spelt, and leaves the page and monitoring open", async () => {
    const paths = ["/API/plants", "/api/openapi.json", "/", "/health", "/metrics"];
    expect(await Promise.all(paths.map((path) => statusOf(server.url + path, {})))).toEqual([401, 401, 200, 200, 200]);
  });

  test("refuses a stranger before reading the body", async () => {
    expect(await statusOf(`${server.url}${PLANT}/events`, { "content-length": 1e6 }, "POST")).toBe(401);
  });

  test("wants a token on the socket too", async () => {
    const ways = [
      {},
      { auth: { token: "writes" } },
      { auth: { token: ["writer"] } },
      { auth: { token: "reader" } },
      { extraHeaders: as("writer") },
    ];
    const refusal = "send a valid token as auth: { token }";
    expect(await Promise.all(ways.map((way) => subscription(server.url, way)))).toEqual([
      refusal,
      refusal,
      refusal,
      "snapshot",
      "snapshot",
    ]);
  });

  test("slows down a client that sends too much, and no one else", async () => {
    const ask = () => server.request("GET", "/api/plants", undefined, as("reader"));
    const answers = await Promise.all(Array.from({ length: 150 }, ask));
    expect(answers.find(({ status }) => status === 429)?.body.detail).toMatch(/more than 10 requests a second/);
    expect((await server.request("GET", "/api/plants", undefined, as("writer"))).status).toBe(200);
  });
});

describe("a local twin without a token", () => {
  let server: Served;
  beforeAll(async () => {
    const env = { SHOPTWIN_ORIGINS: "https://mes.example.com" };
    server = await serve([plant, "--data", files.path("open"), "--speed", "0"], env);
  });
  afterAll(() => server.stop());

  test.each([
    [{ origin: "https://foreign.example" }, 403],
    [{ origin: "null" }, 403],
    [{ origin: "http://127.0.0.1:1" }, 403],
    [{ host: "rebound.example:3000" }, 403],
    [{ host: "rebound.example:3000", origin: "http://rebound.example:3000" }, 403],
    [{ host: "localhost.rebound.example" }, 403],
    [{ host: "localhost:3000", origin: "http://localhost:3000" }, 200],
    [{ host: "[::1]:3000" }, 200],
    [{ host: "mes.example.com" }, 200],
    [{ origin: "https://mes.example.com" }, 200],
  ])("answers %j with %i, on HTTP and the socket", async (headers, status) => {
    expect(await statusOf(`${server.url}${PLANT}/state`, headers)).toBe(status);
    expect(await statusOf(`${server.url}/socket.io/?EIO=4&transport=polling`, headers)).toBe(status);
  });

  test("is neither driven nor watched by a foreign page", async () => {
    const foreign = { origin: "https://foreign.example" };
    expect((await server.request("POST", `${PLANT}/events`, failure(), foreign)).status).toBe(403);
    expect((await server.get(`${PLANT}/state`)).machines[0].state).not.toBe("down");
    const transports = ["websocket"];
    expect(await subscription(server.url, { transports, extraHeaders: foreign })).toBe("websocket error");
    expect(await subscription(server.url, { transports, extraHeaders: { origin: server.url } })).toBe("snapshot");
    expect(await statusOf(`${server.url}/socket.io/?EIO=4&transport=polling&j=0`, {})).toBe(403);
    const { headers } = await fetch(server.url, { headers: { origin: "https://mes.example.com" } });
    expect(headers.get("content-security-policy")).toContain("frame-ancestors 'self' https://mes.example.com");
    expect(headers.get("access-control-allow-origin")).toBe("https://mes.example.com");
  });

  const many = (count: number) => Array.from({ length: count }, () => ({}));
  test.each([
    ["a large body", "POST", "/events", " ".repeat(21 * 2 ** 20), 413, /too large; the limit is 20971520 bytes/],
    ["deep nesting", "POST", "/events", "[".repeat(100_000), 400, /nests more than 64 levels/],
    ["a long batch", "POST", "/events", many(10_001), 413, /10001 events are too many; the limit is 10000/],
    ["too many machines", "PUT", "2", { workshops: [{ machines: many(2001) }] }, 413, /workshops: 2001 machines/],
    ["too many steps", "PUT", "2", { products: [{ steps: many(100_001) }] }, 413, /products: 100001 steps/],
    ["too many orders", "PUT", "2", { orders: many(20_001) }, 413, /orders: 20001 orders/],
    ["an id that cannot be stored", "POST", "/events", { ...failure(), id: "\ud800" }, 400, /id: must not hold/],
    [
      "a key too long to index",
      "POST",
      "/events",
      { ...failure(), id: "€".repeat(500), source: "€".repeat(500) },
      400,
      /at most 2000 bytes/,
    ],
    ["a plant id that cannot be stored", "PUT", "%00", scenario(), 400, /id: must not hold/],
  ])("refuses %s", async (_, method, path, body, status, detail) => {
    expect(await server.request(method, PLANT + path, body)).toMatchObject({
      status,
      body: { detail: expect.stringMatching(detail) },
    });
  });

  test("limits what a socket client sends", async () => {
    const socket = io(server.url, { reconnection: false, transports: ["websocket"] });
    const answers = await Promise.all(
      Array.from({ length: 250 }, () => socket.emitWithAck("subscribe", { plant: "none" })),
    );
    expect(answers.at(-1).detail).toMatch(/too many subscriptions/);
    socket.emit("subscribe", { plant: "x".repeat(20_000) });
    await eventually(() => socket.disconnected);
  });

  test("does not start on an address that others can reach", async () => {
    // The folder is in use, so nothing would listen there even if this check were gone.
    const args = ["serve", "--host", "0.0.0.0", "--port", "0", "--data", files.path("open")];
    const { finished } = start(args, { SHOPTWIN_TOKEN: "", SHOPTWIN_READ_TOKEN: "", DATABASE_URL: "" });
    expect(await finished).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/set SHOPTWIN_TOKEN, or pass --allow-anonymous/),
    });
  });
});
