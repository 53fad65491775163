import { groupBy } from "#model/collections";
import type { FloorReport } from "../events.js";

/** What the reports say about one lot. Any part may be missing. */
export interface ReportedRun {
  machine: string;
  start?: number;
  end?: number;
  /** The latest totals, and when they were given. */
  good?: number;
  scrap?: number;
  countedAt?: number;
  /** Whether `good` is the lot's final figure. */
  isCounted: boolean;
  /** When it was first heard of. */
  seenAt: number;
}

/** Pairs one step's reports into lots. The result depends on the reports' dates, and not on the order they came in. */
export function runsOf(reports: readonly FloorReport[], holdsSeveral: (machine: string) => boolean): ReportedRun[] {
  const groups = groupBy(reports, ({ machine, lot }) => JSON.stringify([machine, lot]));
  return [...groups.values()]
    .flatMap((own) => pair(own, own[0].lot === undefined && holdsSeveral(own[0].machine)))
    .sort((a, b) => a.seenAt - b.seenAt || (a.machine < b.machine ? -1 : 1));
}

const TURN = { finished: 0, started: 1, progressed: 2 };

function pair(reports: readonly FloorReport[], mayOverlap: boolean): ReportedRun[] {
  const runs: ReportedRun[] = [];
  const real = reports
    .filter(({ assumed }) => !assumed)
    .sort((a, b) => a.at - b.at || TURN[a.kind] - TURN[b.kind] || (a.good ?? 0) - (b.good ?? 0));
  for (const { kind, machine, at, good, scrap } of real) {
    const last = runs.at(-1);
    let run = runs.find(({ end }) => end === undefined);
    if (!run && last?.end === at && !(mayOverlap && kind === "finished")) {
      // At the moment of an end, all but the start of a next lot repeats or completes what is known.
      if (kind === "progressed") continue;
      if (kind === "finished" || last.start === undefined || last.start === at) run = last;
    }
    if (
      !run ||
      (kind === "started" && mayOverlap && run.end === undefined && run.start !== undefined && run.start < at)
    ) {
      runs.push((run = { machine, seenAt: at, isCounted: false }));
    }
    if (kind === "started") run.start ??= at;
    if (kind === "finished") Object.assign(run, { end: at, isCounted: run.isCounted || good !== undefined });
    if (good !== undefined || scrap !== undefined)
      Object.assign(run, { good: good ?? run.good, scrap: scrap ?? run.scrap, countedAt: at });
  }
  // An assumed end holds only until the floor says anything later about the lot.
  const assumed = reports.filter(({ assumed: isAssumed, at }) => isAssumed && real.every((other) => other.at <= at));
  const open = runs.find(({ end }) => end === undefined);
  if (open && assumed.length > 0) open.end = Math.min(...assumed.map(({ at }) => at));
  return runs;
}
