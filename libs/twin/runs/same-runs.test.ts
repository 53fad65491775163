import { expect, test } from "@jest/globals";
import { buildShop } from "#model/shop";
import { uncertain } from "#test/invariants";
import { fixtureData } from "#test/scenarios";
import { createHash } from "node:crypto";
import { simulate, summarise } from "./simulate.js";

// People compare runs across releases, so these digests were made by one. Never remake them with the code under test.
// Seed 0 is the scenario as it stands; the others add noise and failures, and 1 and 2 a fleet.
test.each([
  ["shops/book-30", "fifo", 0, "8e03f5f19ddb09f1"],
  ["shops/book-30", "edd", 1, "f0c00c5fd8d45a83"],
  ["shops/book-30", "spt", 2, "5321edea4822e024"],
  ["shops/book-30", "atc", 3, "122b02ae8e04a780"],
  ["shops/stream-300", "atc", 0, "ccf12452fe908215"],
  ["cases/oven-loads", "spt", 3, "cc1ee35ebbb53ac6"],
  ["cases/shared-conditions", "fifo", 3, "4cd4bbdb12951acd"],
  ["cases/changeovers-blocked", "edd", 0, "a532a20df25d7bff"],
  ["cases/plant/order-after", "fifo", 1, "f4f969f455c67919"],
] as const)("%s runs under %s with seed %i as it always has", (name, policy, seed, digest) => {
  const data = fixtureData(`${name}.json`);
  const run = simulate(buildShop(seed ? uncertain(data, seed, 3000) : data), { policy, explain: true });
  const facts = [
    run.objective,
    run.lots.map(({ id, machine, quantity, setupStart, start, end }) => [
      id,
      machine,
      quantity,
      setupStart,
      start,
      end,
    ]),
    run.flows,
    run.kpis.machines.map(({ timeIn }) => timeIn),
    run.explanations!.map(({ stretches }) => stretches),
  ];
  // The last digits of a logarithm or a power differ between versions of Node.
  const text = JSON.stringify(facts, (_, value) => (typeof value === "number" ? Number(value.toFixed(6)) : value));
  expect(createHash("sha256").update(text).digest("hex").slice(0, 16)).toBe(digest);
});

test("a summary says what the whole run says", () => {
  const shop = buildShop(uncertain(fixtureData("shops/book-30.json"), 1, 3000));
  const { lots, flows, explanations, ...rest } = simulate(shop, { policy: "atc", explain: true });
  expect(summarise(shop, { policy: "atc", explain: true })).toEqual(rest);
});
