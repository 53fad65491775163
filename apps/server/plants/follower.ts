import { restorePlantAt } from "#store/restore";
import type { Store } from "#store/store";
import { evolve } from "#twin/evolve";
import { Narrator, type Message } from "#twin/views/messages";
import type { Plant } from "#twin/plant";

const PAGE = 500;

/** A plant that is kept up to date from its stored log, with the messages that each entry gives rise to. */
export class Follower {
  readonly narrator: Narrator;
  /** Whether it has read the entry that ends the log. */
  isRetired = false;

  private constructor(
    private readonly store: Store,
    private readonly logId: string,
    readonly plant: Plant,
  ) {
    this.narrator = new Narrator(plant);
  }

  static async after(store: Store, logId: string, seq: number): Promise<Follower> {
    return new Follower(store, logId, await restorePlantAt(store, logId, Math.max(1, seq)));
  }

  get seq(): number {
    return this.plant.state.seq;
  }

  /** Folds in the next page of the log. `isLast` if that was all there is. */
  async next(): Promise<{ messages: Message[]; isLast: boolean }> {
    const entries = await this.store.read(this.logId, this.seq, PAGE);
    const messages = entries.flatMap((entry) => this.narrator.messagesOf(entry, evolve(this.plant, entry)));
    this.isRetired ||= entries.at(-1)?.type === "plant.retired";
    return { messages, isLast: entries.length < PAGE };
  }
}
