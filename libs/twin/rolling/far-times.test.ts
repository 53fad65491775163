import { expect, test } from "@jest/globals";
import { buildShop } from "#model/shop";
import { running } from "#test/plant";
import { fixtureData, scenario } from "#test/scenarios";
import { simulate } from "../runs/simulate.js";

test.each(["rolling", "edd", "atc"] as const)(
  "under %s, an uncertain floor makes an order that is due on 9999-12-31",
  (policy) => {
    const data = { ...fixtureData("faults/due-9999.json"), simulation: { runTimeCv: 0.3 } };
    data.orders!.push(...[3, 4, 5].map((n) => ({ ...data.orders![0], id: `O${n}`, arrival: 365 + n })));
    const { kpis, terms } = simulate(buildShop(data), { policy, effort: 5, explain: true });
    expect([kpis.ordersCompleted, kpis.onTimeShare, terms.makespan < 1440]).toEqual([5, 1, true]);
  },
);

test("a lot that waits out a row of blocks raises an alert, and a run warns of it", () => {
  const data = fixtureData("faults/weekly-care.json");
  const message = expect.stringContaining('"pauses"');
  expect([...running(data).runTo(1).state.alerts.values()]).toMatchObject([
    { kind: "blocked", subject: "saw", message },
  ]);
  expect(simulate(buildShop(data), { policy: "fifo" }).warnings).toEqual([message]);
});

test("under a rule, a machine leaves to others a lot that it could never finish", () => {
  const data = scenario({
    clock: { origin: "2027-03-01" },
    machines: [{ id: "M1", blocked: [{ from: 5, to: "9999-12-31" }] }, { id: "M2" }],
    steps: [{ id: "cut", machines: { shop: { timePerUnit: 1 } } }],
  });
  expect(simulate(buildShop(data), { policy: "fifo" }).lots).toMatchObject([{ machine: "M2", end: 10 }]);
});

test.each(["rolling", "fifo"] as const)("a run under %s names the order that the shifts do not last for", (policy) => {
  const data = scenario({
    clock: { origin: "2027-03-01" },
    calendars: [{ id: "c", shifts: [], extra: [{ from: 0, to: 40 }] }],
    machines: [{ id: "M1", calendar: "c" }, { id: "M2" }],
    orders: ["A", "B"].map((id) => ({ id, product: "P", quantity: 10 })),
  });
  expect(() => simulate(buildShop(data), { policy, effort: 3 })).toThrow(/^[AB] cannot be placed.*(M1|step cut)/);
});

test.each(["rolling", "fifo"] as const)(
  "under %s, a lot that overruns the last shift is finished after it",
  (policy) => {
    const ends = [1, 2, 3, 4].map((seed) => {
      const data = scenario({
        clock: { origin: "2027-03-01" },
        calendars: [{ id: "c", shifts: [], extra: [{ from: 0, to: 10 }] }],
        machines: [{ id: "M1", calendar: "c" }, { id: "M2" }],
        steps: [{ id: "cut", machines: { M1: { timePerUnit: 1 } } }],
        simulation: { seed, runTimeCv: 0.5 },
      });
      return simulate(buildShop(data), { policy, effort: 1 }).terms.makespan;
    });
    expect(Math.max(...ends)).toBeGreaterThan(10);
    expect(Math.max(...ends)).toBeLessThan(40);
  },
);
