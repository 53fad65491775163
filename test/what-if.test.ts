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

  test("adopts a remedy, a what-if and a quote once each, after a look that changes nothing", async () => {
    const plant = "/api/plants/late";
    const orders = [
      { id: "A", product: "P", quantity: 10, release: 100, due: 160, weight: 9 },
      { id: "B", product: "P", quantity: 10, release: 100, due: 160 },
    ];
    await server.request("PUT", plant, scenario({ orders, objective: { tardiness: 1 } }));
    await eventually(async () => (await server.get(`${plant}/orders/B`)).completion);
    const post = (path: string, body?: object) => server.request("POST", plant + path, body);
    const adopted = async () =>
      (await server.log("late")).filter((entry) => JSON.stringify(entry).includes('"adoption"'));
    const adopt = async (path: string, body?: object) => {
      const { length } = await adopted();
      const look = await post(`${path}/adoption?dryRun=true`, body);
      expect([look.body.status, (await adopted()).length]).toEqual(["dry-run", length]);
      const answers = await Promise.all([post(`${path}/adoption`, body), post(`${path}/adoption`, body)]);
      expect(answers.map((own) => own.body.status).sort()).toEqual(["applied", "applied-before"]);
      expect(await adopted()).toHaveLength(length + look.body.events.length);
    };

    const { remedies } = (await post("/remedies", { order: "B" })).body;
    await adopt(`/remedies/${remedies[0].id}`);
    expect((await server.get(`${plant}/orders/B`)).deadline).toBe(remedies[0].orders[0].promised);
    await adopt(`/quotes/${(await post("/quotes", { product: "P", quantity: 1, release: 500 })).body.id}`, { id: "C" });
    const patch = [{ op: "add", path: "/workshops/0/machines/-", value: { id: "M3" } }];
    const [one, other] = [
      await post("/what-ifs", { patch, runs: 1, effort: 0 }),
      await post("/what-ifs", { patch, runs: 1, effort: 0 }),
    ];
    await adopt(`/what-ifs/${one.body.id}`);
    expect(await server.get(`${plant}/state`)).toMatchObject({ machines: { length: 3 }, orders: { length: 3 } });
    expect(await post(`/what-ifs/${other.body.id}/adoption`)).toMatchObject({
      status: 409,
      body: { detail: expect.stringContaining("new machine M3") },
    });
    expect(await server.get(`${plant}/what-ifs`)).toHaveLength(2);
    expect((await post("/remedies/none/adoption")).status).toBe(404);
    expect(await post("/remedies", { order: "Z" })).toMatchObject({ status: 400, body: { field: "order" } });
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
