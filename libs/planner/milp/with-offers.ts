import type { Purchases } from "../overtime/purchases.js";
import { enterFixed } from "../schedule/decisions.js";
import { Network } from "../schedule/network.js";
import { Schedule } from "../schedule/schedule.js";
import { Timing } from "../schedule/timing.js";
import { formulate } from "./formulate.js";
import type { Formulation } from "./formulation.js";
import type { Setting } from "./scope.js";
import { wholeWindow } from "./window.js";

/**
 * The model of a whole problem from scratch, its purchases included. `plan` is a schedule with any of them, and only
 * plans as good as that count.
 */
export function formulateWithOffers(purchases: Purchases, plan?: Timing, stance?: Setting["stance"]): Formulation {
  const timing = new Timing(new Schedule(new Network(purchases.atBest)));
  enterFixed(timing.schedule);
  timing.settle();
  const offers = purchases.open.length > 0 ? { purchases, plan: plan ?? timing } : undefined;
  return formulate(timing, wholeWindow(timing.schedule), { warm: false, stance, offers });
}
