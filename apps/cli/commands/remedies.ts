import { readPlan } from "#formats/files";
import { InputError } from "#model/input-error";
import type { Shop } from "#model/shop";
import { shown, TOLERANCE } from "#model/tolerance";
import { plantAtOutset } from "#twin/remedies/outset";
import type { Outlook, Remedy, RemedyReport } from "#twin/remedies/remedy";
import { UsageError } from "../exit.js";
import type { ResultOptions, ScenarioOptions } from "../options.js";
import { counted, deliver, requireWritable } from "../output.js";
import { withThreads } from "../planning.js";
import { loadScenario } from "../scenario.js";

interface Options extends ScenarioOptions, ResultOptions {
  plan?: string;
  effort?: number;
}

const ORDERS_SHOWN = 5;

export function run(scenarioFile: string, order: string | undefined, options: Options): Promise<void> {
  return withThreads({ workers: 1 }, async (pool, signal) => {
    const shop = await loadScenario(scenarioFile, options);
    const plan = options.plan === undefined ? undefined : (await readPlan(options.plan, shop)).plan;
    await requireWritable(options.out);
    const request = { state: plantAtOutset(shop, plan), time: 0, order, plan, effort: options.effort };
    const { report } = await pool.run("remedies", request, { signal }).catch((error: unknown) => {
      if (signal.aborted) throw new UsageError("interrupted");
      throw error instanceof InputError ? new UsageError(error.reason) : error;
    });
    await deliver(options, report, summaryOf(shop, report));
  });
}

function summaryOf({ clock }: Shop, { conclusion, orders, remedies }: RemedyReport): string[] {
  const dateOf = ({ completion, due, onTime, p90 }: Outlook): string => {
    const verdict = completion > due + TOLERANCE ? `late for ${clock.show(due)}` : "on time";
    const risk = p90 === completion ? "" : ` (${Math.round(100 * onTime)} % on time, 90 % by ${clock.show(p90)})`;
    return `${clock.show(completion)}, ${verdict}${risk}`;
  };
  const some = <T>(items: readonly T[], show: (item: T) => string): string[] => [
    ...items.slice(0, ORDERS_SHOWN).map(show),
    ...(items.length > ORDERS_SHOWN ? [`and ${items.length - ORDERS_SHOWN} more`] : []),
  ];
  const linesOf = ({ actions, orders: helped, cost, delays }: Remedy): string[] => {
    const worst = delays.toSorted((a, b) => Number(b.becomesLate) - Number(a.becomesLate));
    const delayed = some(worst, ({ id, becomesLate }) => (becomesLate ? `${id} (becomes late)` : id)).join(", ");
    return [
      ...actions,
      ...some(helped, (own) => `→ ${own.id}: ${dateOf(own)}`),
      `→ Cost: ${cost === null ? "not known" : shown(cost)}. Delays ${
        delays.length === 0 ? "no other order" : `${counted(delays.length, "order")}: ${delayed}`
      }.`,
    ];
  };
  return [
    conclusion,
    ...some(orders, (own) => `As planned, ${own.id} is complete at ${dateOf(own)}.`),
    ...remedies.flatMap((remedy) => [
      "",
      ...linesOf(remedy).map((line, at) => `${at === 0 ? `${remedy.id}.` : "  "} ${line}`),
    ]),
  ];
}
