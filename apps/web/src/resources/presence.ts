import { byId, cached, greatest, groupBy, least, sum } from "#model/collections";
import { mergeIntervals, withoutIntervals, type Interval } from "#model/interval";
import type { Assignment, Lot } from "#model/plan";
import { TOLERANCE } from "#model/tolerance";
import type { ScheduleView } from "#twin/views/details";
import type { ResourcePauses, ResourceView } from "#twin/views/resources";

/** A time in which a lot rests, though its machine works, since too few people with a skill are there. */
export interface CrewPause extends Interval {
  skill: string;
}

/** A crew or tool, with the times at which it is not there. */
export type Attended = ResourceView & ResourcePauses;

export function isDuring(time: number, { from, to }: Interval): boolean {
  return from <= time && time < to;
}

export function presentAt({ count, offShift, absent }: Attended, time: number): number {
  if (offShift.some((own) => isDuring(time, own))) return 0;
  return Math.max(0, count - sum(absent, (own) => (isDuring(time, own) ? own.count : 0)));
}

/** Who and what is there when, and which lots they serve. */
export class Presence {
  readonly resources: Attended[];
  readonly staffing: readonly Assignment[];
  private readonly byLot: Map<string, Assignment[]>;
  private readonly shortfalls = new Map<string, Interval[]>();
  private readonly pauses = new WeakMap<Lot, CrewPause[]>();

  constructor(
    resources: readonly ResourceView[],
    private readonly schedule: Pick<ScheduleView, "resources" | "staffing" | "machines">,
  ) {
    const pauses = byId(schedule.resources);
    this.resources = resources.map((own) => ({ offShift: [], absent: [], ...own, ...pauses.get(own.id) }));
    this.staffing = schedule.staffing;
    this.byLot = groupBy(schedule.staffing, ({ lot }) => lot);
  }

  pausesOf(lot: Lot): CrewPause[] {
    let pauses = this.pauses.get(lot);
    if (!pauses) {
      const [setup, run] = [
        { from: lot.setupStart, to: lot.start },
        { from: lot.start, to: lot.end },
      ];
      this.pauses.set(lot, (pauses = [...this.pausesIn(lot, setup), ...this.pausesIn(lot, run)]));
    }
    return pauses;
  }

  private pausesIn({ id, machine }: Lot, phase: Interval): CrewPause[] {
    const serving = (this.byLot.get(id) ?? []).filter((own) => overlapOf(own, phase) !== undefined);
    return [...groupBy(serving, ({ need }) => need)].flatMap(([skill, own]) => {
      const begins =
        Math.max(
          phase.from,
          least(own, ({ from }) => from),
        ) + TOLERANCE;
      const needed = sum(own, (one) => (isDuring(begins, one) ? one.amount : 0));
      // A lot that is set up, and waits for its run, does not miss its setter.
      const wanted = {
        from: phase.from,
        to: Math.min(
          phase.to,
          greatest(own, ({ to }) => to),
        ),
      };
      const short = this.shortOf(skill, needed).flatMap((span) => overlapOf(span, wanted) ?? []);
      if (short.length === 0) return [];
      const { offShift = [] } = this.schedule.machines.find((one) => one.id === machine) ?? {};
      return withoutIntervals(short, offShift).map((span) => ({ ...span, skill }));
    });
  }

  /** When fewer than `needed` people with the skill are there. */
  private shortOf(skill: string, needed: number): Interval[] {
    return cached(this.shortfalls, `${needed} ${skill}`, () => {
      const crews = this.resources.filter(({ id, kind, skills }) => kind === "crew" && [id, ...skills].includes(skill));
      const edges = crews.flatMap((own) => [...own.offShift, ...own.absent]).flatMap(({ from, to }) => [from, to]);
      const cuts = [...new Set(edges)].sort((a, b) => a - b);
      const spans = cuts.slice(1).map((to, at) => ({ from: cuts[at], to }));
      return mergeIntervals(spans.filter(({ from }) => sum(crews, (own) => presentAt(own, from)) < needed - TOLERANCE));
    });
  }
}

export function overlapOf(a: Interval, b: Interval): Interval | undefined {
  const [from, to] = [Math.max(a.from, b.from), Math.min(a.to, b.to)];
  return to - from > TOLERANCE ? { from, to } : undefined;
}
