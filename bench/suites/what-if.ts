import { sum } from "#model/collections";
import type { ScenarioInput } from "#model/scenario";
import { PRIORITY_RULES } from "#simulation/rules/priority";
import type { Run } from "#twin/runs/simulate";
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

/** One run differs from the next by several percent, so it takes a few seeds to tell. */
const SEED_PAIRS = [
  [1, 2],
  [3, 4],
  [5, 6],
];

/** Two seeds side by side, one on each core. */
export async function policies(data: string): Promise<void> {
  const { file } = uncertainStream(data);
  const all = [...PRIORITY_RULES, "rolling"];
  const objectivesOf = async (seed: number): Promise<number[]> => {
    const objectives: number[] = [];
    for (const policy of all) {
      const { stdout } = await shoptwin("simulate", file, "--policy", policy, "--seed", String(seed), "--json");
      objectives.push((JSON.parse(stdout) as Run).objective);
    }
    return objectives;
  };
  const row = startTable("Policies on the uncertain stream-300", "Seed", ...all, "Against the best rule");
  const show = (name: string | number, objectives: number[]): void =>
    row(
      name,
      ...objectives.map(Math.round),
      percent(objectives[all.length - 1] / Math.min(...objectives.slice(0, -1)) - 1),
    );
  const bySeed: number[][] = [];
  for (const pair of SEED_PAIRS) {
    const results = await Promise.all(pair.map(objectivesOf));
    results.forEach((objectives, at) => show(pair[at], objectives));
    bySeed.push(...results);
  }
  show(
    "**Mean**",
    all.map((_, at) => sum(bySeed, (objectives) => objectives[at]) / bySeed.length),
  );
}
