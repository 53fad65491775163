import { expect, test } from "@jest/globals";
import type { ScenarioInput } from "#model/scenario";
import { running } from "#test/plant";
import { scenario } from "#test/scenarios";

const SEEDS = [1, 2, 3, 4, 5, 6];

/** Two orders pass M1 and M2 on a noisy floor that gets one plan and no other. Gives each lot as planned and as run. */
function followed(seed: number, parts: Parameters<typeof scenario>[0] = {}, edit = (_: ScenarioInput) => {}) {
  const data = scenario({
    steps: [
      { id: "cut", machines: { M1: { timePerLot: 100 } } },
      { id: "finish", machines: { M2: { timePerLot: 1, setup: 2 } }, inputs: [{ step: "cut" }] },
    ],
    orders: ["A", "B"].map((id, at) => ({ id, product: "P", quantity: 1, weight: 2 - at })),
    objective: { flowTime: 1 },
    transport: { defaultTime: 5 },
    rolling: { frozen: 1000 },
    simulation: { seed, runTimeCv: 0.2 },
    ...parts,
  });
  edit(data);
  const plant = running(data);
  plant.twin.step();
  plant.replan();
  const finish = () => {
    const planned = new Map(plant.plan().lots.map((lot) => [lot.id, lot]));
    while (plant.state.orders.size > 0) plant.twin.step();
    const ran = new Map([...plant.state.closed.values()].flatMap(({ lots }) => lots).map((lot) => [lot.id, lot]));
    return { planned: (id: string) => planned.get(id)!, ran: (id: string) => ran.get(id)! };
  };
  return { plant, finish };
}

test.each([
  ["alone", {}],
  [
    "with an operator",
    { resources: [{ id: "op" }], machines: [{ id: "M1", needs: [{ resource: "op" }] }, { id: "M2" }] },
  ],
])("a frozen lot begins as soon as its machine is free and its material has come, %s", (_, parts) => {
  const gains = SEEDS.map((seed) => {
    const { planned, ran } = followed(seed, parts).finish();
    expect(ran("B/cut/1").start).toBeCloseTo(ran("A/cut/1").end, 6);
    expect(ran("B/finish/1").start).toBeCloseTo(ran("B/cut/1").end + 5, 6);
    return planned("B/cut/1").start - ran("B/cut/1").start;
  });
  expect(Math.max(...gains)).toBeGreaterThan(10);
});

test("a lot keeps its time if a pin, a lag or the price of being early holds it back", () => {
  const holds = {
    pin: (seed: number) => {
      const { plant, finish } = followed(seed);
      plant.send("lot.pinned", { lot: "A/finish/1", start: 105 }).replan();
      return finish();
    },
    lag: (seed: number) =>
      followed(seed, {}, ({ products }) => {
        products![0].lags = [{ from: "cut", to: "finish", type: "start-start", min: 105 }];
      }).finish(),
    earliness: (seed: number) =>
      followed(seed, {
        orders: [{ id: "A", product: "P", quantity: 1, due: 106 }],
        objective: { deviation: 1 },
      }).finish(),
  };
  for (const [why, run] of Object.entries(holds))
    expect([why, Math.min(...SEEDS.map((seed) => run(seed).ran("A/finish/1").start))]).toEqual([why, 105]);
});

test("a lot that waits because that pays goes on waiting once it is frozen", () => {
  const { plant, finish } = followed(
    1,
    { orders: [{ id: "A", product: "P", quantity: 1, due: 900 }], objective: { deviation: 1, holdingCost: 1 } },
    ({ products }) => void (products![0].steps[0].holdingCost = 0.1),
  );
  plant.replan();
  expect(finish().ran("A/cut/1").start).toBe(794);
});

test("a frozen lot moves up when the one ahead of it is cancelled", () => {
  const orders = ["A", "B", "C"].map((id, at) => ({ id, product: "P", quantity: 1, weight: 3 - at }));
  const { plant } = followed(1, { orders, simulation: {} });
  plant.runTo(10).send("order.cancelled", { id: "B" }).replan();
  expect(plant.lots("C")).toEqual(["cut M1 1 100-100-200", "finish M2 1 203-205-206"]);
});
