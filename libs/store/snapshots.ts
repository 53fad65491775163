import type { PlantState } from "#twin/state";
import { codeVersion } from "#workers/code-version";
import { promisify } from "node:util";
import { deserialize, serialize } from "node:v8";
import { constants, gunzipSync, gzip } from "node:zlib";
import type { Database } from "./database.js";

/** Entries between two snapshots, and so about the most that a restart folds. */
export const SNAPSHOT_EVERY = 10_000;
/** The latest few are kept for restarts, and one in each stretch of this many entries for looking back. */
const KEPT = { latest: 3, stretch: 100_000 };

/** The last entry to include, by seq or by plant time. */
export interface Until {
  seq?: number;
  time?: number;
}

/** States in V8's own format, which keeps Maps, Infinity and objects that two parts of a state share. */
export class Snapshots {
  constructor(private readonly database: Database) {}

  /** Copies the state before it returns its promise, so the state may move on at once. */
  async save(state: PlantState, plant = state.scenario.id): Promise<void> {
    const { seq, time } = state;
    const body = new Uint8Array(await promisify(gzip)(serialize(state), { level: constants.Z_BEST_SPEED }));
    const update = { time, version: codeVersion(), body };
    await this.database.run(async ({ snapshot }) => {
      await snapshot.upsert({ where: { plant_seq: { plant, seq } }, update, create: { plant, seq, ...update } });
      await snapshot.deleteMany({ where: { plant, version: { not: update.version } } });
      const all = await snapshot.findMany({ where: { plant }, select: { seq: true }, orderBy: { seq: "asc" } });
      const older = all.slice(0, -KEPT.latest).map((row) => row.seq);
      const stretchOf = (own: number): number => Math.floor(own / KEPT.stretch);
      const spare = older.filter((own, at) => at > 0 && stretchOf(own) === stretchOf(older[at - 1]));
      if (spare.length > 0) await snapshot.deleteMany({ where: { plant, seq: { in: spare } } });
    });
  }

  /** 0 if this code has stored none. */
  async lastSeq(plant: string): Promise<number> {
    const query = {
      where: { plant, version: codeVersion() },
      select: { seq: true },
      orderBy: { seq: "desc" },
    } as const;
    return (await this.database.run(({ snapshot }) => snapshot.findFirst(query)))?.seq ?? 0;
  }

  /** The latest that this code can use. One that is damaged counts as none. */
  async load(plant: string, { seq, time }: Until = {}): Promise<PlantState | undefined> {
    const where = { plant, version: codeVersion(), seq: { lte: seq }, time: { lte: time } };
    const row = await this.database.run(({ snapshot }) => snapshot.findFirst({ where, orderBy: { seq: "desc" } }));
    try {
      return row ? (deserialize(gunzipSync(row.body)) as PlantState) : undefined;
    } catch {
      return undefined;
    }
  }
}
