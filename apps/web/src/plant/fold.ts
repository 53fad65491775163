import type { ScheduleView } from "#twin/views/details";
import type { Message } from "#twin/views/messages";
import type { StateView } from "#twin/views/present";
import { changesPurchases, offersAfter } from "./bought-time";

// Both folds are idempotent, since catching up may repeat the messages of one entry.

function replaced<T extends { id: string }>(items: readonly T[], fresh: readonly T[]): T[] {
  return [...new Map([...items, ...fresh].map((item) => [item.id, item])).values()];
}

export function foldState(state: StateView, message: Message): StateView {
  return { ...state, ...changesOf(state, message), seq: message.body.seq, time: message.body.time };
}

function changesOf(state: StateView, { name, body }: Message): Partial<StateView> {
  switch (name) {
    case "clock":
      return { speed: body.speed };
    case "machine":
      return { machines: replaced(state.machines, [body]) };
    case "order":
      return { orders: replaced(state.orders, [body]) };
    case "lot":
      return body.phase === "planned" ? {} : { pins: state.pins.filter(({ lot }) => lot !== body.id) };
    case "plan": {
      const { at, frozenUntil, reasons, status, objective, bound, terms, contributions, stage, impact } = body;
      return {
        orders: replaced(state.orders, body.orders),
        overtime: offersAfter(state.overtime, body),
        pins: state.pins.filter(({ lot }) => !body.removed.includes(lot)),
        plan: {
          at,
          frozenUntil,
          reasons,
          status,
          objective,
          bound,
          terms,
          contributions,
          stage,
          summary: impact?.summary,
        },
      };
    }
    case "stage":
      return { plan: state.plan && { ...state.plan, stage: body.stage } };
    case "transfer": {
      const others = state.transfers.filter(
        ({ from, to, index }) => from !== body.from || to !== body.to || index !== body.index,
      );
      return { transfers: body.phase === "arrived" ? others : [...others, body] };
    }
    case "alert": {
      const others = state.alerts.filter(({ id }) => id !== body.id);
      return { alerts: body.active ? [...others, body] : others };
    }
    case "pin": {
      const others = state.pins.filter(({ lot }) => lot !== body.lot);
      return { pins: body.pin ? [...others, { lot: body.lot, ...body.pin }] : others };
    }
    default:
      return {};
  }
}

export function foldSchedule(schedule: ScheduleView, { name, body }: Message): ScheduleView {
  if (body.seq <= schedule.seq) return schedule;
  if (name === "lot") return { ...schedule, lots: replaced(schedule.lots, [body]) };
  if (name === "order" && body.freed) return without(schedule, body.freed.lots);
  if (name !== "plan") return schedule;
  const { lots, flows } = without(schedule, body.removed);
  const renewed = new Set(body.lots.map(({ id }) => id));
  return {
    ...schedule,
    lots: replaced(lots, body.lots),
    flows: [...flows.filter(({ to }) => !renewed.has(to)), ...body.flows],
  };
}

function without(schedule: ScheduleView, ids: readonly string[]): ScheduleView {
  const gone = new Set(ids);
  return {
    ...schedule,
    lots: schedule.lots.filter(({ id }) => !gone.has(id)),
    flows: schedule.flows.filter(({ from, to }) => !gone.has(from) && !gone.has(to)),
  };
}

/** Whether the message hints at breaks, maintenance, downtime, staffing or vanished lots, which only a fresh schedule tells. */
export function outdatesSchedule(state: StateView, schedule: ScheduleView, { name, body }: Message): boolean {
  if (name === "order") return body.freed !== undefined;
  if (name === "plan" && changesPurchases(state.overtime, body)) return true;
  if (name === "plan") return state.resources.length > 0 || body.lots.some(({ end }) => end > schedule.to);
  if (name !== "machine") return false;
  const [before, after] = [state.machines.find(({ id }) => id === body.id), body].map((machine) =>
    machine?.lots.map(({ id, phase }) => id + phase).join(),
  );
  return before === after;
}
