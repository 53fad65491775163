import { expect, test } from "@jest/globals";
import { Budget } from "#planner/budget";
import { running } from "#test/plant";
import { fixtureData, scenario } from "#test/scenarios";
import { withFinding } from "./finding.js";
import { replan } from "./replan.js";
import type { ReplanRequest } from "./situation.js";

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

test("a finding whose sequence has come to block a machine is laid out again", () => {
  const steps = [{ id: "cut", machines: { M1: { timePerUnit: 1 } } }];
  const machines = [{ id: "M1", blocked: [{ from: 100, to: 1000 }] }];
  const order = (id: string, quantity: number) => ({ id, product: "P", quantity });
  const data = scenario({
    steps,
    machines,
    orders: [order("X", 20)],
    objective: { flowTime: 1 },
    rolling: { stability: 0 },
  });
  const { twin } = running(data).runTo(1).send("order.created", order("A", 90)).send("order.created", order("B", 10));
  const lot = (id: string, start: number, end: number) => ({
    id: `${id}/cut/1`,
    order: id,
    step: "cut",
    machine: "M1",
    quantity: end - start,
    setupStart: start,
    start,
    end,
  });
  // Made before X began. Now A no longer fits in before the block, and B is stuck behind it.
  const previous = { lots: [lot("A", 0, 90), lot("B", 90, 100)], flows: [] };
  const request = twin.replanRequest();
  const stale = { ...request, situation: { ...request.situation, previous } };
  const endOfB = (own: ReplanRequest) =>
    replan(twin.plant.shop, own, Budget.ofEffort(0)).plan.lots.find(({ order: id }) => id === "B")!.end;
  const finding = { ...previous, objective: 190 };
  expect([endOfB(stale), endOfB(withFinding(stale, finding))]).toEqual([1100, 30]);
});
