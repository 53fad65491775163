import type { IncomingEvent } from "#model/events";
import type { InputError, Path } from "#model/input-error";
import type { Revision } from "#model/revision";
import { Admission } from "./admission.js";
import { commandOf } from "./command-of.js";
import { ConflictError } from "./conflict-error.js";
import type { Command, EventKey } from "../commands.js";
import { withKnownIds } from "./known-ids.js";
import type { Plant } from "../plant.js";
import { prepareRevision } from "../revision/prepare.js";

/** Commands that have been admitted together, and not yet carried out. Adding one throws an InputError if it does not fit. */
export class Batch {
  readonly items: { command: Command; at: number; waits: boolean; event?: EventKey }[] = [];
  private readonly admission: Admission;
  /** When each order that is dated ahead arrives. */
  private readonly awaited = new Map<string, number>();

  constructor(
    private readonly plant: Plant,
    private readonly now: number,
  ) {
    this.admission = new Admission(plant, now).withPending();
    for (const { command, at } of plant.state.pending)
      if (command.type === "order.created") this.awaited.set(command.data.id, at);
  }

  addEvent(event: IncomingEvent, path: Path): void {
    const known = withKnownIds(event, this.plant.shop, (id) => this.admission.orderOf(id));
    const { command, at } = commandOf(this.plant, known, this.now, path);
    this.add(command, path, at, { source: event.source, id: event.id });
  }

  add(command: Command, path: Path, at = this.now, event?: EventKey): void {
    const { awaited } = this;
    this.admission.admit(command, path, event);
    // What is said about an order that has not arrived yet waits for it.
    const order = "id" in command.data ? command.data.id : "order" in command.data ? command.data.order : "";
    const waits = (awaited.has(order) && command.type !== "order.created") || at > this.now;
    if (waits && command.type === "order.created") awaited.set(order, at);
    this.items.push({ command, at: Math.max(at, awaited.get(order) ?? -Infinity), waits, event });
  }

  /** Returns what the revision changes. */
  addRevision(data: Revision): string[] {
    this.items.push({ command: { type: "plant.revised", data }, at: this.now, waits: false });
    try {
      return prepareRevision(this.plant, data, this.now, []).changes;
    } catch (error) {
      // The user has not written this revision, so a place in it would mean nothing.
      throw error instanceof ConflictError ? new ConflictError([], error.reason) : error;
    }
  }

  /** Ask last, so that an order may wait for one further on in the batch. */
  linkFaults(): InputError[] {
    return this.admission.linkFaults();
  }
}

/** The events' positions, in runs of which each is one revision or holds none. */
export function splitAtRevisions(events: readonly IncomingEvent[]): number[][] {
  const runs: number[][] = [];
  events.forEach(({ type }, index) => {
    if (index === 0 || type === "plant.revised" || events[index - 1].type === "plant.revised") runs.push([]);
    runs[runs.length - 1].push(index);
  });
  return runs;
}
