import { checkPlan } from "#model/check/check";
import { isTarget } from "#model/check/violation";
import { InputError } from "#model/input-error";
import { releaseOf } from "#model/order";
import type { Decisions } from "#model/plan";
import type { Shop } from "#model/shop";
import type { PlantState } from "../state.js";
import { foundingEntry, plantFrom } from "../twin.js";
import { standing } from "../what-if/chances.js";

/** A scenario as a plant that knows all its orders, has no plan yet, and has frozen nothing. It refuses a `plan` that breaks a rule. */
export function plantAtOutset(shop: Shop, plan?: Decisions): PlantState {
  const fault = plan && checkPlan(shop, shop.orders, plan).violations.find(({ rule }) => !isTarget(rule));
  if (fault) throw new InputError(["plan"], `does not fit the scenario: ${fault.message}`);
  const orders = shop.orders.map((order) => ({ ...order, arrival: 0, release: releaseOf(order) }));
  const twin = standing(plantFrom(foundingEntry({ ...shop, orders })), 0);
  while (twin.nextArrival === 0) twin.step();
  return { ...twin.state, rolling: { ...twin.state.rolling, frozen: 0, horizon: Number.MAX_SAFE_INTEGER } };
}
