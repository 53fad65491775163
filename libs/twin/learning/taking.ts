import { FROM_BOOKINGS, withoutMachineIn, type Booking } from "#model/booking";
import { byId, groupBy, lookUp } from "#model/collections";
import { InputError } from "#model/input-error";
import { buildOrder, type Order } from "#model/order";
import type { Step } from "#model/product";
import { isSame, placesOf, type Revision } from "#model/revision";
import { routingIdOf } from "#model/routings";
import { MAIN_ROUTING, type OrderSpec } from "#model/scenario";
import { productOf } from "#model/shop";
import { isWhole } from "#model/tolerance";
import type { Command, EventKey, KeyedBooking } from "../commands.js";
import { Batch } from "../intake/batch.js";
import { comingOrder } from "../orders/waiting.js";
import type { Plant } from "../plant.js";
import { admitCounts, requireShadow } from "../shadow/admit.js";
import { standingBookings } from "../shadow/booked.js";
import { isSameMoment } from "../shadow/moments.js";
import type { Twin } from "../twin.js";
import { lessonAt } from "./lesson.js";
import { correctableOrders } from "./standard-times.js";
import { completionBy, progressOf } from "./standing.js";
import { lastMoment, tracesOf, type Trace } from "./traces.js";

/** A table of bookings for a plant. Plain data. */
export interface BookingUpload {
  /** A row's key is the same whenever it is sent, and differs from that of every other row. */
  rows: KeyedBooking[];
  /** Whether the good rows are taken though others have faults. */
  isPartial?: boolean;
  /** Whether bookings of unknown orders are only history. */
  addsNoOrders?: boolean;
  /** How the table was read, if the plant is to remember that. */
  tables?: Revision["tables"];
}

export interface BookingsTaken {
  accepted: number;
  duplicates: number;
  /** Those of the accepted that finish an open booking, or correct its counts. */
  corrected: number;
  /** Order ids. */
  created: string[];
  completed: string[];
  changes: string[];
  notes: string[];
  /** By position in the upload. Unless that is partial, any fault means that nothing has changed. */
  faults: { row: number; column?: string; reason: string }[];
}

/** History may be older than its plant, but a date before this is a slip. */
const OLDEST_YEARS = 20;
/** The most ids in one note. */
const NAMED = 5;

/** Takes the rows that are not known: all of them or none. A dry run only tells what that would do. */
export function takeBookings(
  twin: Twin,
  upload: BookingUpload,
  isKnown: (key: EventKey) => boolean,
  isDryRun: boolean,
): BookingsTaken {
  requireShadow(twin.plant, []);
  const faults: BookingsTaken["faults"] = [];
  const shorten = withoutMachineIn([
    ...twin.plant.shop.machineById.keys(),
    ...new Set(upload.rows.map((own) => own.booking.machine)),
  ]);
  const places = placesOf(twin.state.scenario);
  const fresh = upload.rows.flatMap((own, row) => {
    if (isKnown(own.event)) return [];
    try {
      return [{ ...own, booking: admitted(twin, own.booking, places, shorten) }];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.push({ row, column: error.path[0]?.toString(), reason: error.reason });
      return [];
    }
  });
  const { rows, replaced, stale } = sortOut(twin.plant, upload.rows, fresh);
  const duplicates = upload.rows.length - fresh.length - faults.length + stale;
  const counts = { accepted: rows.length, duplicates, corrected: replaced.length, faults };
  const isRefused = faults.length > 0 && !upload.isPartial;
  if (isRefused || (rows.length === 0 && !upload.tables))
    return { ...counts, created: [], completed: [], changes: [], notes: [] };
  // What the bookings do to a revised plant, only a trial can tell.
  const tried = carryOut(twin.copy(), upload, rows, replaced);
  return { ...counts, ...(isDryRun ? tried : carryOut(twin, upload, rows, replaced)) };
}

/** The booking with its step as its order names it, or an InputError. */
function admitted(
  { plant, time }: Twin,
  booking: Booking,
  places: ReadonlySet<string>,
  shorten: (step: string) => string,
): Booking {
  const { shop, state } = plant;
  const { order: id, step, machine, start, end = start, product = "" } = booking;
  if (places.has(machine) && !shop.machineById.has(machine))
    throw new InputError(["machine"], `${machine} is a workshop; name the machine`);
  if (shop.supplies.resourceById.has(machine)) throw new InputError(["machine"], `${machine} is a crew or a tool`);
  if (!isSameMoment(plant, time, end)) {
    const reason = `${shop.clock.show(end)} is still to come; the plant's time zone is ${shop.scenario.clock.timeZone}`;
    throw new InputError([end > start ? "end" : "start"], reason);
  }
  if (start < Math.min(0, time - shop.clock.years(OLDEST_YEARS)))
    throw new InputError(
      ["start"],
      `${shop.clock.show(start)} is over ${OLDEST_YEARS} years ago, and before the plant's clock began`,
    );
  if (id === undefined || step === undefined) return booking;
  if (comingOrder(state, id)) throw new InputError(["order"], `${id} is dated ahead, and has not arrived yet`);
  const closed = state.closed.get(id);
  const order = (state.orders.get(id) ?? (closed?.isSealed ? undefined : closed))?.order;
  const routings = (order ?? shop.products.has(product)) ? shop.routings.allOf(order ?? { product }) : [];
  const stepOf = (name: string): Step | undefined => routings.find((one) => one.stepById.has(name))?.stepById.get(name);
  const name = stepOf(step) ? step : shorten(step);
  const own = stepOf(name);
  const quantity = order?.quantity ?? booking.quantity;
  if (own && quantity !== undefined) admitCounts({ id, quantity }, own, booking, []);
  if (!order && own && !own.divisible && !isWhole(quantity ?? 1))
    throw new InputError(["quantity"], `${product} is made in whole units, found ${quantity}`);
  return { ...booking, step: name };
}

/**
 * A finished booking replaces the open one that began with it, and one with the same times replaces another's counts, unless
 * the table has both. An open booking is stale if the plant has its end already.
 */
function sortOut(
  { state }: Plant,
  all: readonly KeyedBooking[],
  fresh: readonly KeyedBooking[],
): { rows: KeyedBooking[]; replaced: EventKey[]; stale: number } {
  const nameOf = ({ order, step, machine, kind, start }: Booking): string =>
    JSON.stringify([order, step, machine, kind, start]);
  const listed = new Set(all.map(({ event }) => event.id));
  const standing = [...(fresh.length > 0 ? standingBookings(state) : [])];
  const both = [...standing.map(([booking]) => booking), ...fresh.map(({ booking }) => booking)];
  const ended = new Set(both.filter(({ end }) => end !== undefined).map(nameOf));
  const others = groupBy(
    standing.filter(([{ end }, event]) => end === undefined || !listed.has(event?.id ?? "")),
    ([booking]) => nameOf(booking),
  );
  const replaced: EventKey[] = [];
  const rows = fresh.filter(({ booking }) => {
    if (booking.end === undefined && ended.has(nameOf(booking))) return false;
    const alike = others.get(nameOf(booking)) ?? [];
    const at = alike.findIndex(([{ end }]) => end === undefined || end === booking.end);
    if (at < 0) return true;
    const [[, event]] = alike.splice(at, 1);
    if (event) replaced.push(event);
    return true;
  });
  return { rows, replaced, stale: fresh.length - rows.length };
}

function carryOut(
  twin: Twin,
  upload: BookingUpload,
  rows: KeyedBooking[],
  replaced: EventKey[],
): Pick<BookingsTaken, "created" | "completed" | "changes" | "notes"> {
  const { plant, state, time } = twin;
  const enact = (commands: readonly [Command, number?][]): void => {
    const batch = new Batch(plant, time);
    for (const [command, at] of commands) batch.add(command, [], at);
    twin.enact(batch);
  };
  const fresh = rows.map(({ booking }) => booking);
  const isKnown = (id: string): boolean => state.orders.has(id) || state.closed.has(id) || state.forgotten.has(id);
  const unknown = new Set(fresh.flatMap(({ order }) => (order === undefined || isKnown(order) ? [] : [order])));
  const all = [...standingBookings(state).keys(), ...fresh];
  const own = all.filter(({ order = "" }) => !upload.addsNoOrders && unknown.has(order));
  const traces = tracesOf(own, plant.shop.clock, plant.shop, []).sort((a, b) => a.start - b.start);
  const { revision, routings } = additionsFor(plant, all, traces);
  const batch = new Batch(plant, time);
  const data = { ...revision, ...(upload.tables && { tables: upload.tables }) };
  const changes = Object.keys(data).length > 0 ? batch.addRevision(data) : [];
  if (changes.length > 0) twin.enact(batch);
  const open = new Set([...state.orders.keys(), ...traces.map(({ id }) => id)]);
  enact(traces.map((trace) => [{ type: "order.created", data: orderOf(plant, trace, routings.get(trace.id)) }]));
  enact(reroutingsFor(plant, all, fresh).map((command) => [command]));
  const notes = notesOn(plant, fresh);
  if (rows.length > 0) enact([[{ type: "bookings.taken", data: { rows, replaced } }]]);
  enact(endingsOf(plant).map(([id, at]) => [{ type: "order.closed", data: { id } }, Math.min(time, Math.max(0, at))]));
  return {
    created: traces.map(({ id }) => id),
    completed: [...open].filter((id) => !state.orders.has(id)),
    changes,
    notes,
  };
}

/** The machines and products that the plant lacks, as its bookings show them. An order that names no product gets its own steps. */
function additionsFor(
  plant: Plant,
  bookings: readonly Booking[],
  traces: readonly Trace[],
): { revision: Revision; routings: Map<string, OrderSpec["steps"]> } {
  const { scenario, machineById, products } = plant.shop;
  const lacking = traces.filter(({ product }) => !products.has(product));
  if (lacking.length === 0 && bookings.every(({ machine }) => machineById.has(machine)))
    return { revision: {}, routings: new Map() };
  const learnt = lessonAt({ ...scenario, orders: correctableOrders(plant) }, bookings, lastMoment(bookings))?.shop
    .scenario;
  if (!learnt) throw new InputError([], "the table has only breakdowns, some of machines that the plant does not have");
  const found = byId(learnt.products);
  const named = new Set(lacking.flatMap(({ id, product }) => (product === id ? [] : [product])));
  const workshops = learnt.workshops.slice(scenario.workshops.length);
  const used = new Set(workshops.flatMap(({ machines }) => machines.map(({ calendar }) => calendar)));
  const calendars = learnt.calendars?.slice(scenario.calendars?.length).filter(({ id }) => used.has(id)) ?? [];
  const routes = learnt.transport.routes?.filter(({ product = "" }) => named.has(product)) ?? [];
  return {
    revision: {
      ...(calendars.length > 0 && { calendars }),
      ...(workshops.length > 0 && { workshops }),
      ...(named.size > 0 && { products: [...named].map((id) => lookUp(found, id)) }),
      ...(routes.length > 0 && {
        transport: { ...scenario.transport, routes: [...(scenario.transport.routes ?? []), ...routes] },
      }),
    },
    routings: new Map(lacking.flatMap(({ id, product }) => (product === id ? [[id, lookUp(found, id).steps]] : []))),
  };
}

/** It arrived with its first booking. The steps before all that it has booked were done before the log began. */
function orderOf({ shop }: Plant, trace: Trace, steps: OrderSpec["steps"]): Order {
  const { id, product, quantity, start, visits } = trace;
  try {
    const chosen = trace.routing === MAIN_ROUTING ? undefined : trace.routing;
    const spec = { id, product, quantity, steps, chosen, arrival: Math.max(0, start), labels: FROM_BOOKINGS };
    const routing = productOf(shop, buildOrder(spec, shop, []));
    const isEarlier = ({ id: step, inputs }: Step): boolean =>
      !visits.has(step) && inputs.every(({ from }) => isEarlier(from));
    const progress = progressOf(trace, routing).filter(({ step }) => isEarlier(lookUp(routing.stepById, step)));
    return buildOrder({ ...spec, progress }, shop, []);
  } catch (error) {
    throw error instanceof InputError ? new InputError([], `the order ${id} cannot be added: ${error.reason}`) : error;
  }
}

/** The floor may have made an order by another routing than the one that it is on. Not while a lot of it is running. */
function reroutingsFor({ shop, state }: Plant, all: readonly Booking[], fresh: readonly Booking[]): Command[] {
  if (!shop.routings.haveAlternatives) return [];
  const named = new Set(fresh.map(({ order }) => order));
  const open = [...state.orders.values()].filter(
    ({ order, lots, cancelled }) => named.has(order.id) && !cancelled && lots.every(({ phase }) => phase !== "running"),
  );
  const orders = byId(open.map(({ order }) => order));
  const own = all.filter(({ order = "" }) => orders.has(order));
  return tracesOf(own, shop.clock, shop, [...orders.values()])
    .filter(({ id, routing }) => routing !== routingIdOf(lookUp(orders, id)))
    .map(({ id, routing }) => ({ type: "order.changed", data: { id, chosen: routing } }));
}

/** Nobody will close the orders that only bookings have told of. Those that are as complete as they will get, and when. */
function endingsOf({ shop, state }: Plant): [id: string, at: number][] {
  const open = [...state.orders.values()].flatMap(({ order, cancelled }) =>
    !cancelled && isSame({ ...order.labels, ...FROM_BOOKINGS }, order.labels) ? [order] : [],
  );
  if (open.length === 0) return [];
  const [orders, bookings] = [byId(open), [...standingBookings(state).keys()]];
  const traces = tracesOf(
    bookings.filter(({ order = "" }) => orders.has(order)),
    shop.clock,
    shop,
    open,
  );
  // A table can be long in coming, so silence counts only up to the last booking.
  const now = lastMoment(bookings);
  return traces.flatMap((trace) => {
    const at = completionBy(trace, productOf(shop, lookUp(orders, trace.id)), shop.clock, now);
    return at === undefined ? [] : [[trace.id, at]];
  });
}

function notesOn(plant: Plant, bookings: readonly Booking[]): string[] {
  const orders = byId(correctableOrders(plant));
  const routings = new Map<string, ReadonlyMap<string, Step>>();
  const whyOf = ({ order: id, step = "", kind, start }: Booking): [why: string, subject: string] | undefined => {
    if (id === undefined || kind === "down") return undefined;
    const order = orders.get(id);
    if (!order) return ["are of orders that are unknown or long closed, and count only for their machines", id];
    if (!routings.has(id)) routings.set(id, productOf(plant.shop, order).stepById);
    if (!lookUp(routings, id).has(step))
      return ["are on steps that their order does not have, and count as extra work", step];
    return start < 0 ? ["began before the plant's clock, and are shown at its start", id] : undefined;
  };
  return [
    ...groupBy(
      bookings.flatMap((own) => [whyOf(own)].filter((why) => why !== undefined)),
      ([why]) => why,
    ),
  ].map(([why, own]) => {
    const subjects = [...new Set(own.map(([, subject]) => subject))];
    const more = subjects.length > NAMED ? ` and ${subjects.length - NAMED} more` : "";
    return `${own.length} of the bookings ${why}: ${subjects.slice(0, NAMED).join(", ")}${more}`;
  });
}
