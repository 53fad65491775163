// npm run bench:operations [-- ingest latency restart memory restart-embedded soak]
// Starts a broker, a database and servers of its own on loopback, and prints a Markdown table.
import { availableParallelism, cpus } from "node:os";
import { startKafka, type Kafka } from "../../test/services/support/kafka.js";
import { startPostgres } from "../../test/services/support/postgres.js";
import { ingest } from "./ingest.js";
import { latency } from "./latency.js";
import { memory } from "./memory.js";
import { restart } from "./restart.js";
import { newFolder, type Figure } from "./rig.js";
import { soak } from "./soak/soak.js";

const USUAL = ["ingest", "latency", "restart", "memory"];
/** These take long, and run only when asked for. */
const PARTS = [...USUAL, "restart-embedded", "soak"];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : USUAL;
const unknown = chosen.find((name) => !PARTS.includes(name));
if (unknown) {
  console.error(`unknown part "${unknown}"; expected any of ${PARTS.join(", ")}`);
  process.exit(2);
}
// Exiting is what ends the services and the servers.
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));

const figures: Figure[] = [];
async function measure(part: string, run: () => Promise<Figure[]>): Promise<void> {
  if (!chosen.includes(part)) return;
  const began = performance.now();
  figures.push(...(await run()));
  console.error(`${part} took ${Math.round((performance.now() - began) / 1000)} s`);
}

const postgres = await startPostgres();
let kafka: Kafka | undefined;
const broker = async (): Promise<Kafka> => (kafka ??= await startKafka());
try {
  await measure("ingest", async () => ingest(await broker(), await postgres.newDatabase(), "PostgreSQL"));
  await measure("ingest", async () => ingest(await broker(), newFolder(), "embedded"));
  await measure("latency", async () => latency(await broker(), await postgres.newDatabase()));
  await kafka?.remove();
  await measure("restart", async () => restart(await postgres.newDatabase(), "PostgreSQL"));
  await measure("soak", () => soak(postgres, process.env.SOAK_SEED ?? "1"));
} finally {
  await Promise.all([kafka?.remove(), postgres.remove()]);
}
await measure("restart-embedded", () => restart(newFolder(), "embedded"));
await measure("memory", memory);

console.log(
  `Node ${process.versions.node} on ${availableParallelism()} cores (${cpus()[0].model}), shared with the broker, the database and all clients.\n`,
);
console.log("| What | Measured | Target | Met |\n| --- | --- | --- | --- |");
for (const { what, measured, target, isMet } of figures)
  console.log(`| ${what} | ${measured} | ${target} | ${isMet ? "yes" : "no"} |`);
