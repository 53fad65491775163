import { Random } from "#model/random";
import type { ScenarioInput } from "#model/scenario";

const WORKSHOPS = ["cutting", "turning", "hardening", "grinding"];
const MACHINES = 3;

/**
 * A shop in which lot sizes, loads and flows matter: large orders that may be split over unequal machines, ovens that
 * hold only a part of an order, and trips that cost money.
 */
export function splitShop(orders: number, seed: number): ScenarioInput {
  const random = new Random("split shop", seed);
  const between = (least: number, most: number): number => least + random.below(most - least + 1);
  const machinesOf = (workshop: string): string[] =>
    Array.from({ length: MACHINES }, (_, at) => `${workshop}-${at + 1}`);
  const products = Array.from({ length: orders }, (_, index) => ({
    id: `part-${index + 1}`,
    steps: WORKSHOPS.map((id, at) => ({
      id,
      inputs: at > 0 ? [{ step: WORKSHOPS[at - 1] }] : [],
      lots: { max: MACHINES, minQuantity: 5, perMachine: id === "hardening" ? 2 : 1 },
      machines:
        id === "hardening"
          ? { hardening: { timePerLot: 120 } }
          : Object.fromEntries(
              machinesOf(id).map((machine) => [machine, { timePerUnit: between(10, 40) / 10, setup: between(10, 40) }]),
            ),
    })),
  }));
  return {
    format: "shoptwin/scenario@1",
    id: `splits-${orders}-${seed}`,
    workshops: WORKSHOPS.map((id) => ({
      id,
      machines:
        id === "hardening"
          ? ["oven-1", "oven-2"].map((oven) => ({ id: oven, kind: "batch" as const, capacity: 100 }))
          : machinesOf(id).map((machine) => ({ id: machine })),
    })),
    transport: {
      routes: WORKSHOPS.slice(1).map((to, at) => ({ from: WORKSHOPS[at], to, time: between(5, 20), costPerTrip: 5 })),
    },
    products,
    orders: products.map(({ id }, index) => ({
      id: `order-${index + 1}`,
      product: id,
      quantity: between(60, 180),
      weight: between(1, 3),
      due: between(400, 400 + 100 * orders),
    })),
    objective: { tardiness: 1, flowTime: 0.2, transportCost: 1 },
  };
}
