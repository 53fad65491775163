import { lookUp } from "#model/collections";
import type { Interval } from "#model/interval";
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

/** An outage lasts until a repair is reported, or any work. A pause is no work. */
function outagesIn(journal: Journal): { outage?: Outage; downtimes: Interval[] } {
  const downtimes: Interval[] = [];
  let outage: Outage | undefined;
  for (const report of journal) {
    if (report.retracted || report.kind === "paused" || "stated" in report) continue;
    if (report.kind === "failed")
      outage = { since: outage?.since ?? report.at, expectedUntil: report.expectedUntil, simulated: false };
    else if (outage) {
      downtimes.push({ from: outage.since, to: report.at });
      outage = undefined;
    }
  }
  return { outage, downtimes };
}
