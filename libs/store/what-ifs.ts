import type { WhatIfRecord } from "#twin/what-if/record";
import type { Database } from "./database.js";
import { isStorable } from "./keys.js";

const VERSION = 1;
const LISTED = 50;

export interface StoredWhatIf {
  record: WhatIfRecord;
  /** While it runs: when it was last updated. */
  aliveAt: Date | null;
}

export class WhatIfs {
  constructor(private readonly database: Database) {}

  async add(plant: string, record: WhatIfRecord): Promise<void> {
    const data = { id: record.id, plant, createdAt: new Date(), ...columnsOf(record) };
    await this.database.run(({ whatIf }) => whatIf.createMany({ data }));
  }

  /** Changes one that is running. False if it is over already, as when another server has cancelled it. */
  async update(record: WhatIfRecord): Promise<boolean> {
    const query = { where: { id: record.id, aliveAt: { not: null } }, data: columnsOf(record) };
    return (await this.database.run(({ whatIf }) => whatIf.updateMany(query))).count > 0;
  }

  /** A plant's latest, the newest first; or the one with this id. */
  async find(plant: string, id?: string): Promise<StoredWhatIf[]> {
    if (!isStorable(id ?? "")) return [];
    const query = { where: { plant, id }, orderBy: { createdAt: "desc" }, take: LISTED } as const;
    const rows = await this.database.run(({ whatIf }) => whatIf.findMany(query));
    return rows.map(({ body, aliveAt }) => ({ record: JSON.parse(body) as WhatIfRecord, aliveAt }));
  }

  async remove(plant: string, id: string): Promise<void> {
    await this.database.run(({ whatIf }) => whatIf.deleteMany({ where: { plant, id } }));
  }
}

function columnsOf(record: WhatIfRecord): { version: number; body: string; aliveAt: Date | null } {
  return { version: VERSION, body: JSON.stringify(record), aliveAt: record.status === "running" ? new Date() : null };
}
