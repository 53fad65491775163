import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { Budget } from "#planner/budget";
import { freshProblem } from "#planner/problem";
import { solve, type SolveOptions } from "#planner/solve";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const fixture = (name: string) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));

export const fixtureData = (name: string): ScenarioInput => JSON.parse(readFileSync(fixture(name), "utf8"));

type Machine = ScenarioInput["workshops"][number]["machines"][number];
type Step = ScenarioInput["products"][number]["steps"][number];

/** A scenario with one workshop, and by default the machines M1 and M2 and a product P that passes through both. */
export function scenario(parts: Partial<ScenarioInput> & { machines?: Machine[]; steps?: Step[] } = {}): ScenarioInput {
  const { machines = [{ id: "M1" }, { id: "M2" }], steps, ...rest } = parts;
  return {
    format: "shoptwin/scenario@1",
    id: "test",
    workshops: [{ id: "shop", machines }],
    products: [
      {
        id: "P",
        steps: steps ?? [
          { id: "cut", machines: { M1: { timePerUnit: 2, setup: 5 } } },
          { id: "finish", machines: { M2: { timePerUnit: 3, setup: 4 } }, inputs: [{ step: "cut" }] },
        ],
      },
    ],
    orders: [{ id: "A", product: "P", quantity: 10 }],
    ...rest,
  };
}

export function solved(data: ScenarioInput, effort = 2000, options: Partial<SolveOptions> = {}) {
  return solve(freshProblem(buildShop(data)), { budget: Budget.ofEffort(effort), seed: 1, ...options });
}

export function planned(data: ScenarioInput, effort = 2000, options: Partial<SolveOptions> = {}) {
  const result = solved(data, effort, options);
  if (result.outcome !== "planned") throw new Error(result.reasons.join("\n"));
  return result.plan;
}

/** Ten units of P take 20 on M1 and then 30 on M2, or by the routing "laser" 60 on L. */
export function twoWays(parts: Partial<ScenarioInput> = {}): ScenarioInput {
  const steps = [
    { id: "cut", machines: { M1: { timePerUnit: 2 } } },
    { id: "finish", machines: { M2: { timePerUnit: 3 } }, inputs: [{ step: "cut" }] },
  ];
  const alternatives = [{ id: "laser", steps: [{ id: "burn", machines: { L: { timePerUnit: 6 } } }] }];
  const machines = [{ id: "M1" }, { id: "M2" }, { id: "L" }];
  return scenario({ machines, products: [{ id: "P", steps, alternatives }], ...parts });
}

/** The Saturday of `weekend`, from 06:00 to 14:00. */
export const saturday = (change: object = {}) => ({ id: "sat", for: ["M1"], from: 30, to: 38, cost: 10, ...change });

/** In hours from a Friday. A takes 12 on M1, which works 8 a day, and is 46 late unless the Saturday is bought. */
export function weekend(parts: Parameters<typeof scenario>[0] = {}): ScenarioInput {
  return scenario({
    clock: { unit: "hour", origin: "2027-03-05T00:00" },
    calendars: [{ id: "days", shifts: [{ days: ["mon", "tue", "wed", "thu", "fri"], from: "06:00", to: "14:00" }] }],
    machines: [{ id: "M1", calendar: "days" }],
    steps: [{ id: "cut", machines: { M1: { timePerUnit: 1 } } }],
    orders: [{ id: "A", product: "P", quantity: 12, due: 36 }],
    overtime: [saturday()],
    objective: { tardiness: 1, overtimeCost: 1 },
    ...parts,
  });
}
