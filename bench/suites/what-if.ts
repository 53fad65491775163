import { isWorking } from "#model/calendar";
import { sum } from "#model/collections";
import { Random } from "#model/random";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { PRIORITY_RULES } from "#simulation/rules/priority";
import type { Run } from "#twin/runs/simulate";
import { parseChanges, settingsSchema } from "#twin/what-if/changes";
import { forkScenario } from "#twin/what-if/fork";
import { threadsFor } from "#workers/planning";
import { WorkerPool } from "#workers/pool";
import { runWhatIf, threadExecutor } from "#workers/what-if";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { percent, scratch, seconds, shoptwin, startTable } from "../harness.js";
import { read, uncertain } from "./live.js";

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

const BREAKDOWNS = 50;

/** A breakdown is hardly ever a gain. Each strikes in its machine's working time, and every fifth lasts one minute. */
export async function breakdowns(data: string): Promise<void> {
  const shop = buildShop(read(data, "small-works"));
  const [random, pool] = [new Random("breakdowns"), new WorkerPool(threadsFor({}))];
  const verdicts = { better: 0, worse: 0, same: 0, unclear: 0 };
  let moved = 0;
  const began = performance.now();
  for (let count = 0; count < BREAKDOWNS; count++) {
    const { id: machine, calendar } = shop.machines[random.below(shop.machines.length)];
    let at: number;
    do at = random.below(12 * 1440);
    while (!isWorking(calendar, at));
    const expectedRepair = count % 5 === 0 ? 1 : Math.round(10 * 144 ** random.next());
    const changes = parseChanges({ events: [{ type: "machine.failed", data: { machine, at, expectedRepair } }] });
    const whatIf = { fork: forkScenario(shop, changes), changes, settings: settingsSchema.parse({}) };
    const { verdict, objective } = await runWhatIf(threadExecutor(pool), whatIf);
    const share = objective.difference.mean / objective.baseline.mean;
    console.error(`${machine} at ${shop.clock.show(at)} for ${expectedRepair} min: ${verdict}, ${percent(share, 2)}`);
    verdicts[verdict]++;
    if (expectedRepair === 1) moved = Math.max(moved, Math.abs(share));
  }
  await pool.close();
  startTable(
    `${BREAKDOWNS} random breakdowns on small-works`,
    ...Object.keys(verdicts),
    "A one-minute stop moves the mean cost by at most",
    "Each took",
  )(...Object.values(verdicts), percent(moved, 2), seconds((performance.now() - began) / 1000 / BREAKDOWNS));
}

/** Shops freeze hours. */
const FROZEN = 240;
/** One run differs from the next by several percent, so it takes a few seeds to tell. */
const SEED_PAIRS = [
  [1, 2],
  [3, 4],
  [5, 6],
];

/** Two seeds side by side, one on each core. */
export async function policies(data: string): Promise<void> {
  const { file, scenario } = uncertainStream(data);
  writeFileSync(file, JSON.stringify({ ...scenario, rolling: { frozen: FROZEN } }));
  const took = new Map<string | number, number>();
  const all = [...PRIORITY_RULES, "rolling"];
  const objectivesOf = async (seed: number): Promise<number[]> => {
    const objectives: number[] = [];
    for (const policy of all) {
      const run = await shoptwin("simulate", file, "--policy", policy, "--seed", String(seed), "--json");
      objectives.push((JSON.parse(run.stdout) as Run).objective);
      if (policy === "rolling") took.set(seed, run.seconds);
    }
    return objectives;
  };
  const row = startTable(
    `Policies on the uncertain stream-300, ${FROZEN} minutes frozen`,
    "Seed",
    ...all,
    "Against the best rule",
    "Rolling took",
  );
  const show = (name: string | number, objectives: number[]): void =>
    row(
      name,
      ...objectives.map(Math.round),
      percent(objectives[all.length - 1] / Math.min(...objectives.slice(0, -1)) - 1),
      seconds(took.get(name) ?? sum(took.values(), (own) => own) / took.size),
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
