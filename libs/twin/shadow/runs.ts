import type { Booking, BookingKind } from "#model/booking";
import { cached, lookUp } from "#model/collections";
import { productOf, type Shop } from "#model/shop";
import { holdsOne } from "#planner/capacity/kinds";
import type { FloorReport } from "../commands.js";
import type { Plant } from "../plant.js";
import { isOfLot } from "./journal.js";
import type { Heard, Journal } from "./heard.js";

/** An unbroken stay of a lot on its machine. Any part may be missing. */
export interface Spell {
  start?: number;
  end?: number;
  /** The entry that told of its end. */
  endedIn?: number;
  /** Where no start was reported: it cannot have been before this. */
  notBefore: number;
  /** Whether nobody reported its end, and another lot took the machine. */
  isInterrupted?: boolean;
  /** The lot's totals, counted from its first spell on, and when they were given. */
  good?: number;
  scrap?: number;
  countedAt?: number;
  /** The working time that it was said to need from its start. */
  remaining?: number;
  /** When it was first and last heard of. */
  seenAt: number;
  heardAt: number;
}

/** What the reports say about one of the floor's lots. */
export interface Run {
  step: string;
  machine: string;
  name?: string;
  spells: Spell[];
  isFinished: boolean;
  /** Whether the last `good` is its final figure. */
  isCounted: boolean;
  /** The entry that first spoke of it. */
  firstIn?: number;
  /** The entries that last spoke of it: from its machine, and from its order's `progress`. */
  reportedIn?: number;
  statedIn?: number;
  /** A booking is a run of its own, whatever else was on the machine. */
  booked?: BookingKind;
}

type LotReport = Heard & FloorReport;
type RunsByOrder = ReadonlyMap<string, readonly Run[]>;

const readings = new WeakMap<Journal, { shop: Shop; runs: RunsByOrder }>();

/** Pairs a machine's reports into runs. Except for ties, that depends on their dates, and not on how they came in. */
export function runsIn(plant: Plant, machine: string, journal: Journal): RunsByOrder {
  const known = readings.get(journal);
  if (known?.shop === plant.shop) return known.runs;
  const reader = new Reader(plant, machine);
  for (const report of inTurn(journal)) reader.read(report);
  readings.set(journal, { shop: plant.shop, runs: reader.runs });
  return reader.runs;
}

export function lastSpell({ spells }: Run): Spell {
  return spells[spells.length - 1];
}

/** Within one moment, the lots that leave the machine go before those that stay on it. */
function inTurn(journal: Journal): LotReport[] {
  const reports = journal.filter(isOfLot).filter(({ retracted }) => !retracted);
  const keyOf = ({ order, step, lot }: FloorReport): string => JSON.stringify([order, step, lot]);
  for (let from = 0, to = 1; from < reports.length; from = to++) {
    while (reports[to]?.at === reports[from].at) to++;
    if (to - from === 1) continue;
    const tied = reports.slice(from, to);
    const leaving = new Set(tied.filter(({ kind }) => kind === "finished" || kind === "paused").map(keyOf));
    const rank = (report: FloorReport): number => Number(!leaving.has(keyOf(report)));
    tied.sort((a, b) => rank(a) - rank(b)).forEach((report, at) => (reports[from + at] = report));
  }
  return reports;
}

class Reader {
  readonly runs = new Map<string, Run[]>();
  private readonly isSingle: boolean;
  /** On a single machine: the run that is on it, and when the last one left. */
  private holder?: Run;
  private freeSince = 0;
  /** The entry of the report that is being read. */
  private entry = 0;
  /** A start for a run that is under way is a repeat, unless that run ends in the same moment. */
  private readonly repeatedStarts = new Map<Run, number>();

  constructor(
    private readonly plant: Plant,
    private readonly machine: string,
  ) {
    this.isSingle = holdsOne(lookUp(plant.shop.machineById, machine));
  }

  read(report: LotReport): void {
    if (report.booking) return this.book(report, report.booking);
    const run = this.runFor(report);
    // An export is older than its arrival, so it gives way to what the machine has said since, whatever the date.
    const rivals = [run, ...(report.kind === "started" ? [this.holder] : [])];
    if (report.stated && rivals.some((own) => (own?.reportedIn ?? 0) > (report.seq ?? Infinity))) return;
    const known = this.runs.get(report.order)?.length;
    this.entry = report.seq ?? Infinity;
    if (!run) this.first(report);
    else if (run.isFinished) this.afterFinish(run, report);
    else if (lastSpell(run).end === undefined) this.underWay(run, report);
    else this.afterPause(run, report);
    const all = lookUp(this.runs, report.order);
    const touched = run && all.length === known ? run : all[all.length - 1];
    const key = report.stated ? "statedIn" : "reportedIn";
    touched[key] = Math.max(touched[key] ?? 0, this.entry);
    touched.firstIn = Math.min(touched.firstIn ?? Infinity, this.entry);
  }

  private book(report: LotReport, { kind, end }: Booking): void {
    const { order, step, at, good, scrap, seq = Infinity, toldAt = at } = report;
    const isFinished = end !== undefined;
    const heardAt = Math.max(at, end ?? (good || scrap ? toldAt : at));
    const spell: Spell = {
      start: at,
      notBefore: 0,
      seenAt: at,
      heardAt,
      ...(isFinished && { end: heardAt, endedIn: seq }),
    };
    count(spell, { ...report, at: heardAt });
    const isCounted = isFinished && (good !== undefined || kind !== "run");
    const run: Run = { step, machine: this.machine, spells: [spell], isFinished, isCounted, booked: kind };
    const all = cached(this.runs, order, () => []);
    this.entry = run.firstIn = run.reportedIn = seq;
    // Finished work shows that the machine had gone on, unless it is the same work as somebody else booked it.
    if (!isFinished || (this.holder && !(this.holder.step === step && all.includes(this.holder)))) this.occupy(run, at);
    if (isFinished && this.holder === run) [this.holder, this.freeSince] = [undefined, heardAt];
    all.push(run);
  }

  /** A report without a name is about the oldest unfinished lot, and one with a new name may name a nameless lot. */
  private runFor({ order, step, lot, kind, at }: FloorReport): Run | undefined {
    const all = (this.runs.get(order) ?? []).filter((run) => run.step === step && !(run.booked && run.isFinished));
    const named = lot === undefined ? all : all.filter(({ name }) => name === lot);
    const unfinished = (named.length > 0 ? named : all.filter(({ name }) => name === undefined)).filter(
      ({ isFinished }) => !isFinished,
    );
    if (kind === "started") {
      const paused = unfinished.find((run) => lastSpell(run).end !== undefined);
      const isAlongside = lot === undefined && this.holdsSeveral(order, step);
      if (paused || (unfinished.length > 0 && !isAlongside)) return paused ?? unfinished[0];
      return (
        unfinished.find((run) => (lastSpell(run).start ?? at) === at) ?? (unfinished[0] ? undefined : named.at(-1))
      );
    }
    const ended = named.findLast(({ isFinished }) => isFinished);
    const current = unfinished.find((run) => lastSpell(run).end === undefined) ?? unfinished[0];
    if (current && ended && kind === "finished" && lastSpell(ended).end === at && lastSpell(current).start === at)
      return ended;
    // Lots that were alongside each other can end together, and their starts may never have been reported.
    if (!current && kind === "finished" && lot === undefined && this.holdsSeveral(order, step))
      return ended && lastSpell(ended).end !== at ? ended : undefined;
    return current ?? ended;
  }

  private holdsSeveral(id: string, step: string): boolean {
    if (this.isSingle) return false;
    const { shop, state } = this.plant;
    const closed = state.closed.get(id);
    const order = (state.orders.get(id) ?? (closed?.isSealed ? undefined : closed))?.order;
    return order !== undefined && (productOf(shop, order).stepById.get(step)?.lots.perMachine ?? 1) > 1;
  }

  private first(report: FloorReport): void {
    const { order, step, lot, kind, at, remaining } = report;
    const spell: Spell = { notBefore: 0, seenAt: at, heardAt: at, ...(kind === "started" && { start: at, remaining }) };
    const run: Run = { step, machine: this.machine, name: lot, spells: [spell], isFinished: false, isCounted: false };
    cached(this.runs, order, () => []).push(run);
    if (kind === "started" || kind === "progressed") this.occupy(run, at);
    this.takeNote(run, report);
  }

  private underWay(run: Run, report: FloorReport): void {
    const { kind, at } = report;
    const spell = lastSpell(run);
    if (kind === "started" && spell.seenAt === at) spell.start = at;
    else if (kind === "started") this.repeatedStarts.set(run, at);
    this.takeNote(run, report);
    if (kind === "finished" && this.repeatedStarts.get(run) === at)
      this.first({ ...report, kind: "started", good: undefined, scrap: undefined });
  }

  private afterPause(run: Run, report: FloorReport): void {
    const { kind, at } = report;
    const spell = lastSpell(run);
    const { end = at } = spell;
    if (kind === "started") {
      const isItsOwn = spell.start === undefined && spell.seenAt === at;
      count(spell, report);
      if (isItsOwn) spell.start = at;
      else this.resume(run, { start: at, remaining: report.remaining, notBefore: end, seenAt: at, heardAt: at });
      return;
    }
    // People book a lot after they have started the next, and give a count after they have paused.
    const before = run.spells.findLast(({ good }) => good !== undefined)?.good ?? 0;
    const isCountOfPause = kind !== "finished" && !spell.isInterrupted && (spell.countedAt ?? -Infinity) < end;
    const hasGrown = report.good === undefined ? kind === "finished" : report.good > before;
    if (hasGrown && !isCountOfPause && !this.holder && at > end)
      this.resume(run, { notBefore: Math.max(end, this.freeSince), seenAt: at, heardAt: at });
    this.takeNote(run, report);
  }

  private afterFinish(run: Run, report: FloorReport): void {
    const { kind, at } = report;
    const spell = lastSpell(run);
    if (kind !== "started") {
      count(spell, report);
      run.isCounted ||= report.good !== undefined;
    } else if (spell.end === at && (spell.start ?? at) === at) spell.start = at;
    else this.first(report);
  }

  private resume(run: Run, spell: Spell): void {
    run.spells.push(spell);
    this.occupy(run, spell.seenAt);
  }

  /** Takes the report's count, and its word that the lot has left the machine. */
  private takeNote(run: Run, report: FloorReport): void {
    const { kind, at, lot, good } = report;
    const spell = lastSpell(run);
    run.name ??= lot;
    spell.heardAt = at;
    count(spell, report);
    if (kind !== "paused" && kind !== "finished") return;
    if (spell.end === undefined || spell.isInterrupted) spell.endedIn = this.entry;
    spell.end ??= at;
    spell.isInterrupted = false;
    if (kind === "finished") [run.isFinished, run.isCounted] = [true, good !== undefined];
    if (this.holder === run) [this.holder, this.freeSince] = [undefined, at];
  }

  private occupy(run: Run, at: number): void {
    if (!this.isSingle) return;
    if (this.holder) Object.assign(lastSpell(this.holder), { end: at, endedIn: this.entry, isInterrupted: true });
    this.holder = run;
  }
}

function count(spell: Spell, { kind, good, scrap, at }: FloorReport): void {
  // Some terminals send zeros with every start.
  if (kind === "started" ? !good && !scrap : good === undefined && scrap === undefined) return;
  Object.assign(spell, { good: good ?? spell.good, scrap: scrap ?? spell.scrap, countedAt: at });
}
