import { Random } from "#model/random";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { startKafka } from "../../../test/services/support/kafka.js";
import { lockLog, query, type Postgres } from "../../../test/services/support/postgres.js";
import { relayTo, startRelay, type Relay } from "../../../test/services/support/relay.js";
import { newFolder, serve, until, whole, type Figure, type Server } from "../rig.js";
import { audit, readStates } from "./audit.js";
import { PLANT, Traffic, WAYS } from "./traffic.js";

/** Short, so that a stall of a few seconds outlasts them. */
const TIMEOUTS = { SHOPTWIN_DATABASE_TIMEOUT: "2", KAFKA_SESSION_TIMEOUT: "2" };
const LONGEST_STALL_MS = 3500;
/** After each fault HTTP must flow again. Kafka needs a rebalance for that, so it may fall behind for this many. */
const CATCH_UP_EVERY = 10;

/** A floor that is always at work, and an order far ahead that the traffic keeps changing. */
const scenario = {
  format: "shoptwin/scenario@1",
  id: PLANT,
  workshops: [{ id: "shop", machines: [{ id: "M1" }] }],
  products: [{ id: "P", steps: [{ id: "cut", machines: { M1: { timePerUnit: 2 } } }] }],
  orders: [{ id: "far", product: "P", quantity: 1, release: 1e6 }],
  simulation: {
    demand: { meanInterarrival: 40, products: [{ product: "P", share: 1, quantity: [5, 15], leadTime: 200 }] },
  },
};

/** Two servers on PostgreSQL and Kafka under steady traffic, and 200 faults in a seeded order. It measures no speed. */
export async function soak(postgres: Postgres, seed: string): Promise<Figure[]> {
  const random = new Random("soak", seed);
  const url = await postgres.newDatabase();
  const toDatabase = await relayTo(url);
  let toBroker!: Relay;
  const kafka = await startKafka(async (port) => (toBroker = await startRelay(port)).port);
  const file = join(newFolder(), "plant.json");
  writeFileSync(file, JSON.stringify(scenario));
  const env = { ...TIMEOUTS, KAFKA_BROKERS: kafka.address, SHOPTWIN_LOG_LEVEL: "silent" };
  const servers = new Set<Server>();
  // A start can fall into the next fault, and is then tried again as a supervisor would.
  const startServer = (): Promise<void> =>
    until("a server starts", () =>
      serve(toDatabase.url, [file, "--speed", "600"], env).then(
        (server) => Boolean(servers.add(server)),
        () => false,
      ),
    );
  await startServer();
  let starting = startServer();
  await starting;
  const traffic = new Traffic(kafka, "shoptwin.events", () => [...servers].map((server) => server.url));

  /** `chance` is in [0, 1). It picks the server, and the length of a stall. */
  const stall = (chance: number): Promise<void> => sleep(chance * LONGEST_STALL_MS);
  const victim = async (chance: number): Promise<Server> => (
    await starting,
    [...servers][Math.floor(chance * 1000) % 2]
  );
  const freeze = async (relay: Relay, chance: number, what: "answers" | "all"): Promise<void> => {
    relay.freeze(what);
    await stall(chance);
    relay.thaw();
  };
  const faults: Record<string, [count: number, cause: (chance: number) => unknown]> = {
    "server killed": [
      30,
      async (chance) => {
        const server = await victim(chance);
        await server.stop("SIGKILL");
        servers.delete(server);
        starting = startServer();
      },
    ],
    "server stalled": [
      24,
      async (chance) => {
        const server = await victim(chance);
        server.signal("SIGSTOP");
        await stall(chance);
        server.signal("SIGCONT");
      },
    ],
    "log locked": [
      24,
      async (chance) => {
        const unlock = await lockLog(url);
        await stall(chance);
        await unlock();
      },
    ],
    "database's answers held back": [20, (chance) => freeze(toDatabase, chance, "answers")],
    "broker's network stalled": [14, (chance) => freeze(toBroker, chance, "all")],
    "database connections dropped": [44, () => toDatabase.drop()],
    "broker connections dropped": [28, () => toBroker.drop()],
    "database killed": [10, () => postgres.crash().then(postgres.start)],
    "broker killed": [6, () => kafka.crash().then(kafka.start)],
  };
  const lastFromKafka = async (): Promise<number> =>
    Number((await query(url, `SELECT max("eventId"::int) AS id FROM "Entry" WHERE source = 'kafka'`))[0].id);
  const catchUp = (sent = traffic.acknowledged.kafka): Promise<void> =>
    until("Kafka's events are stored", async () => (await lastFromKafka()) >= sent, 250);

  try {
    const order = random.shuffled(Object.entries(faults).flatMap(([name, [count]]) => Array<string>(count).fill(name)));
    for (const [at, name] of order.entries()) {
      await sleep(random.below(200));
      console.error(`fault ${at + 1} of ${order.length}: ${name}`);
      await faults[name][1](random.next());
      const { http } = traffic.acknowledged;
      await until("HTTP flows again", () => traffic.acknowledged.http > http);
      if ((at + 1) % CATCH_UP_EVERY === 0) await catchUp();
    }
    await starting;
    await traffic.stop();
    await catchUp();

    const { states } = await audit(url, traffic.acknowledged);
    const topic = await readStates(kafka, "shoptwin.states");
    await until("the states are published", () => topic.ids.has(states[states.length - 1]));
    await topic.stop();
    // What only a server's own sessions could see must not count.
    await Promise.all([...servers].map((server) => server.stop("SIGKILL")));
    const { lost, doubled, outOfOrder, gaps } = await audit(url, traffic.acknowledged);
    const sent = WAYS.map((way) => whole(traffic.acknowledged[way]));
    const none = (what: string, count: number): Figure => ({
      what,
      measured: whole(count),
      target: "0",
      isMet: count === 0,
    });
    for (const answer of new Set(traffic.wrongAnswers)) console.error(answer);
    return [
      none(
        `Events lost in ${order.length} faults (seed ${seed}), of ${sent[0]} acknowledged over HTTP and ${sent[1]} by Kafka`,
        lost,
      ),
      none("Events stored twice", doubled),
      none("Events out of order, and gaps in the log", outOfOrder + gaps),
      none("Answers other than 202 or 503", traffic.wrongAnswers.length),
      none(
        `Messages missing from the states topic, of ${whole(states.length)}`,
        states.filter((id) => !topic.ids.has(id)).length,
      ),
    ];
  } finally {
    await Promise.all([...servers].map((server) => server.stop("SIGKILL")));
    await kafka.remove();
    for (const relay of [toBroker, toDatabase]) relay.close();
  }
}
