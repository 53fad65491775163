import { randomUUID } from "node:crypto";
import type { Database } from "./database.js";

/** Whoever asked has given up long before this. */
const FORGOTTEN_AFTER_MS = 10 * 60_000;

/** Where servers leave what they ask of a plant's writer, and find its answer. */
export class Requests<Body, Answer> {
  constructor(private readonly database: Database) {}

  async add(plant: string, body: Body): Promise<string> {
    const data = { id: randomUUID(), plant, createdAt: new Date(), body: JSON.stringify(body) };
    await this.database.run(({ request }) => request.createMany({ data }));
    return data.id;
  }

  /** The oldest first. */
  async unanswered(plant: string): Promise<{ id: string; body: Body }[]> {
    const query = { where: { plant, answer: null }, orderBy: { createdAt: "asc" }, take: 100 } as const;
    const rows = await this.database.run(({ request }) => request.findMany(query));
    return rows.map(({ id, body }) => ({ id, body: JSON.parse(body) as Body }));
  }

  async answer(id: string, answer: Answer): Promise<void> {
    const data = { answer: JSON.stringify(answer) };
    await this.database.run(({ request }) => request.updateMany({ where: { id, answer: null }, data }));
  }

  async answerTo(id: string): Promise<Answer | undefined> {
    const row = await this.database.run(({ request }) =>
      request.findUnique({ where: { id }, select: { answer: true } }),
    );
    return row?.answer ? (JSON.parse(row.answer) as Answer) : undefined;
  }

  /** Also clears away what dead servers have left. */
  async remove(id: string): Promise<void> {
    const where = { OR: [{ id }, { createdAt: { lt: new Date(Date.now() - FORGOTTEN_AFTER_MS) } }] };
    await this.database.run(({ request }) => request.deleteMany({ where }));
  }
}
