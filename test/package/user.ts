// A user's program. `.ci/package` compiles it against the installed package and runs it.
import { check, InputError, overlap, plan, readScenario, simulate, whatIf } from "shoptwin";
import type { Plan, Scenario, ServerMessages } from "shoptwin";

const scenario: Scenario = await readScenario("plant.xlsx");
const best: Plan = await plan(scenario, { effort: 20 });
const run = await simulate(scenario, { policy: "edd" });
const report = await whatIf(scenario, { policy: "spt" }, { policy: "edd", runs: 2 });
// @ts-expect-error The types are real: they know that this option is not.
const refusal: unknown = await plan(scenario, { seconds: 1 }).catch((error: unknown) => error);

type MachineMessage = Parameters<ServerMessages["machine"]>[0];
// @ts-expect-error A machine has no such state.
const state: MachineMessage["state"] = "asleep";

const facts = {
  planned: check(scenario, best).valid,
  simulated: run.orders.length === scenario.orders?.length,
  compared: report.runs === 2,
  overlapped: overlap({ first: 100, second: 300, quantity: 1000, transit: 15, transfers: 1 }).overlap === -15,
  refused: refusal instanceof InputError,
};
if (Object.values(facts).includes(false)) throw new Error(JSON.stringify({ facts, state }));
