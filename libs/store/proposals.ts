import type { Proposal } from "#twin/adoption/proposal";
import type { Database } from "./database.js";
import { isStorable } from "./keys.js";

const VERSION = 1;
/** Remedies and quotes hold whole plans, and soon go stale. A what-if's proposal goes with the what-if. */
const KEPT = { remedy: 40, quote: 40, "what-if": Infinity };

export type ProposalKind = keyof typeof KEPT;

/** What waits to be adopted, so that any server can do that. The rows lie beside the what-ifs, under keys of their own. */
export class Proposals {
  constructor(private readonly database: Database) {}

  async add(logId: string, kind: ProposalKind, proposals: ReadonlyMap<string, Proposal>): Promise<void> {
    const { plant } = keyOf(logId, kind, "");
    const data = [...proposals].map(([id, proposal]) => ({
      ...keyOf(logId, kind, id),
      createdAt: new Date(),
      version: VERSION,
      body: JSON.stringify(proposal),
    }));
    if (data.length === 0) return;
    await this.database.run(({ whatIf }) => whatIf.createMany({ data }));
    if (KEPT[kind] === Infinity) return;
    const query = { where: { plant }, orderBy: { createdAt: "desc" }, skip: KEPT[kind], select: { id: true } } as const;
    const old = (await this.database.run(({ whatIf }) => whatIf.findMany(query))).map(({ id }) => id);
    if (old.length > 0) await this.database.run(({ whatIf }) => whatIf.deleteMany({ where: { id: { in: old } } }));
  }

  async find(logId: string, kind: ProposalKind, id: string): Promise<Proposal | undefined> {
    if (!isStorable(id)) return undefined;
    const [row] = await this.database.run(({ whatIf }) => whatIf.findMany({ where: keyOf(logId, kind, id) }));
    return row && (JSON.parse(row.body) as Proposal);
  }

  async remove(logId: string, kind: ProposalKind, id: string): Promise<void> {
    await this.database.run(({ whatIf }) => whatIf.deleteMany({ where: keyOf(logId, kind, id) }));
  }
}

function keyOf(logId: string, kind: ProposalKind, id: string): { plant: string; id: string } {
  return { plant: JSON.stringify([logId, kind]), id: `${kind} ${id}` };
}
