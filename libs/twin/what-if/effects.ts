import type { IncomingEvent } from "#model/events";
import { TOLERANCE } from "#model/tolerance";
import { plantOf } from "../plant.js";
import type { PlantState } from "../state.js";
import { Twin } from "../twin.js";
import { update, type Update } from "../revision/update.js";
import { plannedCompletions, QUOTE_EFFORT } from "./quote.js";

/** Plain data. */
export interface EffectsRequest {
  readonly state: PlantState;
  readonly time: number;
  readonly update: Update | IncomingEvent[];
}

/** An order's expected completion without and with an update; null where it has none. */
export interface Effect {
  id: string;
  due: number | null;
  before: number | null;
  after: number | null;
}

/** What an update, or some events, would do to the orders' completions and due dates. Like a quote, it moves no order without need. */
export function effectsOf({ state, time, update: given }: EffectsRequest): Effect[] {
  const twin = Object.assign(new Twin(plantOf(state)), { time });
  const dueOf = (id: string): number | null => {
    const { order } = state.orders.get(id) ?? state.closed.get(id) ?? {};
    return order?.due ?? order?.deadline ?? null;
  };
  const before = plannedCompletions(twin, 0, new Map());
  const dues = new Map([...state.orders.keys()].map((id) => [id, dueOf(id)]));
  if (Array.isArray(given)) twin.submit(given);
  else update(twin, given);
  // What an order gains without any move, as from a Saturday or a faster machine, is an effect too.
  const retimed = plannedCompletions(twin.copy(), 0, new Map());
  const goodEnough = [...before].map(([id, end]): [string, number] => [
    id,
    Math.min(end, retimed.get(id) ?? end, dueOf(id) === dues.get(id) ? end : (dueOf(id) ?? end)),
  ]);
  const after = plannedCompletions(twin, QUOTE_EFFORT, new Map(goodEnough));
  return [...new Set([...dues.keys(), ...state.orders.keys()])].flatMap((id) => {
    const closed = state.closed.get(id);
    const [was, is] = [before.get(id) ?? null, after.get(id) ?? (closed?.status === "completed" ? closed.at : null)];
    const hasMoved = was === null || is === null ? was !== is || !dues.has(id) : Math.abs(was - is) > TOLERANCE;
    return hasMoved || dueOf(id) !== dues.get(id) ? [{ id, due: dueOf(id), before: was, after: is }] : [];
  });
}
