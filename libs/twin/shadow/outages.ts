import { lookUp } from "#model/collections";
import { mergeIntervals, type Interval } from "#model/interval";
import type { Outage } from "#simulation/state";
import type { OutagesRestated } from "../events.js";
import type { PlantState } from "../state.js";
import { journalOf } from "./journal.js";
import type { Journal } from "./heard.js";

/** The machine's outages from this time on as its journal has them, if the state has others. */
export function restateOutages(state: PlantState, machine: string, from: number): OutagesRestated | undefined {
  const own = lookUp(state.machines, machine);
  const { outage, downtimes } = outagesIn(journalOf(state, machine));
  const [before, after] = [own.downtimes, downtimes].map((all) => all.filter(({ to }) => to >= from));
  const gistOf = (ended: Interval[], open: Outage | undefined): string =>
    JSON.stringify([ended, open?.since, open?.expectedUntil]);
  if (gistOf(before, own.outage) === gistOf(after, outage)) return undefined;
  return { machine, from, downtimes: after, ...(outage && { outage }) };
}

/** An outage lasts until a repair is reported, or any work. A pause is no work. A booked one has its own end. */
function outagesIn(journal: Journal): { outage?: Outage; downtimes: Interval[] } {
  const downtimes: Interval[] = [];
  const booked: Interval[] = [];
  let outage: Outage | undefined;
  for (const report of journal) {
    if (report.retracted || report.kind === "paused" || "stated" in report) continue;
    const end = report.booking?.end;
    if (report.kind === "failed" && end !== undefined) booked.push({ from: report.at, to: Math.max(0, end) });
    else if (report.kind === "failed")
      outage = { since: outage?.since ?? report.at, expectedUntil: report.expectedUntil, simulated: false };
    else if (outage) {
      downtimes.push({ from: outage.since, to: report.at });
      outage = undefined;
    }
  }
  return { outage, downtimes: booked.length > 0 ? mergeIntervals([...downtimes, ...booked]) : downtimes };
}
