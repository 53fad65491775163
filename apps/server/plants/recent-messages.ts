import type { Message } from "#twin/views/messages";

/** How many messages a client can have missed and still catch up without a new snapshot. */
export const MESSAGES_KEPT = 2000;
/** Plans can be a thousand times the size of other messages, so the lots and orders in them are bounded too. */
const PLAN_ITEMS_KEPT = 100_000;

const itemsIn = ({ name, body }: Message): number => (name === "plan" ? body.lots.length + body.orders.length : 0);

/** A plant's latest messages, for clients that come back. */
export class RecentMessages {
  private messages: Message[] = [];
  private planItems = 0;

  /** It holds every message after the seq `from`. */
  constructor(private from: number) {}

  add(messages: readonly Message[]): void {
    for (const message of messages) {
      this.messages.push(message);
      this.planItems += itemsIn(message);
    }
    if (this.messages.length <= 2 * MESSAGES_KEPT && this.planItems <= PLAN_ITEMS_KEPT) return;
    let dropped = 0;
    while (this.messages.length - dropped > MESSAGES_KEPT || this.planItems > PLAN_ITEMS_KEPT)
      this.planItems -= itemsIn(this.messages[dropped++]);
    this.from = this.messages[dropped - 1].body.seq;
    this.messages = this.messages.slice(dropped);
  }

  /** Undefined if they are not all at hand. */
  after(seq: number): Message[] | undefined {
    return seq < this.from ? undefined : this.messages.filter(({ body }) => body.seq > seq);
  }
}
