import type { EventKey, FloorReport } from "../commands.js";
import type { PlantState } from "../state.js";
import type { Heard, Journal } from "./heard.js";

/** Beyond this many failures and repairs in a journal, the older half is forgotten. */
const OUTAGE_REPORTS_KEPT = 800;
const EMPTY: Journal = [];

export function isOfLot(report: Heard): report is Heard & FloorReport {
  return "order" in report;
}

export function journalOf({ journals }: PlantState, machine: string): Journal {
  return journals.get(machine) ?? EMPTY;
}

export function withReport(journal: Journal, report: Heard): Journal {
  const grown = journal.toSpliced(journal.findLastIndex(({ at }) => at <= report.at) + 1, 0, report);
  const outages = isOfLot(report) ? [] : grown.filter((own) => !isOfLot(own));
  if (outages.length <= OUTAGE_REPORTS_KEPT) return grown;
  const { at } = outages[OUTAGE_REPORTS_KEPT / 2];
  return grown.filter((own) => isOfLot(own) || own.at >= at);
}

export function note(state: PlantState, machine: string, report: Heard): void {
  state.journals.set(machine, withReport(journalOf(state, machine), { ...report, seq: state.seq }));
}

export function findReport(state: PlantState, key: EventKey): { machine: string; report: Heard } | undefined {
  for (const [machine, journal] of state.journals) {
    const report = journal.findLast(({ event }) => isSameEvent(event, key));
    if (report) return { machine, report };
  }
  return undefined;
}

export function isSameEvent(a: EventKey | undefined, b: EventKey): boolean {
  return a?.id === b.id && a.source === b.source;
}

export function retract(state: PlantState, key: EventKey): void {
  const found = findReport(state, key);
  if (!found) return;
  const marked = journalOf(state, found.machine).map((own): Heard =>
    own === found.report || (own.booking && own.booking === found.report.booking) ? { ...own, retracted: true } : own,
  );
  state.journals.set(found.machine, marked);
}

/**
 * Drops the reports of orders that the state no longer knows. Those of one that ended another's lot, or an outage,
 * still date that end, so they stay under an id that no order can have.
 */
export function forgetReports(state: PlantState): void {
  const isKnown = (own: Heard): boolean => !isOfLot(own) || state.orders.has(own.order) || state.closed.has(own.order);
  for (const [machine, journal] of state.journals) {
    const needed = new Set<string>();
    journal.forEach((own, at) => {
      const before = journal[at - 1];
      const isOver = before?.kind === "finished" || before?.kind === "repaired" || before?.booking?.end !== undefined;
      const endsIt = before && isKnown(before) && !isOver;
      if (endsIt && isOfLot(own)) needed.add(own.order);
    });
    const kept = journal.flatMap((own): Heard[] => {
      if (isKnown(own) || !isOfLot(own)) return [own];
      return needed.has(own.order)
        ? [{ ...own, order: own.order.replace(/^\0?/, "\0"), event: undefined, booking: undefined }]
        : [];
    });
    state.journals.set(machine, kept);
  }
}

export type ReportView = EventKey & { machine: string } & Omit<Heard, "event" | "seq" | "undated" | "toldAt">;

/** The reports that can be retracted or have been, the latest first. */
export function latestReports(
  { journals }: PlantState,
  { order, machine, limit }: { order?: string; machine?: string; limit: number },
): ReportView[] {
  const all = [...journals].flatMap(([id, journal]) =>
    (machine ?? id) !== id
      ? []
      : journal.flatMap(({ event, seq: _seq, undated: _undated, toldAt: _toldAt, ...report }) =>
          event && (order === undefined || ("order" in report && report.order === order))
            ? [
                {
                  ...event,
                  machine: id,
                  ...report,
                  ...(report.kind === "finished" && { at: report.booking?.end ?? report.at }),
                },
              ]
            : [],
        ),
  );
  return all
    .reverse()
    .sort((a, b) => b.at - a.at)
    .slice(0, limit);
}
