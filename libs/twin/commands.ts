import type { IncomingEvent } from "#model/events";
import { InputError, resolveId, type Path } from "#model/input-error";
import { buildOrder } from "#model/order";
import type { Shop } from "#model/shop";
import type { Command, FloorReport, OrderChanges } from "./events.js";

/** Resolves an incoming event's times and fixed ids. `at` is when it is dated, now by default. */
export function commandOf(
  shop: Shop,
  event: Pick<IncomingEvent, "type" | "data">,
  now: number,
  path: Path,
): { command: Command; at: number } {
  const { type, data } = event as IncomingEvent;
  const { clock } = shop;
  const at = data.at === undefined ? now : clock.time(data.at, [...path, "at"]);
  if ("machine" in data && data.machine !== undefined)
    resolveId(shop.machineById, "machine", data.machine, [...path, "machine"]);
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
      return { command: { type, data: { id: data.id } }, at };
    case "machine.failed": {
      // The repair is expected that long after the failure, however late the event comes.
      const rest =
        data.expectedRepair === undefined
          ? {}
          : { expectedRepair: Math.max(0, data.expectedRepair - Math.max(0, now - at)) };
      return { command: { type, data: { machine: data.machine, ...rest } }, at };
    }
    case "lot.pinned": {
      const start = data.start === undefined ? undefined : clock.time(data.start, [...path, "start"]);
      return { command: { type, data: { lot: data.lot, machine: data.machine, start } }, at };
    }
    case "lot.unpinned":
      return { command: { type, data: { lot: data.lot } }, at };
    case "lot.started":
    case "lot.progressed":
    case "lot.finished": {
      const kind = type.slice("lot.".length) as FloorReport["kind"];
      return { command: { type: "lot.reported", data: { ...data, kind, at: Math.max(0, at) } }, at };
    }
    case "machine.repaired":
      return { command: { type, data: { machine: data.machine } }, at };
    case "machine.blocked": {
      const [from, to] = [clock.time(data.from, [...path, "from"]), clock.time(data.to, [...path, "to"])];
      if (to <= from)
        throw new InputError([...path, "to"], `${data.to} is not after the interval's start ${data.from}`);
      return {
        command: { type, data: { machine: data.machine, from: Math.max(0, from), to: Math.max(1e-3, to) } },
        at,
      };
    }
  }
}
