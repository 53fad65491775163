import { restorePlant } from "#store/restore";
import { Store } from "#store/store";
import { eventually } from "#test/cli";
import { scenario } from "#test/scenarios";
import { cloudEvent, type Json, type Served } from "#test/server";
import { comparable } from "#test/store-suite";
import { evolve } from "#twin/evolve";
import { Narrator, type Message } from "#twin/views/messages";
import { plantFrom } from "#twin/twin";
import { expect } from "@jest/globals";
import { setTimeout as sleep } from "node:timers/promises";
import { keyed, type Site } from "./site.js";

const PLANT = "/api/plants/test";
/** Events sent through Kafka and not yet seen in the log. More would only make a slow machine slower. */
const BACKLOG = 600;

/** A floor that is always at work, and an order far ahead that the traffic keeps changing. */
export const busyPlant = scenario({
  orders: [{ id: "far", product: "P", quantity: 1, arrival: 1e9 }],
  simulation: {
    demand: { meanInterarrival: 60, products: [{ product: "P", share: 1, quantity: [5, 15], leadTime: 200 }] },
  },
});

/**
 * Sends events without pause, through Kafka and over HTTP, and notes which were acknowledged. They are changes, which
 * the twin would take any number of times, so only their ids keep them from counting twice.
 */
export class Ledger {
  readonly acknowledged = { kafka: [] as string[], http: [] as string[] };
  private readonly stored: string[] = [];
  private consumed = 0;
  private lotsFinished = 0;
  private readUpTo = 0;
  private isStopped = false;
  private readonly loops: Promise<void>[];

  constructor(
    site: Site,
    /** Where HTTP goes; change it as servers come and go. */
    public server: Served,
  ) {
    site.onClose(() => this.stop());
    this.loops = [
      // Each batch repeats its first event.
      this.pour("kafka", 10, (events) =>
        site.send([...events, events[0]].map((event) => keyed(event))).then(() => true),
      ),
      this.pour("http", 3, async (events) => {
        const answer = await this.server.request("POST", `${PLANT}/events`, events).catch(() => undefined);
        if (answer && answer.status !== 503) expect(answer).toMatchObject({ status: 202 });
        return answer?.status === 202;
      }),
    ];
  }

  /** Returns once the server has stored news that came each way. More is on its way at that moment. */
  async flows(): Promise<void> {
    await eventually(() => this.readLog());
    const [seen, posted] = [this.stored.length, this.acknowledged.http.length];
    await eventually(
      async () => (await this.readLog()) && this.stored.slice(seen).some((id) => id.startsWith("kafka")),
    );
    await eventually(() => this.acknowledged.http.length > posted);
  }

  /** Ends the traffic and the clock, and checks that the log holds each acknowledged event once and in order. */
  async expectAllStoredOnce(): Promise<void> {
    await this.flows();
    // However quickly a test gets here, the floor must have had time to do something worth publishing.
    await eventually(async () => (await this.readLog()) && this.lotsFinished >= 6);
    await this.stop();
    const { server, acknowledged } = this;
    expect((await server.request("POST", `${PLANT}/clock`, { speed: 0 })).status).toBe(200);
    await eventually(async () => (await this.readLog()) && this.stored.includes(acknowledged.kafka.at(-1) ?? ""));
    const log = await server.log();
    const stored = (way: string) => log.filter(({ id }) => id?.startsWith(way)).map(({ id }) => id);
    expect(stored("kafka")).toEqual(acknowledged.kafka);
    expect(stored("http")).toEqual(acknowledged.http);
  }

  private async stop(): Promise<void> {
    this.isStopped = true;
    await Promise.all(this.loops);
  }

  /** Reads on, and says whether it got to the end. */
  private async readLog(): Promise<boolean> {
    const { events = [], next } = await this.server.get(`${PLANT}/events?after=${this.readUpTo}`);
    this.readUpTo = events.at(-1)?.seq ?? this.readUpTo;
    this.stored.push(...events.flatMap(({ id }: Json) => id ?? []));
    this.consumed += events.filter(({ id }: Json) => id?.startsWith("kafka")).length;
    this.lotsFinished += events.filter(({ type }: Json) => type === "shoptwin.lot.finished").length;
    return next === null;
  }

  private async pour(
    way: "kafka" | "http",
    size: number,
    deliver: (events: object[]) => Promise<boolean>,
  ): Promise<void> {
    const done = this.acknowledged[way];
    for (; !this.isStopped; await sleep(20)) {
      if (way === "kafka" && done.length - this.consumed >= BACKLOG) continue;
      const ids = Array.from({ length: size }, (_, at) => `${way}-${done.length + at + 1}`);
      const events = ids.map((id, at) => cloudEvent("order.changed", { id: "far", weight: at + 1 }, id));
      if (await deliver(events)) done.push(...ids);
    }
  }
}

/** Folds a stored log from its first entry, with no snapshot. Gives the state and every message on the way. */
export async function retell(place: string) {
  const store = await Store.open(place);
  try {
    const plant = plantFrom((await store.read("test", 0, 1))[0]);
    const narrator = new Narrator(plant);
    const messages: Message[] = [];
    for await (const entry of store.readAll("test", 1))
      messages.push(...narrator.messagesOf(entry, evolve(plant, entry)));
    return {
      state: comparable(plant.state),
      messages: JSON.parse(JSON.stringify(messages)) as Message[],
      snapshotSeq: (await store.snapshots.load("test"))?.seq,
      restored: comparable((await restorePlant(store, "test"))?.state),
    };
  } finally {
    await store.close();
  }
}

/** Waits until the states topic has every machine state and plan that the log has by now, and checks their order. */
export async function expectAllPublished(site: Site, place: string) {
  const gist = ({ name, body }: Json) => `${body.seq} ${name} ${body.id} ${body.state}`;
  const isChecked = ({ name }: { name: string }) => name === "machine" || name === "plan";
  const expected = (await retell(place)).messages.filter(isChecked).map(gist);
  expect(expected.length).toBeGreaterThan(10);
  const topic = await site.watch("states");
  const published = () => {
    const events = topic.filter(({ key }) => String(key) === "test").map(({ value }) => JSON.parse(String(value)));
    const messages = events.map(({ type, data }) => ({ name: type.split(".").at(-1), body: data }));
    return [...new Set(messages.filter(isChecked).map(gist))];
  };
  await eventually(() => published().includes(expected[expected.length - 1]));
  expect(published().slice(0, expected.length)).toEqual(expected);
}
