import { expect, test } from "@jest/globals";
import { buildShop } from "#model/shop";
import { PRIORITY_RULES } from "#simulation/rules/priority";
import { fixtureData, planned } from "#test/scenarios";
import { simulate } from "./simulate.js";

test.each([
  [{ tardiness: 1, flowTime: 0.05 }, 0.8],
  [{ flowTime: 1 }, 0.9],
  [{ makespan: 1 }, 1.001],
])("the first plan of a real shop for %j costs less than %d times the best priority rule", (objective, share) => {
  const data = { ...fixtureData("shops/book-30.json"), objective };
  const ruled = PRIORITY_RULES.map((policy) => simulate(buildShop(data), { policy }).objective);
  expect(planned(data, 0).objective).toBeLessThan(share * Math.min(...ruled));
});
