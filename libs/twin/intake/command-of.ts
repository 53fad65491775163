import { isFloorReport, type IncomingEvent } from "#model/events";
import type { Path } from "#model/input-error";
import { readInterval } from "#model/interval";
import { buildOrder } from "#model/order";
import type { Command, FloorReport, OrderChanges } from "../commands.js";
import type { Plant } from "../plant.js";
import { requireNearDate } from "../shadow/admit.js";
import { inSequence } from "../shadow/moments.js";

/** Resolves an incoming event's times. `at` is when it is dated. */
export function commandOf(
  plant: Plant,
  event: IncomingEvent,
  now: number,
  path: Path,
): { command: Command; at: number } {
  const { type, data } = event;
  const { shop } = plant;
  const { clock } = shop;
  const at = inSequence(plant, event, dateOf(plant, event, now, path), now);
  const isUndated = plant.state.mode === "shadow" && data.at === undefined && event.time === undefined;
  const mark = isUndated && ({ undated: true } as const);
  switch (type) {
    case "order.created": {
      const order = buildOrder({ ...data, arrival: data.arrival ?? at }, shop, path);
      return { command: { type, data: order }, at: Math.max(at, order.arrival) };
    }
    case "order.changed": {
      const { arrival, release, due, deadline, at: _dated, ...plain } = data;
      const changes: { -readonly [Key in keyof OrderChanges]: OrderChanges[Key] } = {};
      if (arrival !== undefined) changes.arrival = clock.time(arrival, [...path, "arrival"]);
      if (release !== undefined) changes.release = clock.time(release, [...path, "release"]);
      if (due !== undefined) changes.due = due === null ? null : clock.dueTime(due, [...path, "due"]);
      if (deadline !== undefined)
        changes.deadline = deadline === null ? null : clock.dueTime(deadline, [...path, "deadline"]);
      return { command: { type, data: { ...plain, ...changes } }, at };
    }
    case "order.cancelled":
    case "order.closed":
      return { command: { type, data: { id: data.id } }, at };
    case "plant.revised": {
      const { at: _dated, ...revision } = data;
      return { command: { type, data: revision }, at };
    }
    case "event.retracted":
      return { command: { type, data: { event: { source: data.source, id: data.id } } }, at };
    case "machine.failed": {
      // The repair is expected that long after the failure, however late the event comes.
      const rest =
        data.expectedRepair === undefined
          ? {}
          : { expectedRepair: Math.max(0, data.expectedRepair - Math.max(0, now - at)) };
      return { command: { type, data: { machine: data.machine, ...rest, ...mark } }, at };
    }
    case "lot.pinned": {
      const start = data.start === undefined ? undefined : clock.time(data.start, [...path, "start"]);
      return { command: { type, data: { lot: data.lot, machine: data.machine, start } }, at };
    }
    case "lot.unpinned":
      return { command: { type, data: { lot: data.lot } }, at };
    case "lot.started":
    case "lot.progressed":
    case "lot.paused":
    case "lot.finished": {
      const kind = type.slice("lot.".length) as FloorReport["kind"];
      return {
        command: {
          type: "lot.reported",
          data: { ...data, kind, at: Math.max(0, at), ...(kind === "started" && mark) },
        },
        at,
      };
    }
    case "machine.repaired":
      return { command: { type, data: { machine: data.machine } }, at };
    case "machine.blocked":
    case "machine.unblocked": {
      const { from, to } = readInterval(data, clock, path);
      const span = { from: Math.max(0, from), to: Math.max(1e-3, to), ...(data.pauses && { pauses: true }) };
      return { command: { type, data: { machine: data.machine, ...span } }, at };
    }
    case "resource.absent":
    case "resource.returned": {
      const { from, to } = readInterval(data, clock, path);
      const span = { from: Math.max(0, from), to: Math.max(1e-3, to), ...(data.count && { count: data.count }) };
      return { command: { type, data: { resource: data.resource, ...span } }, at };
    }
    case "material.counted": {
      const receipts = data.receipts?.map(({ at: due, quantity }, own) => ({
        at: Math.max(0, clock.time(due, [...path, "receipts", own, "at"])),
        quantity,
      }));
      const count = { material: data.material, stock: data.stock, at: Math.max(0, at) };
      return { command: { type, data: { ...count, ...(receipts && { receipts }) } }, at };
    }
  }
}

/** Its `at`. Without one it is now or, on a real floor, the CloudEvent's `time` if that is past. */
function dateOf(plant: Plant, { type, data, time }: IncomingEvent, now: number, path: Path): number {
  const { clock } = plant.shop;
  const isShadow = plant.state.mode === "shadow";
  if (data.at === undefined) {
    const sent = isShadow && time !== undefined ? clock.timeOfInstant(time) : now;
    // A time from before the plant's clock began is that of a sender whose own is not set.
    return sent < 0 ? now : Math.min(now, sent);
  }
  const at = clock.time(data.at, [...path, "at"]);
  if (isShadow && isFloorReport(type)) requireNearDate(plant, at, now, [...path, "at"]);
  return at;
}
