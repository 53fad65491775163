import { floorPlan } from "#formats/floor/floor-plan";
import { kpisCsv } from "#formats/kpis";
import type { Method } from "#model/plan";
import type { Booking } from "#model/booking";
import { shown } from "#model/tolerance";
import type { Kpis } from "#twin/analysis/kpis";
import { simulate, summarise, type SimulateOptions } from "#twin/runs/simulate";
import type { Policy } from "#twin/state";
import { appendFileSync } from "node:fs";
import { requireFloorFiles, withOutByEnding, writeFloorFiles } from "../floor.js";
import type { FloorOptions, ResultOptions, ScenarioOptions } from "../options.js";
import { counted, deliver, ProgressLine, requireWritable, write } from "../output.js";
import { loadScenario } from "../scenario.js";
import { contributionLines, overtimeLines, routingLines, supplyLines, termTable, warningLines } from "../summaries.js";

interface Options extends ScenarioOptions, ResultOptions, FloorOptions {
  policy: Policy;
  method: Method;
  effort?: number;
  seed?: number;
  until?: string;
  plans?: string;
  kpis?: string;
  bookings?: string;
}

export async function run(file: string, given: Options): Promise<void> {
  const options = withOutByEnding(given);
  const { policy, method, effort, seed, plans } = options;
  const shop = await loadScenario(file, options);
  const until = options.until === undefined ? undefined : shop.clock.readTime(options.until, ["--until"]);
  await requireFloorFiles(options);
  await requireWritable(plans, options.kpis, options.bookings);
  if (plans) await write(plans, "");
  const bookings: Booking[] = [];
  const progress = new ProgressLine();
  const settings: SimulateOptions = {
    policy,
    method,
    effort,
    seed,
    until,
    explain: true,
    onPlan: plans ? (plan) => appendFileSync(plans, `${JSON.stringify(plan)}\n`) : undefined,
    onBookings: options.bookings ? (own) => bookings.push(...own) : undefined,
    onProgress: ({ time, completed }) =>
      progress.show(() => `${shop.clock.show(time)}, ${counted(completed, "order")} complete`),
  };
  const isWritten = [options.out, options.json, options.csv, options.xlsx, options.gantt].some(Boolean);
  // What is said of crews and stock needs the lots.
  const whole = isWritten || !shop.supplies.isEmpty ? simulate(shop, settings) : undefined;
  const result = whole ?? summarise(shop, settings);
  progress.clear();
  if (options.kpis) await write(options.kpis, kpisCsv(shop.scenario.id, result.kpis));
  if (options.bookings) {
    const { bookingsCsv } = await import("#formats/floor/bookings-csv");
    await write(options.bookings, bookingsCsv(shop, bookings, options.decimal));
  }
  const floor = whole && floorPlan({ shop, orders: whole.orders, plan: whole });
  const [bottleneck] = result.bottlenecks ?? [];
  await deliver(options, result, [
    `${shop.scenario.id} under ${policy}: ${counted(result.orders.length, "order")} complete by ${shop.clock.show(result.terms.makespan)}`,
    `Objective ${shown(result.objective)}`,
    ...termTable(shop, result),
    ...routingLines(result),
    ...overtimeLines(shop, result),
    ...(floor ? supplyLines(floor) : []),
    ...kpiLines(result.kpis),
    ...contributionLines("In all replans together", result),
    ...(bottleneck?.waiting
      ? [`Bottleneck: ${bottleneck.machine}, for which orders waited ${shown(bottleneck.waiting)} in all`]
      : []),
    ...result.misses.map(({ message }) => `Missed: ${message}`),
    ...warningLines(result),
    ...(floor ? await writeFloorFiles(floor, options) : []),
  ]);
}

function kpiLines(kpis: Kpis): string[] {
  const { onTimeShare, meanFlowTime, meanWorkInProgress, replans, lotsMovedPerReplan, changedSoonShare } = kpis;
  const soon =
    changedSoonShare === null ? "" : `, and ${(100 * changedSoonShare).toFixed(1)} % of the next 8 hours' lots`;
  return [
    ...(onTimeShare === null ? [] : [`On time: ${(100 * onTimeShare).toFixed(1)} %`]),
    ...(meanFlowTime === null
      ? []
      : [
          `Mean flow time ${meanFlowTime.toFixed(1)}, with ${(meanWorkInProgress ?? 0).toFixed(1)} orders open on average`,
        ]),
    ...(lotsMovedPerReplan === null
      ? []
      : [`${counted(replans, "replan")}, each changing ${lotsMovedPerReplan.toFixed(1)} lots on average${soon}`]),
  ];
}
