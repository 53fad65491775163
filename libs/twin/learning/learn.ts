import type { Booking } from "#model/booking";
import { InputError } from "#model/input-error";
import { SCENARIO_FORMAT, type Scenario } from "#model/scenario";
import { shopOf } from "#model/shop";
import type { Figure } from "./figures.js";
import { Hindsight } from "./hindsight.js";
import { rebased } from "./rebased.js";
import { openOrder } from "./standing.js";
import { knownBy, lastMoment } from "./traces.js";

export interface Learnt {
  scenario: Scenario;
  figures: Figure[];
  /** The bookings that it rests on, and their orders. */
  bookings: number;
  orders: { complete: number; open: number };
}

/** Where learning begins without a scenario. */
export function blankScenario(id: string, clock: Scenario["clock"]): Scenario {
  return {
    format: SCENARIO_FORMAT,
    id,
    clock,
    workshops: [],
    transport: { defaultTime: 0 },
    products: [],
    objective: { tardiness: 1, flowTime: 0.05 },
    simulation: { seed: 1, runTimeCv: 0, transportCv: 0 },
  };
}

/** Corrects a scenario by the bookings up to some time, or fills a blank one, which also gets the open orders. */
export function learn(base: Scenario, all: readonly Booking[], until?: number): Learnt {
  const known = knownBy(all, until ?? Infinity);
  const { scenario: start, bookings, shift } = rebased(base, known);
  const hindsight = new Hindsight(start, bookings);
  const lesson = hindsight.lessonAt(Math.min((until ?? Infinity) + shift, lastMoment(all) + shift));
  if (!lesson) throw new InputError([], `no work was booked${until === undefined ? "" : " by that time"}`);
  const { shop, figures, time } = lesson;
  const open = lesson.orders.filter(({ completion }) => completion === undefined);
  const calibration = hindsight.calibrationAt(lesson);
  const scenario: Scenario = {
    ...shop.scenario,
    clock: base.clock,
    simulation: { ...shop.scenario.simulation, ...(calibration && { calibration }) },
  };
  if (base.workshops.length === 0)
    scenario.orders = open.map(({ trace, product }) => openOrder(trace, product, shop, time));
  // Whatever is written must open again.
  shopOf(scenario);
  const orders = { complete: lesson.orders.length - open.length, open: open.length };
  return { scenario, figures, bookings: known.length, orders };
}
