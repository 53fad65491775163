import { expect, test } from "@jest/globals";
import { buildShop } from "#model/shop";
import { PRIORITY_RULES } from "#simulation/rules/priority";
import { fixtureData, planned } from "#test/scenarios";
import { simulate } from "./simulate.js";

test.each([{ tardiness: 1, flowTime: 0.05 }, { flowTime: 1 }, { makespan: 1 }])(
  "no priority rule beats the first plan of a real shop for %j",
  (objective) => {
    const data = { ...fixtureData("shops/book-30.json"), objective };
    const ruled = PRIORITY_RULES.map((policy) => simulate(buildShop(data), { policy }).objective);
    expect(planned(data, 0).objective).toBeLessThan(Math.min(...ruled));
  },
);
