import { stateEvents } from "#messaging/cloud-events";
import { Store } from "#store/store";
import { evolve } from "#twin/evolve";
import { Narrator } from "#twin/views/messages";
import { plantFrom } from "#twin/twin";
import type { Kafka } from "../../../test/services/support/kafka.js";
import { PLANT, WAYS, type Way } from "./traffic.js";

export interface Audit {
  lost: number;
  doubled: number;
  outOfOrder: number;
  /** Entries whose seq does not follow the one before. */
  gaps: number;
  /** The ids of all that the log gives the states topic. */
  states: string[];
}

/** Holds the stored log, folded from its first entry, against what was acknowledged. */
export async function audit(url: string, acknowledged: Record<Way, number>): Promise<Audit> {
  const store = await Store.open(url);
  const plant = plantFrom((await store.read(PLANT, 0, 1))[0]);
  const narrator = new Narrator(plant);
  const stored: Record<string, number[]> = { http: [], kafka: [] };
  const result: Audit = { lost: 0, doubled: 0, outOfOrder: 0, gaps: 0, states: [] };
  for await (const entry of store.readAll(PLANT, 1)) {
    if (entry.seq !== plant.state.seq + 1) result.gaps++;
    if (entry.source !== undefined) stored[entry.source].push(Number(entry.id));
    result.states.push(
      ...stateEvents(narrator.messagesOf(entry, evolve(plant, entry)), PLANT).map(({ value }) => idIn(value)),
    );
  }
  await store.close();
  for (const way of WAYS) {
    const distinct = new Set(stored[way]);
    for (let id = 1; id <= acknowledged[way]; id++) if (!distinct.has(id)) result.lost++;
    result.doubled += stored[way].length - distinct.size;
    result.outOfOrder += stored[way].filter((id, at, all) => id < all[at - 1]).length;
  }
  return result;
}

/** Reads the states topic from its beginning into a set of ids, until it is stopped. */
export async function readStates(kafka: Kafka, topic: string): Promise<{ ids: Set<string>; stop(): Promise<void> }> {
  const ids = new Set<string>();
  const consumer = kafka.client.consumer({ groupId: `${topic}.audit`, maxWaitTimeInMs: 200 });
  await consumer.connect();
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run({ eachBatch: async ({ batch }) => batch.messages.forEach(({ value }) => ids.add(idIn(value))) });
  return { ids, stop: () => consumer.disconnect() };
}

function idIn(value: Buffer | string | null): string {
  return (JSON.parse(String(value)) as { id: string }).id;
}
