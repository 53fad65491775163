import { lookUp } from "#model/collections";
import { type Order } from "#model/order";
import { shopOf } from "#model/shop";
import { applyReport, replaceLots } from "#simulation/apply";
import { copyOf } from "#simulation/forecast";
import { emptyMachine } from "#simulation/state";
import { isRoutine, noticeTrouble, raise, tell } from "./alerts.js";
import { closeIfDone } from "./closing.js";
import type { Entry, OrderChanges, PlantEvent } from "./events.js";
import { plantOf, type Plant } from "./plant.js";
import { adoptPlan } from "./rolling/adopt.js";
import { applyObservation } from "./shadow/apply.js";
import type { ClosedOrder, Pending, PlantState } from "./state.js";

type Data<Type extends PlantEvent["type"]> = Extract<PlantEvent, { type: Type }>["data"];

/** The plant after the first entry of its log. */
export function initialPlant(
  { scenario, mode, policy, rolling, speed, orders }: Data<"plant.created">,
  time: number,
): Plant {
  const pending = orders.map((order, ticket): Pending => ({
    ticket,
    at: order.arrival,
    command: { type: "order.created", data: order },
  }));
  const machines = scenario.workshops.flatMap((workshop) => workshop.machines);
  return plantOf({
    seq: 1,
    time,
    scenario,
    mode,
    policy,
    rolling,
    speed,
    revisedAt: time,
    orders: new Map(),
    lots: new Map(),
    machines: new Map(machines.map(({ id }) => [id, emptyMachine(id, time)])),
    vehicles: Array.from({ length: mode === "simulate" ? (scenario.transport.vehicles ?? 0) : 0 }, () => ({
      freeSince: time,
      loadedTime: 0,
      emptyTime: 0,
    })),
    pending: pending.sort((a, b) => b.at - a.at || b.ticket - a.ticket),
    tickets: pending.length,
    generated: { count: 0, at: time },
    closed: new Map(),
    pins: new Map(),
    reports: new Map(),
    news: [],
    upsetSeq: 0,
    planSeq: 0,
    appended: [],
    alerts: new Map(),
    tally: {
      completed: 0,
      cancelled: 0,
      dated: 0,
      onTime: 0,
      tardiness: 0,
      flowTime: 0,
      orderTime: 0,
      replans: 0,
      lotsReplanned: 0,
      lotsMoved: 0,
    },
  });
}

/** Folds an entry into the plant, in place. It draws no random number and runs no solver. Returns the order it closed. */
export function evolve(plant: Plant, entry: Entry): ClosedOrder | undefined {
  const { state } = plant;
  state.tally.orderTime += state.orders.size * (entry.time - state.time);
  state.seq = entry.seq;
  state.time = entry.time;
  if (entry.ticket !== undefined)
    state.pending.splice(
      state.pending.findLastIndex(({ ticket }) => ticket === entry.ticket),
      1,
    );
  switch (entry.type) {
    case "plant.created":
      throw new Error("a plant is created only once");
    case "plant.retired":
      break;
    case "clock.set":
      state.speed = entry.data.speed;
      return;
    case "event.deferred":
      state.pending.splice(state.pending.findLastIndex(({ at }) => at > entry.data.at) + 1, 0, {
        ticket: state.tickets++,
        ...entry.data,
      });
      return;
    case "event.rejected":
      return void raise(state, "event-rejected", entry.data.command.type, entry.data.reason);
    case "order.created":
      return void open(state, entry.data);
    case "order.changed":
      return change(plant, entry.data);
    case "order.cancelled":
      return cancel(plant, entry.data);
    case "machine.blocked":
      return void block(plant, entry.data);
    case "lot.pinned": {
      const { lot, ...pin } = entry.data;
      state.pins.set(lot, pin);
      return void tell(state, `lot ${lot} was pinned`, true);
    }
    case "lot.unpinned":
      if (state.pins.delete(entry.data.lot)) tell(state, `lot ${entry.data.lot} was unpinned`, true);
      return;
    case "lot.reported":
      return applyObservation(plant, entry.data);
    case "lots.released":
      return void replaceLots(plant, [], entry.data.lots.map(copyOf));
    case "plan.adopted":
      return void adoptPlan(plant, entry.data);
    default: {
      const reason = noticeTrouble(plant, entry);
      if (reason) tell(state, reason, entry.type === "machine.failed", isRoutine(state, entry));
      applyReport(plant, entry);
      return entry.type === "lot.finished" ? closeIfDone(plant, lookUp(state.orders, entry.data.order)) : undefined;
    }
  }
}

function open(state: PlantState, { generated, ...order }: Data<"order.created">): void {
  if (generated) state.generated = { count: state.generated.count + 1, at: order.arrival };
  state.orders.set(order.id, { order, lots: [], cancelled: false, amended: false });
  tell(state, `order ${order.id} arrived`, false);
}

export function changed(order: Order, changes: OrderChanges): Order {
  const { due, deadline, ...rest } = { ...order, ...changes };
  return { ...rest, ...(typeof due === "number" && { due }), ...(typeof deadline === "number" && { deadline }) };
}

function change(plant: Plant, { id, changes, freed }: Data<"order.changed">): ClosedOrder | undefined {
  const own = lookUp(plant.state.orders, id);
  replaceLots(plant, freed?.lots ?? [], []);
  for (const lot of freed?.lots ?? []) plant.state.pins.delete(lot);
  own.amended ||= own.lots.length > 0 && (changes.quantity ?? own.order.quantity) !== own.order.quantity;
  own.order = changed(own.order, changes);
  tell(plant.state, `order ${id} changed`, true);
  return closeIfDone(plant, own);
}

function cancel(plant: Plant, { id, freed }: Data<"order.cancelled">): ClosedOrder | undefined {
  const own = lookUp(plant.state.orders, id);
  replaceLots(plant, freed.lots, []);
  for (const lot of freed.lots) plant.state.pins.delete(lot);
  own.cancelled = true;
  tell(plant.state, `order ${id} was cancelled`, true);
  return closeIfDone(plant, own);
}

function block(plant: Plant, { machine, from, to }: Data<"machine.blocked">): void {
  const { state } = plant;
  const workshops = state.scenario.workshops.map((workshop) => ({
    ...workshop,
    machines: workshop.machines.map((spec) =>
      spec.id === machine ? { ...spec, blocked: [...(spec.blocked ?? []), { from, to }] } : spec,
    ),
  }));
  state.scenario = { ...state.scenario, workshops };
  state.revisedAt = state.time;
  plant.shop = shopOf(state.scenario);
  tell(state, `${machine} is blocked from ${plant.shop.clock.show(from)} to ${plant.shop.clock.show(to)}`, true);
}
