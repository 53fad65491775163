import { expect, test } from "@jest/globals";
import { running } from "#test/plant";
import { fixtureData } from "#test/scenarios";

/** A hasty plan in force, and a good one in hand that events then overtake. */
function overtaken(stability: number, isFound = true) {
  const data = fixtureData("shops/book-30.json");
  const plant = running({ ...data, rolling: { frozen: 30, interval: 1e5, stability } }, { effort: 0 }).runTo(1);
  if (isFound) plant.find(150);
  const [{ id, product, quantity }] = data.orders!;
  return plant.send("order.cancelled", { id }).send("order.created", { id: "new", product, quantity }).replan()
    .objective;
}

test("a finding outlives news, and is taken only if it pays for its changes", () => {
  const without = overtaken(0, false);
  expect(overtaken(0)).toBeLessThan(0.9 * without);
  expect(overtaken(1e9)).toBe(overtaken(1e9, false));
});
