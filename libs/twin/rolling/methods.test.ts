import { expect, test } from "@jest/globals";
import { InputError } from "#model/input-error";
import { METHODS } from "#model/plan";
import { crowded, living, runs } from "#test/arbitrary";
import { rawBounds } from "#test/bounds";
import { uncertain } from "#test/invariants";
import { folded, running } from "#test/plant";
import { scenario } from "#test/scenarios";
import fc from "fast-check";
import loadHighs from "highs";
import { replanModel } from "./replan-model.js";

/** Enough for the MILP to have its turn. */
const EFFORT = { auto: 45, milp: 80, search: 5 };

test.each(METHODS)("under %s frozen decisions hold, and no bound lies above the plan", (method) => {
  const seen = { frozen: 0, bounds: 0, gains: 0 };
  fc.assert(
    fc.property(living.map(crowded), fc.nat(999), (data, seed) => {
      const given = { ...data, rolling: { frozen: 12, interval: 1000, stability: 0.1 } };
      const plant = running(seed % 2 ? uncertain(given, seed, 400) : given, { method, effort: 0 });
      for (const time of [5, 20 + (seed % 20)]) {
        plant.runTo(time);
        const changed = [...plant.state.orders.keys()].at(seed % 3);
        try {
          if (changed && time > 5 && seed % 4 < 2)
            plant.send("order.changed", { id: changed, quantity: 2 + 2 * (seed % 5) });
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
        }
        const request = plant.twin.replanRequest();
        const freed = new Set(request.freed.flatMap(({ lots }) => lots));
        const ids = [...plant.state.lots.values()]
          .filter(({ id, setupStart }) => setupStart < time + 12 && !freed.has(id))
          .map(({ id }) => id);
        const decisions = () =>
          [...plant.state.lots.values()]
            .filter(({ id }) => ids.includes(id))
            .sort((a, b) => a.machine.localeCompare(b.machine) || a.id.localeCompare(b.id))
            .map(({ id, machine, quantity, inflows }) => [
              id,
              machine,
              quantity,
              inflows.map((own) => [own.from, own.quantity]),
            ]);
        const before = decisions();
        const { objective, bound, contributions } = plant.replan(EFFORT[method]);
        expect(decisions()).toEqual(before);
        seen.frozen += ids.length;
        if (method !== "auto") expect(contributions?.[method === "milp" ? "search" : "milp"]).toBeUndefined();
        const { start = objective, search, milp } = contributions ?? {};
        expect(start - (search?.gain ?? 0) - (milp?.gain ?? 0)).toBeCloseTo(objective, 2);
        if (start > objective) seen.gains++;
        if (bound === null) continue;
        const { together } = rawBounds({ ...request.situation, shop: plant.twin.plant.shop });
        expect(together).toBeLessThanOrEqual(objective + 1e-6);
        seen.bounds++;
      }
    }),
    runs(4),
  );
  expect(seen.frozen).toBeGreaterThan(10);
  expect(seen.bounds).toBeGreaterThan(3);
  expect(seen.gains).toBeGreaterThan(0);
});

test("a plant's method is in its log, and so is a change of it", () => {
  const plant = running(scenario({}), { method: "milp" });
  expect(folded(plant.log).state.method).toBe("milp");
  plant.twin.setMethod("search");
  expect([folded(plant.log).state.method, plant.twin.replanRequest().method]).toEqual(["search", "search"]);
});

test("a replan's model has the frozen lots as constants, and the best plan around them as its optimum", async () => {
  const order = (id: string, weight: number) => ({ id, product: "P", quantity: 10, weight });
  const data = scenario({ orders: [order("A", 1)], objective: { flowTime: 1 }, rolling: { frozen: 30, stability: 0 } });
  const plant = running(data, { method: "milp" }).runTo(5);
  plant.send("order.created", order("B", 1)).send("order.created", order("C", 9));
  const { text, lots } = replanModel(plant.twin.replanRequest(), "lp");
  expect([lots, text.includes("start(A."), text.includes("start(B.")]).toEqual([
    { fixed: 2, decided: 4, later: 0 },
    false,
    true,
  ]);
  const optimum = (await loadHighs()).withModel((model) => {
    model.options.set({ output_flag: false });
    model.readModel({ format: "lp", data: text });
    model.run();
    return model.getObjectiveValue();
  });
  // A ends at 55, C at 89 and B at 123; the last two arrived at 5.
  expect([optimum, plant.replan(100).objective]).toEqual([expect.closeTo(55 + 9 * 84 + 118), 55 + 9 * 84 + 118]);
});
