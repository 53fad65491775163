import { readScenario } from "#formats/files";
import { shown } from "#model/tolerance";
import type { Kpis } from "#twin/kpis";
import { simulate } from "#twin/simulate";
import type { Policy } from "#twin/state";
import { appendFileSync } from "node:fs";
import type { ResultOptions, ScenarioOptions } from "../options.js";
import { counted, deliver, ProgressLine, requireWritable, write } from "../output.js";
import { termTable } from "../summaries.js";

interface Options extends ScenarioOptions, ResultOptions {
  policy: Policy;
  effort?: number;
  seed?: number;
  until?: string;
  plans?: string;
}

export async function run(file: string, options: Options): Promise<void> {
  const { policy, effort, seed, plans } = options;
  const shop = await readScenario(file, options.from);
  const until = options.until === undefined ? undefined : shop.clock.readTime(options.until, ["--until"]);
  await requireWritable(options.out, plans);
  if (plans) await write(plans, "");
  const progress = new ProgressLine();
  const result = simulate(shop, {
    policy,
    effort,
    seed,
    until,
    onPlan: plans ? (plan) => appendFileSync(plans, `${JSON.stringify(plan)}\n`) : undefined,
    onProgress: ({ time, completed }) =>
      progress.show(() => `${shop.clock.show(time)}, ${counted(completed, "order")} complete`),
  });
  progress.clear();
  await deliver(options, result, [
    `${shop.scenario.id} under ${policy}: ${counted(result.orders.length, "order")} complete by ${shop.clock.show(result.terms.makespan)}`,
    `Objective ${shown(result.objective)}`,
    ...termTable(shop, result.terms),
    ...kpiLines(result.kpis),
    ...result.misses.map(({ message }) => `Missed: ${message}`),
  ]);
}

function kpiLines({ onTimeShare, meanFlowTime, meanWorkInProgress, replans, lotsMovedPerReplan }: Kpis): string[] {
  return [
    ...(onTimeShare === null ? [] : [`On time: ${(100 * onTimeShare).toFixed(1)} %`]),
    ...(meanFlowTime === null
      ? []
      : [
          `Mean flow time ${meanFlowTime.toFixed(1)}, with ${(meanWorkInProgress ?? 0).toFixed(1)} orders open on average`,
        ]),
    ...(lotsMovedPerReplan === null
      ? []
      : [`${counted(replans, "replan")}, each moving ${lotsMovedPerReplan.toFixed(1)} lots on average`]),
  ];
}
