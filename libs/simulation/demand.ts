import { lookUp, sum } from "#model/collections";
import { buildOrder, fractionalStep, type Order } from "#model/order";
import { Random } from "#model/random";
import type { Shop } from "#model/shop";

/** The n-th order that the scenario's `demand` creates, given when the one before it arrived. */
export function generatedOrder(shop: Shop, n: number, previousArrival: number): Order | undefined {
  const { seed, demand } = shop.scenario.simulation;
  if (!demand) return undefined;
  const random = new Random(seed, "demand", n);
  const arrival = previousArrival + random.exponential(demand.meanInterarrival);
  let drawn = random.next() * sum(demand.products, ({ share }) => share);
  const {
    product,
    quantity: [min, max],
    leadTime,
  } = demand.products.find(({ share }) => (drawn -= share) < 0) ?? demand.products[0];
  const made = lookUp(shop.products, product);
  const isDivisible = made.steps.every(({ divisible }) => divisible);
  let quantity = isDivisible
    ? min + random.next() * (max - min)
    : min + Math.floor(random.next() * (Math.floor(max - min) + 1));
  // The least quantity is known to give every step a whole demand.
  while (quantity > min && fractionalStep(made, quantity)) quantity--;
  return buildOrder(
    { id: `D-${String(n).padStart(4, "0")}`, product, quantity, arrival, due: arrival + leadTime },
    shop,
    [],
  );
}
