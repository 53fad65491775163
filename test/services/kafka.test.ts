import { partitionOf, PARTITIONS, Broker } from "#messaging/broker";
import { JobClient, workOnJobs } from "#messaging/jobs";
import { Member } from "#messaging/member";
import { eventually, scratch, start } from "#test/cli";
import { scenario } from "#test/scenarios";
import { cloudEvent, serve, type Served } from "#test/server";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from "@jest/globals";
import kafkajs, { type Admin } from "kafkajs";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import pino from "pino";
import { startKafka, type Kafka } from "./support/kafka.js";
import { keyed, siteOn, type Site } from "./support/site.js";

const files = scratch();
const plant = files.write("plant.json", scenario({ orders: [], simulation: { runTimeCv: 0.3 } }));
const PLANT = "/api/plants/test";
const order = (id: string, more = {}) => cloudEvent("order.created", { id, product: "P", quantity: 10, ...more }, id);
const orderIds = async (server: Served) =>
  (await server.get(`${PLANT}/state`)).orders.map(({ id }: { id: string }) => id);
const arrival = (server: Served, id: string) => eventually(async () => (await orderIds(server)).includes(id), id);

let kafka: Kafka;
let admin: Admin;
beforeAll(async () => {
  kafka = await startKafka();
  admin = kafka.client.admin();
  await admin.connect();
});
afterAll(async () => {
  await admin?.disconnect();
  await kafka?.remove();
});

describe("a server on Kafka", () => {
  let site: Site;
  let server: Served;
  beforeAll(async () => {
    site = siteOn(kafka);
    server = await site.serve([plant, "--data", files.path("data"), "--speed", "0"]);
  });
  afterAll(() => site.close());

  test("takes structured and binary events, and counts each once however it comes", async () => {
    const { data, ...attributes } = order("binary");
    const headers = Object.fromEntries(Object.entries(attributes).map(([name, value]) => [`ce_${name}`, value]));
    const binary = { ...keyed(data), headers: { ...headers, "content-type": "application/json" } };
    const structured = { ...keyed(order("structured")), headers: { "content-type": "application/cloudevents+json" } };
    await site.send([structured, binary, structured, keyed(order("binary"))]);
    await site.send([binary, keyed([order("structured"), order("last")])]);
    await arrival(server, "last");
    expect((await server.request("POST", `${PLANT}/events`, order("binary"))).body).toEqual({
      accepted: 0,
      duplicates: 1,
    });
    expect((await server.log()).flatMap(({ id }) => id ?? [])).toEqual(["structured", "binary", "last"]);
    expect(await server.metric('shoptwin_events_total{plant="test",outcome="duplicate"}')).toBe(5);
    await eventually(async () => (await server.metric("shoptwin_consumer_lag")) === 0);
  });

  test("sends each poison message to the rejected topic as it came, with the reason, and goes on", async () => {
    const poison: [object, RegExp][] = [
      [{ key: "test", value: '{"id": ' }, /value:1:8: broken JSON/],
      [{ key: "test", value: Buffer.from([0x89, 0x50, 0, 1, 2, 0]) }, /not a text file/],
      [{ key: "test", value: null }, /no value/],
      [{ key: "test", value: "[".repeat(100_000) }, /nests more than 64/],
      [{ value: JSON.stringify(order("keyless")) }, /no key/],
      [keyed(order("lost"), "nowhere"), /no plant "nowhere"/],
      [keyed(order("odd", { product: "Q" })), /data.product: unknown product "Q"/],
      [keyed({ ...order("last"), id: "again" }), /data.id: .*exists already/],
      [keyed({ ...order("nul"), source: "a\0b" }), /source: must not hold a NUL/],
      [keyed([order("half"), cloudEvent("order.cancelled", { id: "X" })]), /\[1\].data.id: unknown order "X"/],
    ];
    const messages = poison.map(([message], at) => ({ value: null, ...message, headers: { case: String(at) } }));
    const rejected = await site.watch("rejected");
    await site.send([keyed(order("before")), ...messages, keyed(order("after"))]);
    await arrival(server, "after");
    await eventually(() => rejected.length === poison.length);
    for (const { value, headers = {} } of rejected) {
      const at = Number(headers.case);
      expect(String(headers["shoptwin-reason"])).toMatch(poison[at][1]);
      expect(value?.toString("hex")).toBe(
        messages[at].value === null ? undefined : Buffer.from(messages[at].value).toString("hex"),
      );
    }
    expect((await orderIds(server)).slice(3)).toEqual(["before", "after"]);

    // This one fits into the events topic, but not into the rejected topic with its reason.
    await site.send([{ key: "test", value: randomBytes(1_048_400) }]);
    await site.send([keyed(order("beyond"))]);
    await arrival(server, "beyond");
    await eventually(() => rejected.length > poison.length);
    expect(String(rejected.at(-1)?.headers?.["shoptwin-abridged"])).toBe("true");
  });

  test("takes a revision, and then an order that needs it", async () => {
    const products = [{ id: "tag", steps: [{ id: "mark", machines: { laser: { timePerUnit: 4 } } }] }];
    const revision = cloudEvent("plant.revised", {
      workshops: [{ id: "shop", machines: [{ id: "laser" }] }],
      products,
    });
    await site.send([keyed(revision), keyed(order("tagged", { product: "tag" }))]);
    await arrival(server, "tagged");
    await eventually(async () => (await server.get(`${PLANT}/orders/tagged`)).lots[0]?.machine === "laser");
  });

  test("takes an absence and a count", async () => {
    await site.send([
      keyed(cloudEvent("plant.revised", { resources: [{ id: "crew", count: 3 }], materials: [{ id: "steel" }] })),
      keyed(cloudEvent("resource.absent", { resource: "crew", from: 0, to: 60, count: 1 })),
      keyed(cloudEvent("material.counted", { material: "steel", stock: 7 })),
    ]);
    await eventually(async () => (await server.get(`${PLANT}/state`)).materials[0]?.stock === 7);
    expect((await server.get(`${PLANT}/state`)).resources).toMatchObject([{ id: "crew", present: 2 }]);
  });

  test("rejects a message whatever its headers are called", async () => {
    const names = ["constructor", "toString", "__proto__", "größe"];
    const headers = Object.fromEntries([...names.map((name) => [name, "x"]), ["twice", ["a", "b"]]]);
    const rejected = await site.watch("rejected");
    await site.send([{ key: "test", value: "odd headers", headers }, keyed(order("past-headers"))]);
    const copy = await eventually(() => rejected.find(({ value }) => String(value) === "odd headers"));
    // The stock client that reads the copy has the same fault, and puts the inherited value first.
    const sent = (name: string) => [copy.headers?.[name]].flat().filter(Buffer.isBuffer).map(String);
    expect([...names, "twice"].map(sent)).toEqual([["x"], ["x"], ["x"], ["x"], ["a", "b"]]);
    await eventually(async () => (await server.metric("shoptwin_consumer_lag")) === 0);
  });

  test("takes nothing from aborted transactions, however they interleave, and has no lag after them", async () => {
    const [a, b, c] = await Promise.all(
      ["a", "b", "c"].map(async (transactionalId) => {
        const createPartitioner = kafkajs.Partitioners.DefaultPartitioner;
        const producer = kafka.client.producer({ transactionalId, createPartitioner });
        site.onClose(() => producer.disconnect());
        await producer.connect();
        return producer;
      }),
    );
    const record = (id: string) => ({ topic: site.topic("events"), messages: [keyed(order(id))] });
    const [outer, inner, kept] = [await a.transaction(), await b.transaction(), await c.transaction()];
    await outer.send(record("tx-outer-1"));
    await kept.send(record("tx-kept-1"));
    await inner.send(record("tx-inner"));
    await outer.send(record("tx-outer-2"));
    await kept.send(record("tx-kept-2"));
    await inner.abort();
    await kept.commit();
    await outer.abort();
    await arrival(server, "tx-kept-2");

    const commitments = async () => {
      const [{ partitions }] = await admin.fetchOffsets({
        groupId: site.topic("servers"),
        topics: [site.topic("events")],
      });
      const ends = await admin.fetchTopicOffsets(site.topic("events"));
      return [partitions, ends].map(
        (all) => all.find(({ partition }) => partition === partitionOf("test", PARTITIONS))?.offset,
      );
    };
    await eventually(async () => new Set(await commitments()).size === 1);
    const [before] = await commitments();
    const last = await a.transaction();
    await last.send(record("tx-last"));
    await last.abort();
    // The record and its marker.
    await eventually(async () => Number((await commitments())[0]) === Number(before) + 2);
    await eventually(async () => (await server.metric("shoptwin_consumer_lag")) === 0);
    expect((await orderIds(server)).filter((id: string) => id.startsWith("tx"))).toEqual(["tx-kept-1", "tx-kept-2"]);
  });

  test.each(["gzip", "snappy", "lz4", "zstd"])("reads batches that Kafka has compressed with %s", async (codec) => {
    const resource = { type: kafkajs.ConfigResourceTypes.TOPIC, name: site.topic("events") };
    await admin.alterConfigs({
      validateOnly: false,
      resources: [{ ...resource, configEntries: [{ name: "compression.type", value: codec }] }],
    });
    await eventually(async () => {
      const { resources } = await admin.describeConfigs({
        includeSynonyms: false,
        resources: [{ ...resource, configNames: ["compression.type"] }],
      });
      return resources[0].configEntries[0].configValue === codec;
    });
    // Enough for several of the codec's blocks.
    const padded = [1, 2, 3].map((at) =>
      keyed({ ...order(`${codec}-${at}`), note: randomBytes(300).toString("hex").repeat(150) }),
    );
    await site.send(padded, { compression: kafkajs.CompressionTypes.GZIP });
    await arrival(server, `${codec}-3`);
    expect((await orderIds(server)).slice(-3)).toEqual([1, 2, 3].map((at) => `${codec}-${at}`));
  });

  test("publishes machine states and plan changes as CloudEvents", async () => {
    const states = await site.watch("states");
    await site.send([keyed(cloudEvent("machine.failed", { machine: "M2" }))]);
    const events = () => states.map(({ value }) => JSON.parse(String(value)));
    const down = await eventually(() => events().find(({ data }) => data.state === "down"));
    expect(down).toMatchObject({
      specversion: "1.0",
      id: `${down.data.seq}/machine/M2`,
      source: "/shoptwin/plants/test",
      type: "shoptwin.state.machine",
      subject: "M2",
    });
    await eventually(() =>
      events().some(({ type, data }) => type === "shoptwin.state.plan" && data.seq > down.data.seq),
    );
    expect(new Set(states.map(({ key }) => String(key)))).toEqual(new Set(["test"]));
  });

  test.each([[["rejected"]], [["events", "states", "rejected", "jobs", "results"]]])(
    "makes %j again if the broker loses them",
    async (names) => {
      const topics = names.map(site.topic);
      const created = () => server.output.stderr.split("created a topic").length - 1;
      const before = created();
      const remover = kafka.client.admin();
      await remover.connect();
      await remover.deleteTopics({ topics }).finally(() => remover.disconnect());
      await eventually(() => created() === before + topics.length);
      await server.isHealthy();
      const id = `after-losing-${names.length}`;
      await site.send([keyed(order(id)), { key: "test", value: id }]);
      await arrival(server, id);
      const [rejected, states] = [await site.watch("rejected"), await site.watch("states")];
      await eventually(() => [rejected, states].every((own) => own.some(({ value }) => String(value).includes(id))));
    },
  );

  test("stops cleanly, with a log that is all JSON", async () => {
    const { code, stderr } = await server.stop();
    const lines = stderr
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect([code, lines.at(-1).msg, lines.filter(({ msg }) => /in good order/.test(msg))]).toEqual([0, "stopped", []]);
  });
});

test("connects with TLS and SASL, and tells when the password or the certificate is wrong", async () => {
  const site = siteOn(kafka, kafka.secureSettings);
  const args = [plant, "--data", files.path("secure"), "--speed", "0"];
  try {
    const wrong = [
      [{ KAFKA_SASL_PASSWORD: "wrong" }, /Invalid username or password/],
      [{ KAFKA_TLS_CA: "", KAFKA_TLS: "true" }, /self.signed certificate/],
    ] as const;
    for (const [settings, reason] of wrong) {
      const refused = await serve(args, { ...site.env, ...settings });
      site.onClose(() => refused.stop("SIGKILL"));
      await eventually(() => reason.test(refused.output.stderr), String(reason));
      expect(await refused.request("GET", "/health")).toMatchObject({ status: 503, body: { broker: "down" } });
      expect((await refused.stop()).code).toBe(0);
    }
    const server = await site.serve(args);
    await site.send([keyed(order("secret"))]);
    await arrival(server, "secret");
  } finally {
    await site.close();
  }
});

describe("what-if workers", () => {
  let site: Site;
  let server: Served;
  let local: unknown;
  const RUNS = 24;
  const begin = async () => {
    const changes = {
      runs: RUNS,
      seed: 7,
      effort: 5,
      events: [{ type: "machine.failed", data: { machine: "M1", expectedRepair: 30 } }],
    };
    return `${PLANT}/what-ifs/${(await server.request("POST", `${PLANT}/what-ifs`, changes)).body.id}`;
  };
  const reportOf = async (path: string) => {
    await eventually(async () => (await server.get(path)).status !== "running");
    expect(await server.get(path)).toMatchObject({ status: "done" });
    return (await server.get(path)).report;
  };
  const startWorker = async () => {
    const { child, output, finished } = start(["worker", "--threads", "1"], site.env);
    site.onClose(() => (child.kill("SIGKILL"), finished));
    await eventually(() => output.stderr.includes("joined the consumer group"));
    return { child, finished, answers: () => output.stderr.split("answered a job").length - 1 };
  };
  beforeAll(async () => {
    site = siteOn(kafka);
    const orders = ["A", "B", "C"].map((id) => ({ id, product: "P", quantity: 10, due: 100 }));
    const file = files.write("busy.json", scenario({ orders, simulation: { runTimeCv: 0.3 } }));
    server = await site.serve([file, "--data", files.path("what-ifs"), "--speed", "0"]);
    local = await reportOf(await begin());
  });
  afterAll(() => site.close());

  test("give the same report as local threads, also when one is lost with runs in hand", async () => {
    const [lost, kept] = [await startWorker(), await startWorker()];
    await site.send([{ value: "no job" }], { topic: "jobs" });
    lost.child.kill("SIGSTOP");
    const path = await begin();
    await eventually(() => kept.answers() > 0);
    lost.child.kill("SIGKILL");
    expect(await reportOf(path)).toEqual(local);
    expect(kept.answers()).toBeGreaterThanOrEqual(RUNS);
    kept.child.kill("SIGTERM");
    expect((await kept.finished).code).toBe(0);
  });

  test("leave their runs to the server when the last of them is lost", async () => {
    const jobs = await site.watch("jobs");
    const last = await startWorker();
    const before = RUNS + 1;
    last.child.kill("SIGSTOP");
    const path = await begin();
    await eventually(() => jobs.length > before);
    last.child.kill("SIGKILL");
    expect(await reportOf(path)).toEqual(local);
  });
});

describe("what is stuck holds up nothing else:", () => {
  let site: Site;
  let broker: Broker;
  beforeEach(async () => {
    site = siteOn(kafka);
    const settings = { brokers: [kafka.address], prefix: site.env.KAFKA_TOPIC_PREFIX, sessionSeconds: 3 };
    broker = new Broker(settings, pino({ level: "silent" }));
    site.onClose(() => broker.close());
    await broker.connect();
  });
  afterEach(() => site.close());

  test("a partition, which then catches up in order", async () => {
    const handled: string[][] = [[], []];
    let isStuck = true;
    const member = new Member(broker, {
      group: site.topic("servers"),
      topic: "events",
      batchSize: 2,
      concurrency: 1,
      async handle(messages, { partition }) {
        if (partition === 0 && isStuck) throw new Error("not now");
        handled[partition].push(...messages.map(({ key }) => String(key)));
      },
    });
    site.onClose(() => member.stop());
    // More than is read ahead.
    const keys = Array.from({ length: 12 }, (_, at) => String(at));
    for (const [at, key] of keys.entries()) {
      await site.send([{ key, partition: 0, value: Buffer.alloc(600_000) }]);
      await site.send([{ key, partition: 1, value: "" }]);
      await eventually(() => handled[1].length > at);
    }
    await eventually(async () => (await broker.lag("servers", "events"))[1] === 0);
    expect((await broker.lag("servers", "events"))[0]).toBe(keys.length);
    isStuck = false;
    await eventually(async () => (await broker.lag("servers", "events"))[0] === 0);
    expect(handled).toEqual([keys, keys]);
  });

  test("a job, which another worker does if the first leaves", async () => {
    const begun: number[] = [];
    const first = workOnJobs<number>(broker, 2, async (job, signal) => {
      begun.push(job);
      if (job === 0) await once(signal, "abort").then(() => signal.throwIfAborted());
      return job;
    });
    const client = new JobClient<number, number>(broker);
    site.onClose(() => Promise.all([first.stop(), client.stop()]));
    await eventually(() => first.partitions);
    const { signal } = new AbortController();
    const stuck = client.run(0, signal);
    await eventually(() => begun.length > 0);
    // Some of these land behind it, in its partition.
    const jobs = Array.from({ length: 2 * PARTITIONS }, (_, at) => at + 1);
    for (const job of jobs) expect(await client.run(job, signal)).toEqual({ output: job });

    const second = workOnJobs<number>(broker, 2, async (job) => job);
    site.onClose(() => second.stop());
    await eventually(() => second.partitions);
    await first.stop();
    expect(await stuck).toEqual({ output: 0 });
  });
});

// Last, since it leaves a second broker in the cluster.
test("starts and works beside offline partitions, a foreign one and its own, and reads its own once it is back", async () => {
  const site = siteOn(kafka);
  const second = await kafka.addBroker();
  const away = (partitionOf("test", PARTITIONS) + 1) % PARTITIONS;
  const placed = (topic: string, partitions: number, onSecond: number) => ({
    topic,
    replicaAssignment: Array.from({ length: partitions }, (_, partition) => ({
      partition,
      replicas: [partition === onSecond ? 2 : 1],
    })),
  });
  const maker = kafka.client.admin();
  await maker.connect();
  await maker.createTopics({
    topics: [placed("foreign", 1, 0), placed(site.topic("events"), PARTITIONS, away)],
    waitForLeaders: false,
  });
  await maker.disconnect();
  try {
    await site.send([{ ...keyed(order("waiting")), partition: away }]);
    await site.send([keyed(order("reachable"))]);
    await second.stop("SIGTERM");
    const server = await site.serve([plant, "--data", files.path("offline"), "--speed", "0"]);
    await arrival(server, "reachable");
    expect(await orderIds(server)).toEqual(["reachable"]);
    await second.start();
    await arrival(server, "waiting");
    await eventually(async () => (await server.metric("shoptwin_consumer_lag")) === 0);
  } finally {
    await site.close();
  }
});
