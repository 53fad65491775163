import { afterAll, beforeAll, describe, expect, test } from "@jest/globals";
import { eventually, scratch, shoptwin } from "#test/cli";
import { fixture, scenario } from "#test/scenarios";
import { cloudEvent, serve, type Served } from "#test/server";
import { readFileSync } from "node:fs";

const files = scratch();
const noisy = scenario({
  simulation: { runTimeCv: 0.3 },
  orders: ["A", "B"].map((id) => ({ id, product: "P", quantity: 10, due: 90 })),
});
const failure = { type: "machine.failed", data: { machine: "M1", expectedRepair: 30 } };

test("the guide's example prints what the guide shows", async () => {
  const [changes, command, output] = readFileSync(fixture("../../docs/what-if.md"), "utf8")
    .split(/```\w*\n/)
    .filter((_, at) => at % 2 === 1);
  expect(readFileSync(fixture("../../examples/lathe-down.yaml"), "utf8")).toContain(changes);
  const args = command
    .trim()
    .split(" ")
    .slice(2)
    .map((word) => (word.startsWith("examples/") ? fixture(`../../${word}`) : word));
  expect((await shoptwin(...args)).stdout).toContain(output);
});

test("the same seed gives the same report on one thread and on two", async () => {
  const args = [
    "whatif",
    files.write("noisy.json", noisy),
    files.write("changes.json", { from: 3, events: [failure] }),
    "--runs",
    "6",
    "--effort",
    "2",
    "--json",
  ];
  const [one, two] = [await shoptwin(...args, "--workers", "1"), await shoptwin(...args, "--workers", "2")];
  expect(JSON.parse(one.stdout).terms.makespan.difference.low).toBeGreaterThan(0);
  expect(two.stdout).toBe(one.stdout);
});

describe("a live plant", () => {
  const PLANT = "/api/plants/test";
  let server: Served;
  beforeAll(
    async () =>
      void (server = await serve([files.write("live.json", noisy), "--data", files.path("data"), "--speed", "0"])),
  );
  afterAll(() => server.stop());
  const ended = (id: string) =>
    eventually(async () => [await server.get(`${PLANT}/what-ifs/${id}`)].find(({ status }) => status !== "running"));

  test("is not touched by what-ifs and quotes", async () => {
    const before = await server.get(`${PLANT}/state`);
    const started = await server.request("POST", `${PLANT}/what-ifs`, { events: [failure], runs: 4, effort: 2 });
    expect(started).toMatchObject({ status: 202, body: { status: "running", progress: { done: 0, runs: 4 } } });
    expect(await ended(started.body.id)).toMatchObject({
      status: "done",
      progress: { done: 4 },
      report: { runs: 4, orders: [{ id: "A" }, { id: "B" }] },
    });
    const { body: quote } = await server.request("POST", `${PLANT}/quotes`, { product: "P", quantity: 10 });
    expect([quote.completion, quote.p90 > quote.completion]).toEqual([123, true]);
    expect(await server.get(`${PLANT}/state`)).toEqual(before);
  });

  test("cancels a what-if, and refuses a bad one at once", async () => {
    const { body } = await server.request("POST", `${PLANT}/what-ifs`, { runs: 1000, effort: 1000 });
    expect((await server.request("DELETE", `${PLANT}/what-ifs/${body.id}`)).body.status).toBe("cancelled");
    expect(
      await server.request("POST", `${PLANT}/what-ifs`, { events: [{ ...failure, data: { machine: "M9" } }] }),
    ).toMatchObject({ status: 400, body: { field: "events[0].data.machine" } });
  });

  test("shows its exact past, over HTTP and with replay, and forks from it", async () => {
    await server.request(
      "POST",
      `${PLANT}/events`,
      cloudEvent("order.created", { id: "=C", product: "P", quantity: 1, arrival: 20 }),
    );
    const { time, machines, orders } = await server.get(`${PLANT}/state`);
    await server.request("POST", `${PLANT}/clock`, { speed: 6000 });
    await eventually(async () => (await server.get(`${PLANT}/kpis`)).ordersCompleted === 3);
    expect(await server.get(`${PLANT}/state?at=${time}`)).toMatchObject({ machines, orders });
    const past = await server.get(`${PLANT}/state?at=30`);
    expect(
      JSON.parse(
        (await shoptwin("replay", "--data", files.path("data"), "--plant", "test", "--at", "30", "--json")).stdout,
      ),
    ).toEqual(past);

    const { body } = await server.request("POST", `${PLANT}/what-ifs`, { from: 10, runs: 2, effort: 2 });
    expect((await ended(body.id)).report.orders.map(({ id }: { id: string }) => id)).toEqual(["=C", "A", "B"]);
    const { explanation, completion } = await server.get(`${PLANT}/orders/A`);
    expect(Object.values<number>(explanation.parts).reduce((a, b) => a + b)).toBeCloseTo(completion);
  });
});

test("KPIs go to CSV, where text that looks like a formula stays text", async () => {
  await shoptwin(
    "simulate",
    files.write("formula.json", scenario({ id: "=1+1" })),
    "--policy",
    "fifo",
    "--kpis",
    files.path("kpis.csv"),
  );
  expect(readFileSync(files.path("kpis.csv"), "utf8").split("\r\n")).toEqual(
    expect.arrayContaining(["plant,'=1+1,meanFlowTime,59", "machine,M1,time setup,5"]),
  );
});
