import { revised } from "#model/revision";
import { shown } from "#model/tolerance";
import type { Command } from "../commands.js";
import { commandOf } from "../intake/command-of.js";
import { ConflictError } from "../intake/conflict-error.js";
import { changed } from "../orders/lifecycle.js";
import { comingOrder } from "../orders/waiting.js";
import type { Plant } from "../plant.js";
import type { BareEvent } from "../remedies/measures.js";
import { describeOrder, describeRevision } from "../revision/describe.js";
import { describeAbsence } from "../supplies/absences.js";
import { describeCount } from "../supplies/counts.js";
import type { Twin } from "../twin.js";
import { incoming, submitBare } from "./stage.js";

/** What the events would do, as lines for people. They must fit the plant. */
export function describeEvents(twin: Twin, events: readonly BareEvent[]): string[] {
  const copy = events.length > 0 ? twin.copy() : twin;
  return events.flatMap((event, index) => {
    const { command, at } = commandOf(copy.plant, incoming(event, "trial", index), copy.time, []);
    const lines = linesFor(copy.plant, command);
    // The events after it may name what it adds.
    if (command.type === "plant.revised") submitBare(copy, [event], "trial");
    return at > copy.time ? lines.map((line) => `at ${copy.plant.shop.clock.show(at)}: ${line}`) : lines;
  });
}

/** Refuses a stop or an absence that would be over before it is known. */
export function requireTimely({ plant, time }: Twin, events: readonly BareEvent[]): void {
  const { clock } = plant.shop;
  events.forEach((event, index) => {
    const { type, data } = incoming(event, "trial", index);
    let end = Infinity;
    if (type === "machine.blocked" || type === "resource.absent") end = clock.time(data.to, []);
    if (type === "machine.failed") end = clock.time(data.at ?? time, []) + (data.expectedRepair ?? Infinity);
    const who = "machine" in data ? data.machine : "resource" in data && data.resource;
    if (end < time) throw new ConflictError([], `${who} was to be back at ${clock.show(end)}, which has passed`);
  });
}

function linesFor({ shop, state }: Plant, { type, data }: Command): string[] {
  const { clock } = shop;
  switch (type) {
    case "plant.revised":
      return describeRevision(state.scenario, revised(state.scenario, data), clock);
    case "order.created": {
      const due = data.due === undefined ? "" : `, due ${clock.show(data.due)}`;
      return [`new order ${data.id}: ${shown(data.quantity)} × ${data.product}${due}`];
    }
    case "order.changed": {
      const { order } = state.orders.get(data.id) ?? state.closed.get(data.id) ?? comingOrder(state, data.id) ?? {};
      return describeOrder(order ?? {}, order ? changed(order, data) : (data as { id: string }), clock);
    }
    case "order.cancelled":
      return [`order ${data.id} is cancelled`];
    case "order.closed":
      return [`order ${data.id} is closed as it stands`];
    case "machine.failed":
      return [
        `${data.machine} is down${data.expectedRepair ? ` for ${shown(data.expectedRepair)} ${state.scenario.clock.unit}s` : ""}`,
      ];
    case "machine.repaired":
      return [`${data.machine} is repaired`];
    case "machine.blocked":
    case "machine.unblocked": {
      const is = type === "machine.blocked" ? "is" : "is no longer";
      return [`${data.machine} ${is} blocked from ${clock.show(data.from)} to ${clock.show(data.to)}`];
    }
    case "resource.absent":
    case "resource.returned":
      return [describeAbsence(shop, data, type === "resource.returned")];
    case "material.counted":
      return [describeCount(shop, data)];
    case "lot.pinned":
    case "lot.unpinned":
      return [`lot ${data.lot} is ${type.slice("lot.".length)}`];
    default:
      return [type];
  }
}
