import type { ScenarioInput } from "#model/scenario";
import { PRIORITY_RULES } from "#simulation/rules/priority";
import type { Run } from "#twin/simulate";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { percent, scratch, seconds, shoptwin, startTable } from "../harness.js";
import { uncertain } from "./live.js";

function uncertainStream(data: string): { file: string; scenario: ScenarioInput } {
  const scenario = uncertain(JSON.parse(readFileSync(join(data, "shops/stream-300.json"), "utf8")) as ScenarioInput);
  writeFileSync(scratch("uncertain.json"), JSON.stringify(scenario));
  return { file: scratch("uncertain.json"), scenario };
}

export async function whatIfs(data: string): Promise<void> {
  const { file, scenario } = uncertainStream(data);
  const failure = { machine: scenario.workshops[1].machines[0].id, expectedRepair: 2880 };
  writeFileSync(
    scratch("changes.json"),
    JSON.stringify({ from: 10_000, events: [{ type: "machine.failed", data: failure }] }),
  );
  const row = startTable("A what-if of 30 runs on the uncertain stream-300", "Policy", "Took");
  for (const policy of ["edd", "atc"])
    row(
      policy,
      seconds((await shoptwin("whatif", file, scratch("changes.json"), "--policy", policy, "--workers", "2")).seconds),
    );
}

/** Two seeds side by side, one on each core. */
export async function policies(data: string): Promise<void> {
  const { file } = uncertainStream(data);
  const objectives = (policy: string, ...options: string[]): Promise<number[]> =>
    Promise.all(
      ["1", "2"].map(
        async (seed) =>
          (
            JSON.parse(
              (await shoptwin("simulate", file, "--policy", policy, "--seed", seed, "--json", ...options)).stdout,
            ) as Run
          ).objective,
      ),
    );
  const byRule: number[][] = [];
  for (const rule of PRIORITY_RULES) byRule.push(await objectives(rule));
  const rolling = await objectives("rolling");
  const row = startTable(
    "Policies on the uncertain stream-300",
    "Seed",
    ...PRIORITY_RULES,
    "rolling",
    "Against the best rule",
  );
  rolling.forEach((objective, at) => {
    const rules = byRule.map((own) => own[at]);
    row(at + 1, ...[...rules, objective].map(Math.round), percent(objective / Math.min(...rules) - 1));
  });
}
