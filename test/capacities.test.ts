import { afterEach, expect, test } from "@jest/globals";
import { checkPlan } from "#model/check/check";
import type { Lot } from "#model/plan";
import { Random } from "#model/random";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { CAPACITY_RULES } from "#planner/capacity/capacity";
import { construct } from "#planner/construct/construct";
import { freshProblem } from "#planner/problem";
import { decisionsOf } from "#planner/schedule/decisions";
import { Network } from "#planner/schedule/network";
import { Schedule } from "#planner/schedule/schedule";
import { Timing } from "#planner/schedule/timing";
import { SequenceMoves } from "#planner/search/sequence-moves";
import { forecast } from "#simulation/forecast";
import { PRIORITY_RULES } from "#simulation/rules/priority";
import { makeable, runs } from "#test/arbitrary";
import { running } from "#test/plant";
import { planned, scenario } from "#test/scenarios";
import { toolFor } from "#test/tool";
import { appendOrders } from "#twin/rolling/append";
import { simulate } from "#twin/runs/simulate";
import fc from "fast-check";

// A rule that the product does not know is plugged in: a tool that some machines share. Nothing else is told of it.
let users: string[] = [];

function shareTool(machines: string[]) {
  users = machines;
  CAPACITY_RULES.splice(
    0,
    Infinity,
    toolFor(({ machine }) => users.includes(machine.id)),
  );
}

afterEach(() => void CAPACITY_RULES.splice(0));

/** The lots that take the tool while another has it. */
function clashes(lots: readonly Lot[]) {
  const holders = lots
    .filter(({ machine }) => users.includes(machine))
    .sort((a, b) => a.setupStart - b.setupStart || a.end - b.end);
  return holders.filter((lot, at) => at > 0 && lot.setupStart < holders[at - 1].end - 1e-4).map(({ id }) => id);
}

const singlesOf = (data: ScenarioInput) =>
  buildShop(data)
    .machines.filter(({ kind }) => kind === "single")
    .map(({ id }) => id)
    .slice(0, 2);

const twoSteps = (parts: Partial<ScenarioInput> = {}) =>
  scenario({ orders: [10, 4, 7].map((quantity, at) => ({ id: `O${at}`, product: "P", quantity })), ...parts });
/** All setups and runs of `twoSteps`, one after the other. */
const SERIAL = 3 * (5 + 4) + 21 * (2 + 3);

test.each([
  ["construction", 0, "search"],
  ["the search", 20, "search"],
  ["the MILP's proposals", 20, "milp"],
] as const)("lots wait for the tool in %s", (_, effort, method) => {
  expect(planned(twoSteps(), effort, { method }).objective).toBeLessThan(SERIAL);
  shareTool(["M1", "M2"]);
  const plan = planned(twoSteps(), effort, { method });
  expect(clashes(plan.lots)).toEqual([]);
  expect(plan.objective).toBe(SERIAL);
});

test("a move re-times the lots that wait for the tool as a fresh start would, and is taken back whole", () => {
  fc.assert(
    fc.property(makeable, (data) => {
      shareTool(singlesOf(data));
      const timing = new Timing(new Schedule(new Network(freshProblem(buildShop(data)))));
      const { schedule } = timing;
      fc.pre(construct(timing).length === 0);
      const random = new Random("moves");
      const moves = new SequenceMoves(timing, random);
      const lots = schedule.freeLots();
      for (let trial = 0; trial < 30; trial++) {
        const [before, lot] = [decisionsOf(schedule).lots, random.pick(lots)];
        if (moves[random.pick(["advance", "overtake", "reassign", "exchange"] as const)](lot)) {
          timing.settle();
          const moved = decisionsOf(schedule).lots;
          expect(clashes(moved)).toEqual([]);
          for (const other of lots) schedule.wake(other);
          timing.settle();
          expect(decisionsOf(schedule).lots).toEqual(moved);
          if (random.chance(0.5)) schedule.commit();
          else timing.rollBack();
        } else {
          timing.rollBack();
          expect(decisionsOf(schedule).lots).toEqual(before);
        }
      }
    }),
    runs(15),
  );
});

test("a forecast passes a delay on through the tool", () => {
  shareTool(["M1", "M2"]);
  const steps = ["M1", "M2"].map((machine) => [{ id: "cut", machines: { [machine]: { timePerLot: 10 } } }]);
  const orders = steps.map((own, at) => ({ id: `O${at}`, steps: own, quantity: 1, release: 10, due: 20 + 10 * at }));
  const { plant } = running(scenario({ orders, objective: { tardiness: 1 } })).runTo(1).twin;
  const lots = [...plant.state.lots.values()];
  const ends = () => forecast(plant, lots, () => 25).map(({ machine, end }) => `${machine} ${end}`);
  expect(ends()).toEqual(["M1 20", "M2 30"]);
  plant.state.machines.get("M1")!.outage = { since: 0, simulated: false };
  expect(ends()).toEqual(["M1 35", "M2 45"]);
});

test("a new order that needs the tool is not just queued last in a large plant, but left to the replan", () => {
  const orders = Array.from({ length: 510 }, (_, at) => ({ id: `O${at}`, product: "P", quantity: 1 }));
  const { plant } = running(scenario({ orders }), { effort: 0 })
    .runTo(1)
    .send("order.created", { id: "new", product: "P", quantity: 1 }).twin;
  expect(appendOrders(plant, 1)?.appended).toEqual(["new"]);
  shareTool(["M1", "M2"]);
  expect(appendOrders(plant, 1)).toBeUndefined();
});

test("without noise, the run equals the plan", () => {
  shareTool(["M1", "M2"]);
  expect(simulate(buildShop(twoSteps()), { effort: 5 }).objective).toBe(SERIAL);
});

test("a lot does not take the tool for its setup while a late lot that feeds it still needs it", () => {
  shareTool(["M2", "M3"]);
  const steps = [
    { id: "saw", machines: { M1: { timePerLot: 100 } } },
    { id: "cut", machines: { M2: { timePerLot: 1 } }, inputs: [{ step: "saw" }] },
    { id: "finish", machines: { M3: { timePerLot: 1, setup: 1 } }, inputs: [{ step: "cut" }] },
  ];
  const data = scenario({ steps, machines: ["M1", "M2", "M3"].map((id) => ({ id })) });
  const completions = [1, 2, 3, 4].map((seed) => {
    const { state } = running({ ...data, simulation: { seed, runTimeCv: 0.3 } }, { effort: 0 }).runTo(1000);
    return state.closed.get("A")?.at ?? Infinity;
  });
  expect(Math.max(...completions)).toBeGreaterThan(110);
  expect(Math.max(...completions)).toBeLessThan(1000);
});

test("an uncertain floor completes every order and never overbooks the tool, by a plan or by a rule", () => {
  fc.assert(
    fc.property(makeable, fc.constantFrom(...PRIORITY_RULES), (data, rule) => {
      shareTool(singlesOf(data));
      const shop = buildShop({ ...data, simulation: { runTimeCv: 0.5 } });
      for (const policy of ["rolling", rule] as const) {
        const run = simulate(shop, { policy, effort: 2 });
        expect(clashes(run.lots)).toEqual([]);
        expect(checkPlan(shop, shop.orders, run).value).toBeDefined();
      }
    }),
    runs(8),
  );
});
