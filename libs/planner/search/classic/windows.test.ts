import { expect, test } from "@jest/globals";
import { Random } from "#model/random";
import { planned, scenario } from "#test/scenarios";

test.each([1, 2])(
  "a shop of several windows, with %i machines for a step, is improved and keeps the rules",
  (choices) => {
    const random = new Random(choices);
    const machines = Array.from({ length: 20 }, (_, at) => ({ id: `M${at}` }));
    const products = Array.from({ length: 25 }, (_, job) => ({
      id: `P${job}`,
      steps: Array.from({ length: 100 }, (_, at) => ({
        id: `S${at}`,
        machines: Object.fromEntries(
          Array.from({ length: choices }, () => [random.pick(machines).id, { timePerLot: random.below(50) }]),
        ),
        inputs: at > 0 ? [{ step: `S${at - 1}` }] : [],
      })),
    }));
    const orders = products.map(({ id }) => ({ id, product: id, quantity: 1, release: random.below(200) }));
    const data = scenario({ machines, products, orders });
    expect(planned(data, 150).objective).toBeLessThan(0.99 * planned(data, 0).objective);
  },
);
