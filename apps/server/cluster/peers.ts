import { UnavailableError } from "#store/errors";
import type { Presence } from "#store/presence";
import type { Requests } from "#store/requests";
import type { Store } from "#store/store";
import { EventEmitter } from "node:events";
import { Bell } from "../patience.js";
import { RetiredError } from "../plants/retired-error.js";
import type { Answer, Instruction, ServedPlant } from "../plants/served-plant.js";

/** Longer than it takes a plant to move after a crash. */
const PATIENCE_SECONDS = 20;

export type Notice =
  /** A plant was created, or has another writer. */
  | { kind: "seats" }
  | { kind: "moved"; plant: string; time: number }
  | { kind: "asked"; plant: string }
  | { kind: "answered"; request: string };

/** The other servers on the same PostgreSQL. They talk only through it, so they need not reach each other. */
export class Peers extends EventEmitter<{ notice: [Notice] }> {
  readonly presence: Presence<Notice>;
  readonly requests: Requests<Instruction, Answer>;
  private readonly asking = new Map<string, Bell>();

  constructor(store: Store) {
    super();
    this.requests = store.requests();
    this.presence = store.presence<Notice>((notice) => {
      if (notice.kind === "answered") this.asking.get(notice.request)?.ring();
      else this.emit("notice", notice);
    }) as Presence<Notice>;
  }

  /** Has the plant's writer carry out an instruction, whichever server that is or becomes. */
  async ask(served: ServedPlant, instruction: Instruction): Promise<Answer> {
    const plant = served.id;
    const id = await this.requests.add(served.logId, instruction);
    const bell = new Bell();
    this.asking.set(id, bell);
    try {
      this.presence.announce({ kind: "asked", plant });
      for (const deadline = performance.now() + PATIENCE_SECONDS * 1000; performance.now() < deadline;) {
        await bell.wait(0.5);
        const answer = await this.requests.answerTo(id);
        if (answer) return answer;
        if (served.isRetired) throw new RetiredError(plant);
      }
      throw new UnavailableError(`the server that writes the plant "${plant}" does not answer`);
    } finally {
      this.asking.delete(id);
      await this.requests.remove(id).catch(() => undefined);
    }
  }
}
