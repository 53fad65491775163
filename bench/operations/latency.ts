import { quantile } from "#twin/what-if/statistics";
import kafkajs from "kafkajs";
import { setTimeout as sleep } from "node:timers/promises";
import { io } from "socket.io-client";
import type { Kafka } from "../../test/services/support/kafka.js";
import { cloudEvent, DEMO, demo, serve, until, whole, type Figure } from "./rig.js";

const CLIENTS = 200;
const WARM_UP = 20;
const EVENTS = 100;
const EVERY_MS = 200;

/** From handing an event to a Kafka producer until each socket client has its message. Every event causes replans. */
export async function latency(kafka: Kafka, url: string): Promise<Figure[]> {
  const server = await serve(url, [DEMO], { KAFKA_BROKERS: kafka.address, KAFKA_TOPIC_PREFIX: "latency" });
  const producer = kafka.client.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
  await producer.connect();
  // An event is known again by the due date that it sets.
  const sentAt = new Map<number, number>();
  const delays: number[] = [];
  let subscribed = 0;
  const clients = Array.from({ length: CLIENTS }, () => {
    const client = io(server.url, { transports: ["websocket"], forceNew: true });
    const seen = new Set<number>();
    client.once("snapshot", () => subscribed++);
    client.on("order", ({ due }: { due: number }) => {
      const sent = sentAt.get(due);
      if (sent !== undefined && !seen.has(due)) delays.push(performance.now() - sent);
      seen.add(due);
    });
    return client.emit("subscribe", { plant: demo.scenario.id });
  });
  await until("all clients have a snapshot", () => subscribed === CLIENTS);

  const planning = (): Promise<number> => server.metric("shoptwin_replan_seconds_sum");
  let start = { planning: 0, at: 0 };
  for (let at = -WARM_UP; at < EVENTS; at++) {
    if (at === 0) start = { planning: await planning(), at: performance.now() };
    const due = 2000.5 + at;
    const value = JSON.stringify(
      cloudEvent("order.changed", { id: demo.orders[(at + WARM_UP) % demo.orders.length].id, due }),
    );
    if (at >= 0) sentAt.set(due, performance.now());
    await Promise.all([
      producer.send({ topic: "latency.events", messages: [{ key: demo.scenario.id, value }] }),
      sleep(EVERY_MS),
    ]);
  }
  const busy = ((await planning()) - start.planning) / ((performance.now() - start.at) / 1000);
  await until("every client has every event", () => delays.length === CLIENTS * EVENTS);
  for (const client of clients) client.close();
  await producer.disconnect();
  await server.stop();
  const [median, p99] = [quantile(delays, 0.5), quantile(delays, 0.99)];
  return [
    {
      what: `From Kafka to each of ${CLIENTS} socket clients, PostgreSQL, planner busy ${whole(100 * Math.min(1, busy))} % of the time`,
      measured: `${whole(p99)} ms at the 99th percentile, ${whole(median)} ms median`,
      target: "100 ms",
      isMet: p99 <= 100,
    },
  ];
}
