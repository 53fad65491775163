import { isCertain } from "#simulation/luck";
import type { PlantState } from "../state.js";

/** Orders keep coming if they have arrived at this many different times within the last `horizon`. */
const ARRIVALS = 8;
/**
 * The shares of the effort for replans that come all the time, each of which goes on from the one before. Lots drift and
 * machines fail by chance so often that fitting the orders' ranking to the floor is about all that is worth doing.
 */
const SHARE = { stream: 0.22, uncertainStream: 0.16, drift: 0.02 };
const LEAST_EFFORT = 5;

/** Whether orders keep coming, so that a plan will not be followed to its end. */
export function isStream({ orders, closed, time, rolling }: PlantState): boolean {
  const arrivals = new Set<number>();
  for (const known of [orders, closed]) {
    for (const { order } of known.values()) {
      if (order.arrival > time - rolling.horizon && arrivals.add(order.arrival).size >= ARRIVALS) return true;
    }
  }
  return false;
}

/** The counted work for the replan that is due. */
export function effortFor(state: PlantState, effort: number): number {
  const { news } = state;
  const isDrift = news.length > 0 && news.every((own) => own.isDrift);
  // The details of a plan last even less long on an uncertain floor.
  const streamShare = isCertain(state.scenario) ? SHARE.stream : SHARE.uncertainStream;
  const share = isDrift ? SHARE.drift : isStream(state) ? streamShare : 1;
  return Math.min(effort, Math.max(LEAST_EFFORT, effort * share));
}
