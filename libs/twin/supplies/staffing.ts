import type { Assignment, Lot } from "#model/plan";
import { staffingOf, type TimedLot } from "#planner/staffing";
import { servedAs } from "#simulation/holdings";
import { afterWork } from "#simulation/progress";
import { hasBegun } from "#simulation/state";
import type { Plant } from "../plant.js";
import type { PlantState } from "../state.js";
import { allOrders, hasStarted, jobsOf } from "./jobs.js";

const known = new WeakMap<PlantState, { seq: number; staffing: Assignment[] }>();

/** Who and what serves, or served, these of the plant's lots. All lots are staffed together, so that every view agrees. */
export function staffingFor({ shop, state }: Plant, lots: readonly Lot[]): Assignment[] {
  if (shop.supplies.resources.length === 0) return [];
  let own = known.get(state);
  if (own?.seq !== state.seq) {
    const timed = jobsOf(shop, allOrders(state))
      .sort((a, b) => Number(hasBegun(b.lot)) - Number(hasBegun(a.lot)) || a.lot.setupStart - b.lot.setupStart)
      .flatMap(({ lot, mode }): TimedLot[] => {
        if (!hasBegun(lot)) return [{ ...lot, mode }];
        const setUp = hasStarted(lot) ? lot.setupEnd : afterWork(mode.setupCalendar, lot.since, lot.work - lot.done);
        return servedAs({ ...lot, setupEnd: setUp <= state.time ? Math.min(setUp, lot.start) : lot.start }, mode);
      });
    known.set(state, (own = { seq: state.seq, staffing: staffingOf(shop, timed) }));
  }
  const ids = new Set(lots.map(({ id }) => id));
  return own.staffing.filter(({ lot }) => ids.has(lot));
}
