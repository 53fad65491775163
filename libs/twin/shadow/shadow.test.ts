import { describe, expect, test } from "@jest/globals";
import { Random } from "#model/random";
import type { ScenarioInput } from "#model/scenario";
import { makeable, runs } from "#test/arbitrary";
import { expectSound, uncertain } from "#test/invariants";
import { folded, running, type Running } from "#test/plant";
import { fixtureData, scenario } from "#test/scenarios";
import fc from "fast-check";

describe("a shadow follows its floor", () => {
  const steps = [
    { id: "cut", machines: { M1: { timePerUnit: 2 }, M3: { timePerUnit: 5 } } },
    { id: "finish", machines: { M2: { timePerUnit: 3 } }, inputs: [{ step: "cut" }] },
  ];
  const shadow = (orders = ["A"]) => {
    const machines = ["M1", "M2", "M3"].map((id) => ({ id }));
    const data = scenario({
      steps,
      machines,
      orders: orders.map((id, at) => ({ id, product: "P", quantity: 10, weight: 9 - at })),
      objective: { flowTime: 1 },
    });
    const plant = running(data, { mode: "shadow" }).runTo(1e-9);
    const report = (time: number, kind: string, step: string, machine: string, more: object = {}) => {
      plant.twin.advance(time);
      plant.send(`lot.${kind}`, { order: "A", step, machine, ...more });
      if (plant.state.news.length > 0) plant.replan();
    };
    return { plant, report };
  };

  test("without replanning while that keeps to the plan", () => {
    const { plant, report } = shadow();
    report(1, "started", "cut", "M1");
    expect(plant.state.machines.get("M1")?.state).toBe("running");
    report(21, "finished", "cut", "M1");
    report(21, "started", "finish", "M2");
    report(51, "finished", "finish", "M2", { good: 10 });
    expect([plant.state.closed.get("A")?.at, plant.state.tally.replans]).toEqual([51, 1]);
  });

  test("onto another machine", () => {
    const { plant, report } = shadow();
    report(2, "started", "cut", "M3");
    expect(plant.lots("A")).toEqual(["cut M3 10 2-2-52", "finish M2 10 52-52-82"]);
  });

  test("to another order first", () => {
    const { plant, report } = shadow(["A", "B"]);
    report(1, "started", "cut", "M1", { order: "B" });
    expect([plant.lots("B")[0], plant.lots("A")[0]]).toEqual(["cut M1 10 1-1-21", "cut M1 10 21-21-41"]);
  });

  test("past missing reports, and takes them when they come late", () => {
    const { plant, report } = shadow();
    report(100, "finished", "finish", "M2");
    expect(plant.lots("A")).toEqual(["cut M1 10 50-50-70", "finish M2 10 70-70-100"]);
    report(120, "finished", "cut", "M3", { at: 60, good: 10 });
    report(130, "started", "finish", "M2", { at: 65 });
    expect(plant.lots("A")).toEqual(["cut M3 10 10-10-60", "finish M2 10 65-65-100"]);
    expect(plant.state.tally.completed).toBe(1);
  });

  test("to a next lot on a machine whose last one was never reported finished", () => {
    const { plant, report } = shadow(["A", "B"]);
    report(1, "started", "cut", "M1");
    report(30, "started", "cut", "M1", { order: "B" });
    expect([plant.state.machines.get("M1")?.active, plant.lots("A")[0]]).toEqual([["B/cut/1"], "cut M1 10 1-1-30"]);
  });

  test("and expects a lot's end from the quantity already done", () => {
    const { plant, report } = shadow();
    report(1, "started", "cut", "M1");
    for (const time of [40, 40]) report(time, "progressed", "cut", "M1", { good: 4 });
    expect(plant.lots("A")).toEqual(["cut M1 10 1-1-52", "finish M2 10 52-52-82"]);
  });

  test("and makes up scrap by new work upstream", () => {
    const { plant, report } = shadow();
    report(20, "finished", "cut", "M1");
    report(50, "finished", "finish", "M2", { good: 7, scrap: 3 });
    expect(plant.lots("A").slice(2)).toEqual(["cut M1 3 50-50-56", "finish M2 3 56-56-65"]);
  });

  test("when the rest of a lot leaves a failed machine", () => {
    const { plant, report } = shadow();
    report(1, "started", "cut", "M1");
    report(9, "progressed", "cut", "M1", { good: 4 });
    plant.send("machine.failed", { machine: "M1" });
    report(15, "started", "cut", "M3");
    expect(plant.lots("A")).toEqual(["cut M1 4 1-1-15", "cut M3 6 15-15-45", "finish M2 10 45-45-75"]);
  });

  test("but not into what the scenario rules out", () => {
    expect(() => shadow().report(1, "started", "cut", "M2")).toThrow("data.machine: M2 cannot run step cut");
    expect(() => running(scenario()).runTo(1).send("lot.started", { order: "A", step: "cut", machine: "M1" })).toThrow(
      "shadow mode",
    );
  });
});

describe("a shadow that is fed the reports of a noisy simulated twin", () => {
  const outcome = ({ state }: Running) =>
    [...state.closed.values()]
      .map(({ order, at, lots }) => ({
        id: order.id,
        at,
        lots: lots
          .map(({ step, machine, quantity, start, end }) => `${step} ${machine} ${quantity} ${start} ${end}`)
          .sort(),
      }))
      .sort((a, b) => a.id.localeCompare(b.id));

  function follow(data: ScenarioInput, seed: number, namesLots: boolean, isUnruly: boolean) {
    const real = running(uncertain(data, seed, namesLots ? 150 : 3000), { effort: 2 }).finish();
    const random = new Random(seed);
    const reports = real.log
      .filter(({ type }) => ["lot.started", "lot.finished", "machine.failed", "machine.repaired"].includes(type))
      .flatMap((entry) => (isUnruly && entry.type.startsWith("lot") && random.chance(0.2) ? [entry, entry] : [entry]))
      .map((entry, at) => ({ entry, turn: at + (isUnruly && entry.type.startsWith("lot") ? 6 * random.next() : 0) }))
      .sort((a, b) => a.turn - b.turn);
    const shadow = running(data, { mode: "shadow", effort: 0 });
    for (const { entry } of reports) {
      const { lot, simulated, ...body } = entry.data as { lot?: string; simulated?: boolean };
      shadow.twin.advance(entry.time);
      shadow.send(entry.type, { ...body, ...(namesLots && lot && { lot }), at: entry.time });
      if (shadow.state.news.length > 0 && random.chance(0.3)) shadow.replan();
    }
    expect(outcome(shadow)).toEqual(outcome(real));
    expect(folded(shadow.log).state).toEqual(shadow.state);
  }

  test.each([false, true])("ends with the same lots in a real shop (repeated and shuffled: %s)", (isUnruly) => {
    const data = fixtureData("shops/book-30.json");
    follow({ ...data, orders: data.orders!.slice(0, 5) }, 3, false, isUnruly);
  });

  test("ends with the same lots on any mix of rules", () => {
    fc.assert(
      fc.property(makeable, fc.nat(99), fc.boolean(), (data, seed, isUnruly) => follow(data, seed, true, isUnruly)),
      runs(20),
    );
  });
});

test("with random scrap, a floor that does what the shadow plans completes every order", () => {
  fc.assert(
    fc.property(makeable, fc.nat(99), (data, seed) => {
      const random = new Random(seed);
      const plant = running(data, { mode: "shadow", effort: 0 }).runTo(125);
      while (plant.state.orders.size > 0) {
        plant.replan();
        expect(plant.plan().orders).toHaveLength(plant.state.orders.size);
        const isReady = ({ id }: { id: string }) =>
          plant.state.lots.get(id)!.inflows.every(({ from }) => plant.state.lots.get(from)!.phase === "finished");
        const { id, order, step, machine, quantity, start, end } = plant
          .plan()
          .lots.find((lot) => lot.phase === "planned" && isReady(lot))!;
        const [lot, scrap] = [
          { lot: `${id} at ${plant.log.length}`, order, step, machine },
          quantity > 1 && random.chance(0.25) ? 1 : 0,
        ];
        plant.twin.advance(start);
        plant.send("lot.started", lot).twin.advance(end + 0.5);
        plant.send("lot.finished", { ...lot, good: quantity - scrap, scrap });
      }
      expectSound(plant, data.orders!.length);
    }),
    runs(15),
  );
});
