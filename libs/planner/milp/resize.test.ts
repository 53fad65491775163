import { expect, test } from "@jest/globals";
import type { ScenarioInput } from "#model/scenario";
import { Random } from "#model/random";
import { buildShop } from "#model/shop";
import { scenario } from "#test/scenarios";
import { Budget } from "../budget.js";
import { construct } from "../construct/construct.js";
import { Incumbent } from "../incumbent.js";
import { freshProblem } from "../problem.js";
import { decisionsOf } from "../schedule/decisions.js";
import { Network } from "../schedule/network.js";
import { Schedule } from "../schedule/schedule.js";
import { Timing } from "../schedule/timing.js";
import { resize } from "./resize.js";

/** A fast line and a slow one, with half of the order on each. No step gains by changing its sizes alone. */
function resized(more: Partial<ScenarioInput> = {}, stability = 0) {
  const step = (id: string) => ({
    id,
    lots: { max: 2 },
    machines: { [`${id}1`]: { timePerUnit: 1 }, [`${id}3`]: { timePerUnit: 3 } },
  });
  const data = scenario({
    machines: ["cut1", "cut3", "mill1", "mill3"].map((id) => ({ id })),
    steps: [step("cut"), { ...step("mill"), inputs: [{ step: "cut" }] }],
    orders: [{ id: "A", product: "P", quantity: 100 }],
    ...more,
  });
  const lots = ["cut", "mill"].flatMap((id, at) =>
    [1, 3].map((time, number) => {
      const [start, end] = [at * 50 * time, (at + 1) * 50 * time];
      return {
        id: `A/${id}/${number + 1}`,
        order: "A",
        step: id,
        machine: id + time,
        quantity: 50,
        setupStart: start,
        start,
        end,
      };
    }),
  );
  const flows = [1, 2].map((number) => ({
    from: `A/cut/${number}`,
    to: `A/mill/${number}`,
    quantity: 50,
    transfers: [],
  }));
  const timing = new Timing(
    new Schedule(new Network({ ...freshProblem(buildShop(data)), previous: { lots, flows }, stability })),
  );
  construct(timing);
  const incumbent = new Incumbent(timing, new Random(1));
  incumbent.offer();
  resize(incumbent, Budget.ofEffort(60));
  return [
    incumbent.credits.read().milp?.gain,
    ...decisionsOf(timing.schedule)
      .lots.map(({ machine, quantity }) => `${machine} ${quantity}`)
      .sort(),
  ];
}

test("the sizes of several steps change together", () => {
  expect(resized()).toEqual([150, "cut1 75", "cut3 25", "mill1 75", "mill3 25"]);
});

test("they stay within a route's limit", () => {
  const transport = { routes: [{ from: "cut1", to: "mill1", maxQuantity: 60 }] };
  expect(resized({ transport })).toEqual([60, "cut1 60", "cut3 40", "mill1 60", "mill3 40"]);
});

test("they stay as they are if changing them costs more than it gains", () => {
  expect(resized({}, 100)).toEqual([0, "cut1 50", "cut3 50", "mill1 50", "mill3 50"]);
});
