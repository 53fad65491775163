import { Clock } from "#model/clock";
import { backtest, type Score, type Scores } from "#twin/learning/backtest";
import { loadLog } from "../bookings.js";
import type { ResultOptions, ScenarioOptions } from "../options.js";
import { counted, deliver, requireWritable, table } from "../output.js";

export async function run(
  file: string,
  given: string | undefined,
  options: ScenarioOptions & ResultOptions & { until?: string; every: number },
): Promise<void> {
  await requireWritable(options.out);
  const { base, bookings, timeOf } = await loadLog(file, given, options);
  const result = backtest(base, bookings, timeOf(options.until, ["--until"]), options.every);
  const clock = new Clock(base.clock);
  const days = (time: number | null): string =>
    time === null ? "-" : ((time * clock.secondsPerUnit) / 86_400).toFixed(1);
  const share = (part: number | null): string => (part === null ? "-" : `${Math.round(100 * part)} %`);
  const both = (title: string, text: (score: Score) => string): string[] => [
    title,
    text(result.twin),
    text(result.naive),
  ];
  const line = ({ forecasts, completed, twin, naive }: Scores): string[] => [
    ...[forecasts, completed].map(String),
    ...[days(twin.medianError), days(naive.medianError), share(twin.held90), share(naive.held90)],
  ];
  const uncalibrated = result.rounds.filter(({ isCalibrated }) => !isCalibrated).length;
  await deliver(options, result, [
    `${counted(result.forecasts, "forecast")} on ${counted(result.rounds.length, "day")}, ${result.completed} of them for orders that were complete by ${clock.show(result.end)}`,
    ...table([
      ["", "shoptwin", "naive rule"],
      both("Median error in days, completed orders", ({ medianError }) => days(medianError)),
      both("Mean error in days, all orders to the log's end", ({ meanError }) => days(meanError)),
      both("50 % dates that held, of those decided", ({ held50 }) => share(held50)),
      both("  estimated for all", ({ estimated50 }) => share(estimated50)),
      both("90 % dates that held, of those decided", ({ held90 }) => share(held90)),
      both("  estimated for all", ({ estimated90 }) => share(estimated90)),
      both("Days ahead of the usual 90 % date", ({ reach90 }) => days(reach90)),
    ]),
    "",
    ...table([
      ["Forecast on", "open", "completed", "median error", "naive", "90 % held", "naive"],
      ...result.rounds.map((own) => [clock.show(own.at), ...line(own)]),
    ]),
    ...(uncalibrated > 0
      ? [`On ${counted(uncalibrated, "day")}, too few orders had been completed to calibrate the dates.`]
      : []),
  ]);
}
