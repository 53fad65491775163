import { Budget } from "#planner/budget";
import { ImpossibleError } from "#planner/impossible-error";
import { whyUnplannable } from "#planner/solve";
import { isCommitted, modeAt, withUpstream } from "#simulation/state";
import { whySetAside } from "../alerts.js";
import { effortFor } from "../rolling/pace.js";
import { replan } from "../rolling/replan.js";
import type { PlantState } from "../state.js";
import type { Twin } from "../twin.js";

/** A lot that still waits for a lost machine after this many intervals has no other way. */
const AGES = 2000;

/**
 * Runs a twin on the calling thread until its orders are done or it is `stopAt`, replanning whenever that is due. Time
 * stands still meanwhile. The `excused` orders may stay set aside.
 */
export function runToEnd(twin: Twin, effort: number, stopAt = Infinity, excused: readonly string[] = []): void {
  const { state } = twin;
  const always = (): boolean => true;
  const isUneventful = (): boolean => state.alerts.size === 0 && state.orders.size > excused.length && !twin.standstill;
  for (;;) {
    // Under a priority rule nothing calls for a replan, and only the last stretch of a run can end or get stuck.
    if (state.policy !== "rolling")
      twin.stepFloor(stopAt, Math.min(stopAt, twin.nextArrival) < Infinity ? always : isUneventful);
    const { nextReplan, nextTime, nextArrival } = twin;
    if (stopAt < Infinity && Math.min(nextReplan, nextTime) >= stopAt)
      return void (twin.time = Math.max(twin.time, stopAt));
    if (stopAt === Infinity && nextArrival === Infinity && isOver(state, excused)) return;
    if (twin.standstill && Math.min(stopAt, nextArrival, nextReplan) === Infinity)
      throw new ImpossibleError(twin.standstill);
    if (nextReplan < nextTime || (nextReplan === nextTime && nextArrival > nextTime && nextTime < Infinity)) {
      twin.time = nextReplan;
      const request = twin.replanRequest();
      const replanned = replan(twin.plant.shop, request, Budget.ofEffort(effortFor(state, effort)));
      if (!twin.adopt(request, replanned)) throw new Error("a fresh plan was refused");
    } else if (nextTime < Infinity) twin.step();
    if (stopAt === Infinity && nextArrival === Infinity && (state.alerts.size > 0 || nextTime === Infinity))
      requireProgress(twin, excused);
  }
}

function isOver(state: PlantState, excused: readonly string[]): boolean {
  if (state.orders.size > excused.length || (state.orders.size > 0 && state.news.length > 0)) return false;
  return [...state.orders.keys()].every((id) => excused.includes(id) && whySetAside(state, id));
}

/** Shifts and replans go on for ever, so a floor that cannot finish has to be told by its cause. */
function requireProgress({ plant, state, nextTime, nextReplan, nextArrival }: Twin, excused: readonly string[]): void {
  if (isOver(state, excused) || nextArrival < Infinity) return;
  for (const { kind, subject, message } of state.alerts.values())
    if (kind === "unplannable" && !excused.includes(subject)) throw new ImpossibleError(message);
  const isLost = (id: string): boolean => {
    const outage = state.machines.get(id)?.outage;
    return outage !== undefined && !outage.simulated && outage.expectedUntil === undefined;
  };
  if ([...state.machines.keys()].some(isLost)) {
    const lots = [...state.lots.values()];
    const tied = withUpstream(
      state,
      lots.filter((lot) => lot.phase !== "unassigned" && isCommitted(lot)),
    );
    const hasNoWayOut = (lot: (typeof lots)[number]): boolean =>
      tied.has(lot) ||
      lot.bound === true ||
      (lot.phase === "planned" && state.policy !== "rolling") ||
      [...modeAt(plant, lot).step.modesOn.keys()].every(isLost);
    const stuck = lots.find(
      (lot) =>
        lot.phase !== "finished" &&
        isLost(lot.machine) &&
        (hasNoWayOut(lot) ||
          state.time > AGES * state.rolling.interval + (state.machines.get(lot.machine)?.outage?.since ?? 0)),
    );
    if (stuck) {
      throw new ImpossibleError(
        `${stuck.machine} is never repaired, and lot ${stuck.id} needs it; give the failure an expectedRepair, or add a machine.repaired event`,
      );
    }
  }
  if (Math.min(nextTime, nextReplan) < Infinity) return;
  const untaken = [...state.lots.values()].find(({ phase }) => phase === "unassigned");
  if (untaken && state.time >= plant.shop.clock.end)
    throw new ImpossibleError(
      `${untaken.order} cannot be placed: no machine has working time left for step ${untaken.step}`,
    );
  for (const { order, lots } of state.orders.values()) {
    const reason = lots.length === 0 && whyUnplannable(plant.shop, order);
    if (reason) throw new ImpossibleError(reason);
  }
  throw new Error(`the floor stands still with ${[...state.orders.keys()].join(", ")} open`);
}
