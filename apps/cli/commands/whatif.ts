import { interpret } from "#formats/document";
import { FileError } from "#formats/file-error";
import { readDocument } from "#formats/files";
import { InputError } from "#model/input-error";
import type { Method } from "#model/plan";
import { TERMS } from "#model/scenario";
import type { Shop } from "#model/shop";
import type { Policy } from "#twin/state";
import { parseChanges, settingsSchema } from "#twin/what-if/changes";
import { forkScenario } from "#twin/what-if/fork";
import type { Comparison, Prospect, WhatIfReport } from "#twin/what-if/report";
import { runWhatIf, threadExecutor } from "#workers/what-if";
import { UsageError } from "../exit.js";
import type { ResultOptions, ScenarioOptions } from "../options.js";
import { counted, deliver, ProgressLine, requireWritable, table } from "../output.js";
import { withThreads } from "../planning.js";
import { loadScenario } from "../scenario.js";

interface Options extends ScenarioOptions, ResultOptions {
  runs: number;
  policy: Policy;
  method: Method;
  seed?: number;
  effort?: number;
  workers?: number;
}

const ORDERS_SHOWN = 15;

export function run(scenarioFile: string, changesFile: string, options: Options): Promise<void> {
  const { runs, seed, effort, workers, policy, method } = options;
  return withThreads({ workers }, async (pool, signal) => {
    const shop = await loadScenario(scenarioFile, options);
    const document = await readDocument(changesFile);
    const changes = interpret(document, parseChanges);
    const fork = interpret(document, () => forkScenario(shop, changes, policy, method));
    await requireWritable(options.out);
    const progress = new ProgressLine();
    const onProgress = (done: number): void => progress.show(() => `${done} of ${runs} runs`);
    const report = await runWhatIf(
      threadExecutor(pool),
      { fork, changes, settings: settingsSchema.parse({ runs, seed, effort }) },
      { onProgress, signal },
    )
      .catch((error: unknown) => {
        if (signal.aborted) throw new UsageError("interrupted");
        throw error instanceof InputError
          ? new FileError(changesFile, error.message, document.locate(error.path))
          : error;
      })
      .finally(() => progress.clear());
    await deliver(options, report, summaryOf(shop, report));
  });
}

function summaryOf({ scenario, clock }: Shop, report: WhatIfReport): string[] {
  const row = (name: string, { baseline, variant, difference }: Comparison, scale = 1): string[] => {
    const shown = (value: number): string => (scale * value).toFixed(1);
    const { mean, low, high } = difference;
    const interval = low === null || high === null ? [] : [`${shown(low)} to ${shown(high)}`];
    return [name, ...[baseline.mean, variant.mean, mean].map(shown), ...interval];
  };
  const { lateOrders, timeLate, money } = report;
  const shift = ({ baseline, variant }: WhatIfReport["orders"][number]): number =>
    baseline && variant ? Math.abs(variant.p50 - baseline.p50) : Number.MAX_VALUE;
  const affected = report.orders.filter((order) => shift(order) > 0).sort((a, b) => shift(b) - shift(a));
  const cells = (prospect: Prospect | null): string[] =>
    prospect ? [`${Math.round(100 * prospect.onTime)} %`, clock.show(prospect.p90)] : ["", ""];
  const orders = affected
    .slice(0, ORDERS_SHOWN)
    .map(({ id, baseline, variant }) => [id, ...cells(baseline), ...cells(variant)]);
  return [
    report.conclusion,
    "",
    `${report.name ?? "What-if"}: ${counted(report.runs, "run")} of ${scenario.id}`,
    ...table([
      ["", "baseline", "variant", "difference", ...(report.runs > 1 ? ["95 % interval"] : [])],
      ...(lateOrders ? [row("late orders", lateOrders)] : []),
      ...(timeLate ? [row("days late, in all", timeLate, clock.secondsPerUnit / 86_400)] : []),
      ...(money?.baseline.mean || money?.variant.mean ? [row("costs", money)] : []),
      row("on time, %", report.onTimeShare, 100),
      ...TERMS.filter((term) => scenario.objective[term] || term === "makespan").map((term) =>
        row(term, report.terms[term]),
      ),
      row("overall, by the weights", report.objective),
    ]),
    "",
    ...(orders.length > 0
      ? table([["order", "on time", "90 % by", "in the variant", "90 % by"], ...orders])
      : ["No order's completion changes."]),
    ...(affected.length > ORDERS_SHOWN ? [`and ${affected.length - ORDERS_SHOWN} more; --json lists them all.`] : []),
  ];
}
