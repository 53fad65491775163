import type { Random } from "#model/random";
import type { ScenarioInput } from "#model/scenario";

const stepsIn = ({ products, orders = [] }: ScenarioInput) =>
  new Set(
    [...products, ...products.flatMap(({ alternatives = [] }) => alternatives), ...orders].flatMap(
      ({ steps = [] }) => steps,
    ),
  );

/** Gives some inputs a buffer: of nothing, of a part of a lot, or of more than any. */
export function addBuffers(data: ScenarioInput, random: Random, tiniest = false) {
  for (const input of [...stepsIn(data)].flatMap(({ inputs = [] }) => inputs))
    if (random.chance(0.5)) input.buffer = random.pick(tiniest ? [0, 0, 1] : [0, 0, 1, 2, 4, 50]);
}

/** Adds so much interest, revenue and cost that minutes count. Some orders cost more than they bring in. */
export function addInterest(data: ScenarioInput, random: Random) {
  data.interest = random.pick([0.1, 0.5, 20]);
  for (const order of data.orders ?? []) order.revenue = random.pick([0, 1e6, 4e6, 1e7]);
  for (const mode of [...stepsIn(data)].flatMap(({ machines }) => Object.values(machines).flat()))
    if (random.chance(0.4)) Object.assign(mode, random.pick([{ costPerLot: 1e6 }, { costPerUnit: 2e5 }]));
  if (random.chance(0.7)) data.objective = { ...data.objective, interestLoss: 1 };
}
