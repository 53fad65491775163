import type { StateView } from "#twin/views/present";
import kafkajs from "kafkajs";
import { setTimeout as sleep } from "node:timers/promises";
import type { Kafka } from "../../test/services/support/kafka.js";
import { cloudEvent, DEMO, demo, PLANT, serve, until, whole, type Figure } from "./rig.js";

const BURST = 300;
const STREAM = 30_000;
const PER_SEND = 500;
let runs = 0;

/** A burst of new orders, and then a stream of changes to them and of breakdowns, all from a stock producer. */
export async function ingest(kafka: Kafka, place: string, database: string): Promise<Figure[]> {
  const prefix = `ingest-${++runs}`;
  const server = await serve(place, [DEMO], { KAFKA_BROKERS: kafka.address, KAFKA_TOPIC_PREFIX: prefix });
  const producer = kafka.client.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
  await producer.connect();
  const send = (events: object[]): Promise<unknown> =>
    producer.send({
      topic: `${prefix}.events`,
      messages: events.map((event) => ({ key: demo.scenario.id, value: JSON.stringify(event) })),
    });
  const stored = (): Promise<number> =>
    server.metric(`shoptwin_events_total{plant="${demo.scenario.id}",outcome="accepted"}`);
  const replans = (): Promise<number> => server.metric("shoptwin_replan_seconds_count");

  const products = [...demo.products.keys()];
  const ids = Array.from({ length: BURST }, (_, at) => `B-${at}`);
  const [before, burstBegan] = [await replans(), performance.now()];
  // One message a send, as an ERP export would make them.
  for (const [at, id] of ids.entries())
    await send([
      cloudEvent("order.created", { id, product: products[at % products.length], quantity: 12, due: 3000 + 120 * at }),
    ]);
  await until(
    "the burst is planned",
    async () => {
      const { orders } = await server.get<StateView>(`${PLANT}/state`);
      return orders.filter(({ id, status }) => id.startsWith("B-") && status !== "new").length === BURST;
    },
    200,
  );
  const [burstReplans, burstSeconds] = [(await replans()) - before, (performance.now() - burstBegan) / 1000];
  await sleep(500);

  const eventAt = (at: number): object => {
    const machine = demo.machines[Math.floor(at / 10) % demo.machines.length].id;
    if (at % 10 < 2) return cloudEvent(at % 10 === 0 ? "machine.failed" : "machine.repaired", { machine });
    return cloudEvent("order.changed", { id: ids[at % BURST], due: 5000 + at });
  };
  const began = performance.now();
  for (let at = 0; at < STREAM; at += PER_SEND)
    await send(Array.from({ length: PER_SEND }, (_, more) => eventAt(at + more)));
  await until("the stream is stored", async () => (await stored()) === BURST + STREAM, 200);
  const rate = STREAM / ((performance.now() - began) / 1000);
  await producer.disconnect();
  await server.stop();
  return [
    {
      what: `Events stored from Kafka, ${database} (${whole(STREAM)} events, one plant, ${BURST} open orders)`,
      measured: `${whole(rate)} a second`,
      target: "3,000 a second",
      isMet: rate >= 3000,
    },
    {
      what: `Replans for a burst of ${BURST} orders, ${database}`,
      measured: `${burstReplans}; all planned after ${burstSeconds.toFixed(1)} s`,
      target: "a few (at most 10)",
      isMet: burstReplans <= 10,
    },
  ];
}
