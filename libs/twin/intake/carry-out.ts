import { InputError } from "#model/input-error";
import { changeTo, reportedRouting, stopsFor } from "../shadow/rerouting.js";
import { Admission } from "./admission.js";
import { decide } from "../decide.js";
import type { Origin, PlantEvent } from "../events.js";
import type { Command, FloorReport } from "../commands.js";
import { firstProgress } from "../orders/change.js";
import { asOpen, completionOf } from "../orders/closing.js";
import type { Plant } from "../plant.js";
import { bookingEvents, changeBy, consequencesOf, reviewOf } from "../shadow/consequences.js";
import { orderStated, statedCounts, statedStarts } from "../shadow/stated.js";

type Events = Generator<[event: PlantEvent, origin?: Origin]>;

/** The events that carry out a command, with all that follows from it on a real floor. Fold each before taking the next. */
export function* eventsFor(plant: Plant, command: Command, origin: Origin, now: number): Events {
  if (command.type === "bookings.taken") return yield* bookingEvents(plant, command.data, now);
  const refusal =
    origin.ticket === undefined ? undefined : attempt(command, origin, () => admitAgain(plant, command, now));
  if (refusal) return yield [refusal, origin];
  const decided = (): PlantEvent => attempt(command, origin, () => decide(plant, command, now, origin.dated));
  if (plant.state.mode !== "shadow") {
    const event = decided();
    yield [event, origin];
    return yield* completionsBy(plant, event);
  }

  const told = (data: FloorReport): Events => eventsFor(plant, { type: "lot.reported", data }, {}, now);
  if (command.type === "lot.reported") yield* reroutingBy(plant, command.data, now);
  const stated = orderStated(plant, command);
  for (const report of stated ? statedCounts(plant, stated, now) : []) yield* told(report);
  const event = decided();
  const change = changeBy(plant, event, origin.dated ?? now);
  yield [event, origin];
  for (const consequence of change ? consequencesOf(plant, change, now) : []) yield [consequence];
  const isUnderWay = stated?.progress?.some(({ machine }) => machine !== undefined);
  if (stated?.progress && isUnderWay && event.type !== "event.rejected" && plant.state.orders.has(stated.id)) {
    if (event.type === "order.created")
      yield [{ type: "order.changed", data: firstProgress(plant, stated.id, stated.progress, now) }];
    for (const report of statedStarts(plant, stated, now)) yield* told(report);
  }
  for (const id of ordersAlteredBy(event)) for (const review of reviewOf(plant, id, now)) yield [review];
  yield* completionsBy(plant, event);
}

/** Puts an order on the routing that the floor's report is of. */
function* reroutingBy(plant: Plant, report: FloorReport, now: number): Events {
  const own = plant.state.orders.get(report.order);
  const product = own && !report.stated && reportedRouting(plant, own.order, report);
  if (!product) return;
  for (const data of stopsFor(plant, own, product, report.at))
    yield* eventsFor(plant, { type: "lot.reported", data }, {}, now);
  const changes = changeTo(plant, asOpen(plant.state, report.order), product);
  yield* eventsFor(plant, { type: "order.changed", data: { id: report.order, ...changes } }, {}, now);
}

/** A revision can take away all that an order had left to do. The order is then told of as changed, which closes it. */
function* completionsBy(plant: Plant, event: PlantEvent): Events {
  for (const id of event.type === "plant.revised" ? ordersAlteredBy(event) : []) {
    const own = plant.state.orders.get(id);
    if (own?.lots.every(({ phase }) => phase === "finished") && completionOf(plant, own) !== null)
      yield [{ type: "order.changed", data: { id, changes: {} } }];
  }
}

/** A pending event was admitted when it came, but the plant has moved on since. */
function admitAgain(plant: Plant, command: Command, now: number): undefined {
  if (command.type === "order.created" && !plant.state.orders.has(command.data.id)) return;
  const admission = new Admission(plant, now);
  admission.admit(command, []);
  for (const fault of admission.linkFaults()) throw fault;
}

function attempt<T>(command: Command, { ticket }: Origin, work: () => T): T | PlantEvent {
  try {
    return work();
  } catch (error) {
    // Nobody can be told of a pending event's failure, and it would come up again for ever.
    if (!(error instanceof InputError) && ticket === undefined) throw error;
    const why = error instanceof InputError ? `came too late: ${error.reason}` : `failed: ${(error as Error).message}`;
    return { type: "event.rejected", data: { command, reason: `${command.type} ${why}` } };
  }
}

function ordersAlteredBy({ type, data }: PlantEvent): string[] {
  if (type === "plant.revised") return data.refits.map(({ order }) => order);
  return type === "order.created" || type === "order.changed" ? [data.id] : [];
}
