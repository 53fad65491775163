import { ALWAYS, isWorking, type Calendar } from "./calendar.js";
import type { Clock } from "./clock.js";
import { greatest, least, sum } from "./collections.js";
import { mergeIntervals } from "./interval.js";
import { PausedCalendar } from "./paused-calendar.js";
import { nextTurn, presentAt, type Need, type Resource } from "./resource.js";
import { StretchCalendar } from "./stretch-calendar.js";
import { NOISE } from "./tolerance.js";

/** When a machine works and enough people are there for each of these needs, busy or not. */
export function staffed(machine: Calendar, needs: readonly Need[], clock: Clock): Calendar {
  const crews = [...new Set(needs.flatMap(({ skill }) => skill.resources))];
  if (crews.some(({ calendar }) => calendar !== ALWAYS)) return new StaffedCalendar(machine, needs, crews, clock);
  // Without shifts people are only ever missing for a while, and a clock may then have no dates.
  const turns = crews.flatMap((crew) => crew.turns).sort((a, b) => a - b);
  const gaps = turns.slice(1).flatMap((to, at) => (isStaffed(needs, turns[at]) ? [] : [{ from: turns[at], to }]));
  return gaps.length > 0 ? new PausedCalendar(machine, mergeIntervals(gaps)) : machine;
}

function isStaffed(needs: readonly Need[], time: number): boolean {
  return needs.every(({ skill, amount }) => sum(skill.resources, (crew) => presentAt(crew, time)) >= amount - NOISE);
}

/** Once all weeks are alike, so many show every stretch whole, and one without a change of the clocks. */
const WEEKS_TO_SEE = 3;

class StaffedCalendar extends StretchCalendar {
  readonly longestStretch: number;
  protected readonly settledFrom: number;
  protected readonly settled: { readonly from: number; readonly longestStretch: number };
  private readonly week: number;
  /** The stretches are laid out up to here. */
  private reached = 0;

  constructor(
    private readonly machine: Calendar,
    private readonly needs: readonly Need[],
    private readonly crews: readonly Resource[],
    clock: Clock,
  ) {
    super(clock);
    this.week = (7 * 86_400) / clock.secondsPerUnit;
    const changes = [
      ...[machine, ...crews.map(({ calendar }) => calendar)].map((calendar) => calendar.settledBefore(this.end)),
      ...crews.flatMap(({ turns }) => turns.filter((time) => time < this.end)),
    ];
    const from = Math.max(
      0,
      greatest(changes, (time) => time),
    );
    this.settledFrom = from;
    while (!this.isComplete && (this.opens.length === 0 || this.reached < from + WEEKS_TO_SEE * this.week))
      this.layOutMore();
    const lengthOf = (at: number): number => this.closes[at] - this.opens[at];
    const lasting = greatest(this.opens.keys(), (at) => (this.closes[at] > from + this.week ? lengthOf(at) : 0));
    const isEndless = this.closes.some((close, at) => close - Math.max(from, this.opens[at]) >= this.week);
    this.settled = { from, longestStretch: isEndless ? Infinity : lasting };
    this.longestStretch = Math.max(this.settled.longestStretch, greatest(this.opens.keys(), lengthOf));
  }

  // A stretch may grow for ever. Counting from its opening keeps the rounding free of how far it has been laid out.
  override workAt(time: number): number {
    const work = super.workAt(time);
    return time >= this.end ? work : Math.max(0, this.formerWork) + Math.max(0, time - this.open);
  }

  protected override momentOf(work: number, near: number): number {
    const moment = super.momentOf(work, near);
    if (work >= this.end + this.lead) return moment;
    return Math.min(this.close, this.open + Math.max(0, work - Math.max(0, this.formerWork)));
  }

  protected layOutMore(): void {
    const { machine, reached: from } = this;
    const turn = least(this.crews, (crew) => nextTurn(crew, from));
    this.reached = Math.min(this.end, machine.nextChange(from), turn);
    if (isWorking(machine, from) && isStaffed(this.needs, from)) this.addStretch(from, this.reached);
    const idleSince = Math.max(this.settledFrom, this.closes.at(-1) ?? 0);
    if (this.reached >= this.end || this.reached > idleSince + WEEKS_TO_SEE * this.week) this.complete();
  }
}
