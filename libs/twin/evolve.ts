import { lookUp } from "#model/collections";
import { addLots, apply, DOWNTIMES_KEPT } from "#simulation/apply";
import { copyOf } from "#simulation/forecast";
import { happeningOf, type Happening } from "#simulation/happenings";
import { emptyMachine } from "#simulation/state";
import { clearOverfull, isRoutine, noteStandstill, noticeTrouble, raise, tell } from "./alerts.js";
import { putOnRouting } from "./orders/routing.js";
import { block, unblock } from "./revision/blocks.js";
import type { DataOf, Entry } from "./events.js";
import type { EventKey } from "./commands.js";
import { closeIfDone } from "./orders/closing.js";
import { cancelOrder, changeOrder, closeOrder, openOrder } from "./orders/lifecycle.js";
import { applyDecision } from "./overtime/foreman.js";
import { plantOf, type Plant } from "./plant.js";
import { revise } from "./revision/revise.js";
import { adoptPlan } from "./rolling/adopt.js";
import { applyObservation, applyOutages, applyRestatement } from "./shadow/apply.js";
import { noteBooking, uncountBooking } from "./shadow/booked.js";
import { keepingBooks } from "./shadow/books.js";
import { isSameEvent, note, retract } from "./shadow/journal.js";
import type { ClosedOrder, Pending, PlantState, Stage } from "./state.js";
import { comeBack, leave } from "./supplies/absences.js";
import { emptyLedgers } from "./supplies/ledgers.js";
import { countStock } from "./supplies/counts.js";

/** The plant after the first entry of its log. */
export function initialPlant(
  { scenario, mode, policy, method, rolling, speed, orders }: DataOf<"plant.created">,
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
    ...(method && { method }),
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
    forgotten: new Set(),
    formerBreaks: new Map(),
    blockedByEvents: new Map(),
    taken: new Map(),
    ledgers: emptyLedgers(),
    fileSeq: 1,
    pins: new Map(),
    journals: new Map(),
    books: { since: time, carried: new Map(), isOpen: false },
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
      lotsSoon: 0,
      lotsMovedSoon: 0,
    },
  });
}

/** Folds an entry into the plant, in place. It draws no random number and runs no solver. Returns the order it closed. */
export function evolve(plant: Plant, entry: Entry): ClosedOrder | undefined {
  const { state } = plant;
  moveOn(state, entry.seq, entry.time);
  const event = eventBehind(state, entry);
  switch (entry.type) {
    case "plant.created":
      throw new Error("a plant is created only once");
    case "plant.retired":
      break;
    case "clock.set":
      state.speed = entry.data.speed;
      return;
    case "method.set":
      state.method = entry.data.method;
      return;
    case "event.deferred":
      state.pending.splice(state.pending.findLastIndex(({ at }) => at > entry.data.at) + 1, 0, {
        ticket: state.tickets++,
        ...entry.data,
        ...(event && { event }),
      });
      return;
    case "event.rejected":
      return void raise(state, "event-rejected", entry.data.command.type, entry.data.reason);
    case "order.created":
      return openOrder(plant, entry.data);
    case "order.changed":
      return changeOrder(plant, entry.data);
    case "order.cancelled":
      return cancelOrder(plant, entry.data);
    case "order.closed":
      return closeOrder(plant, entry.data);
    case "orders.exported":
      for (const { id, ...exported } of entry.data.orders) lookUp(state.orders, id).exported = exported;
      return;
    case "file.taken":
      state.fileSeq = entry.seq;
      return;
    case "plant.revised":
      return void revise(plant, entry.data, event === undefined);
    case "machine.unblocked":
      return void unblock(plant, entry.data);
    case "machine.blocked":
      return void block(plant, entry.data);
    case "resource.absent":
      return void leave(plant, entry.data);
    case "resource.returned":
      return void comeBack(plant, entry.data);
    case "material.counted":
      return void countStock(plant, entry.data);
    case "lot.pinned": {
      const { lot, ...pin } = entry.data;
      state.pins.set(lot, pin);
      return void tell(state, `lot ${lot} was pinned`, true);
    }
    case "lot.unpinned":
      if (state.pins.delete(entry.data.lot)) tell(state, `lot ${entry.data.lot} was unpinned`, true);
      return;
    case "lot.reported": {
      const closed = applyObservation(plant, entry.data, event);
      clearOverfull(state);
      return closed;
    }
    case "work.booked":
      return void noteBooking(state, entry.data, event);
    case "event.retracted":
      uncountBooking(state, entry.data.event);
      state.pending = state.pending.filter((own) => !isSameEvent(own.event, entry.data.event));
      return void retract(state, entry.data.event);
    case "lots.restated":
      return applyRestatement(plant, entry.data);
    case "outages.restated":
      return void applyOutages(plant, entry.data);
    case "floor.stalled":
      return void noteStandstill(state, entry.data.reason);
    case "replan.failed":
      return void raise(
        state,
        "replan-failed",
        state.scenario.id,
        `the plan is not being updated: ${entry.data.reason}`,
      );
    case "lots.released":
      if (entry.data.routing !== undefined) putOnRouting(state, entry.data.order, entry.data.routing);
      return void addLots(plant, lookUp(state.orders, entry.data.order), entry.data.lots.map(copyOf));
    case "overtime.decided":
      return void applyDecision(plant, entry.data);
    case "plan.adopted":
      adoptPlan(plant, entry.data);
      return void noteStage(state, entry.data);
    case "plan.staged":
      return void noteStage(state, entry.data);
    default:
      noteOutage(plant, entry, event);
      return befall(plant, happeningOf(plant, entry));
  }
}

/** The first part of every entry's fold. */
export function moveOn(state: PlantState, seq: number, time: number): void {
  state.tally.orderTime += state.orders.size * (time - state.time);
  state.seq = seq;
  state.time = time;
}

/** The rest of the fold of a floor's report. The twin's own floor comes here without the detour through an entry. */
export function befall(plant: Plant, happening: Happening): ClosedOrder | undefined {
  const reason = noticeTrouble(plant, happening);
  if (reason) {
    const isDrift = isRoutine(happening);
    tell(plant.state, reason, happening.type === "machine.failed" || !isDrift, isDrift);
  }
  if (happening.type === "machine.repaired" && happening.machine.downtimes.length >= DOWNTIMES_KEPT)
    keepingBooks(plant, apply.bind(undefined, plant, happening));
  else apply(plant, happening);
  return happening.type === "lot.finished" ? closeIfDone(plant, happening.subject.owner) : undefined;
}

function noteStage(state: PlantState, { stage }: { stage?: Stage }): void {
  if (state.plan && stage) state.plan = { ...state.plan, stage };
}

/** The CloudEvent that an entry carries out, if any. One that was pending is so no longer. */
function eventBehind(state: PlantState, { source, id, ticket }: Entry): EventKey | undefined {
  if (ticket === undefined) return source === undefined || id === undefined ? undefined : { source, id };
  const at = state.pending.findLastIndex((own) => own.ticket === ticket);
  return state.pending.splice(at, 1)[0]?.event;
}

/** Failures and repairs of a real floor go into its journal, so that later reports can correct them. */
function noteOutage(plant: Plant, entry: Entry, event: EventKey | undefined): void {
  const { state } = plant;
  if (state.mode !== "shadow" || (entry.type !== "machine.failed" && entry.type !== "machine.repaired")) return;
  const at = Math.max(0, entry.dated ?? entry.time);
  const rest = entry.type === "machine.failed" ? entry.data.expectedRepair : undefined;
  const kind = entry.type === "machine.failed" ? "failed" : "repaired";
  note(state, entry.data.machine, {
    kind,
    at,
    ...(entry.type === "machine.failed" && entry.data.undated && { undated: true }),
    event,
    ...(rest !== undefined && { expectedUntil: entry.time + rest }),
  });
}
