import type { Booking } from "#model/booking";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { simulate } from "#twin/runs/simulate";

/** A noisy shop on two shifts whose times are `scale` times the true ones. Its clock begins on a Monday in the past. */
export function bookedShop(scale = 1) {
  const mode = (timePerUnit: number, setup: number) => ({ timePerUnit: scale * timePerUnit, setup: scale * setup });
  const after = (step: string, ratio = 1) => ({ inputs: [{ step, ratio }] });
  const machine = (id: string) => ({ id, calendar: "week" });
  return {
    format: "shoptwin/scenario@1",
    id: "test",
    clock: { origin: "2026-01-05T00:00", timeZone: "Europe/Berlin" },
    calendars: [{ id: "week", shifts: [{ days: ["mon", "tue", "wed", "thu", "fri"], from: "06:00", to: "22:00" }] }],
    workshops: [
      { id: "sawing", machines: [machine("SAW")] },
      { id: "turning", machines: [{ ...machine("L1"), failures: { mtbf: 1000, mttr: 60 } }, machine("L2")] },
      { id: "finishing", machines: [machine("GRIND")] },
    ],
    products: [
      {
        id: "shaft",
        steps: [
          { id: "saw", machines: { SAW: mode(2, 10) } },
          { id: "turn", ...after("saw"), machines: { turning: mode(9, 40) }, yield: 0.9 },
          { id: "grind", ...after("turn"), machines: { GRIND: mode(5, 20) } },
        ],
      },
      {
        id: "pair",
        steps: [
          { id: "saw", machines: { SAW: mode(3, 15) } },
          { id: "grind", ...after("saw", 2), machines: { GRIND: mode(4, 30) } },
        ],
      },
    ],
    objective: { tardiness: 1, flowTime: 0.05 },
    simulation: {
      runTimeCv: 0.15,
      demand: {
        meanInterarrival: 440,
        products: ["shaft", "pair"].map((product) => ({ product, share: 1, quantity: [20, 50], leadTime: 5000 })),
      },
    },
  } as ScenarioInput;
}

/** What its floor books of the orders of so many days. */
export function floorBookings(days: number, seed = 1) {
  const bookings: Booking[] = [];
  const options = { policy: "fifo", seed, until: days * 1440 } as const;
  const run = simulate(buildShop(bookedShop()), { ...options, onBookings: (own) => bookings.push(...own) });
  return { bookings, run };
}
