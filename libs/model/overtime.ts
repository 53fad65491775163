import { ALWAYS, type Calendar } from "./calendar.js";
import type { Clock } from "./clock.js";
import { byId, cached, lookUp, sum } from "./collections.js";
import { InputError, requireUniqueIds, resolveId, type Path } from "./input-error.js";
import { mergeIntervals, readInterval, type Interval } from "./interval.js";
import type { CalendarSpec, Scenario } from "./scenario.js";
import { ShiftCalendar } from "./shift-calendar.js";

/** Working time that a plan may buy, whole. */
export interface Offer extends Interval {
  readonly id: string;
  readonly cost: number;
  /** Whether it is bought whatever a plan says. */
  readonly isAgreed: boolean;
  /** Whom it is for: as the scenario names them, and as ids of the machines and crews that work in shifts. */
  readonly names: readonly string[];
  readonly workers: ReadonlySet<string>;
}

/** Calendars with overtime are made again and again while purchases are tried, and so many are kept. */
const CALENDARS_KEPT = 200;

/** A scenario's calendars and offers, whatever is bought. */
export class Offers {
  readonly all: readonly Offer[];
  readonly byId: ReadonlyMap<string, Offer>;
  private readonly specs: ReadonlyMap<string, CalendarSpec>;
  private readonly plain: ReadonlyMap<string, Calendar>;
  private readonly extended = new Map<string, Calendar>();

  constructor(
    scenario: Partial<Pick<Scenario, "calendars" | "workshops" | "resources" | "overtime">>,
    readonly clock: Clock,
  ) {
    const { calendars = [], overtime = [] } = scenario;
    requireUniqueIds(calendars, ["calendars"]);
    this.specs = byId(calendars);
    this.plain = new Map(calendars.map((spec, at) => [spec.id, new ShiftCalendar(spec, clock, ["calendars", at])]));
    requireUniqueIds(overtime, ["overtime"]);
    const named = overtime.length > 0 ? workersByName(scenario) : new Map<string, string[]>();
    this.all = overtime.map((spec, index) => ({
      id: spec.id,
      ...readInterval(spec, clock, ["overtime", index]),
      cost: spec.cost,
      isAgreed: spec.agreed ?? false,
      names: spec.for,
      workers: new Set(spec.for.flatMap((id, at) => workersOf(id, named, scenario, ["overtime", index, "for", at]))),
    }));
    this.byId = byId(this.all);
  }

  costOf(ids: Iterable<string> = []): number {
    return sum(ids, (id) => lookUp(this.byId, id).cost);
  }

  /** A calendar with the time of these offers added. The same offers give the same object. */
  calendarWith(id: string, offers: readonly Offer[], path: Path): Calendar {
    const plain = resolveId(this.plain, "calendar", id, path);
    if (offers.length === 0) return plain;
    if (this.extended.size > CALENDARS_KEPT) this.extended.clear();
    return cached(this.extended, JSON.stringify([id, ...offers.map((offer) => offer.id)]), () => {
      const spec = lookUp(this.specs, id);
      return new ShiftCalendar({ ...spec, extra: [...(spec.extra ?? []), ...mergeIntervals(offers)] }, this.clock, []);
    });
  }
}

/** The offers, and those of them that a shop's calendars include. */
export class Overtime {
  /** In the scenario's order. */
  readonly bought: readonly Offer[];

  constructor(
    readonly offers: Offers,
    ids: Iterable<string> = [],
  ) {
    const wanted = new Set(ids);
    this.bought = offers.all.filter(({ id, isAgreed }) => isAgreed || wanted.has(id));
  }

  get isOffered(): boolean {
    return this.offers.all.length > 0;
  }

  get ids(): string[] {
    return this.bought.map(({ id }) => id);
  }

  /** What is bought for a machine or a crew. */
  boughtFor(worker: string): Offer[] {
    return this.bought.filter(({ workers }) => workers.has(worker));
  }

  /** When a machine or a crew works. Without a calendar it always does, and overtime adds nothing. */
  calendarOf({ id, calendar }: { id: string; calendar?: string }, path: Path): Calendar {
    return calendar ? this.offers.calendarWith(calendar, this.boughtFor(id), [...path, "calendar"]) : ALWAYS;
  }
}

function workersByName({ workshops = [], resources = [] }: Partial<Scenario>): Map<string, string[]> {
  const onShifts = (workers: readonly { id: string; calendar?: string }[]): string[] =>
    workers.flatMap(({ id, calendar }) => (calendar ? id : []));
  const named = new Map(workshops.map(({ id, machines }) => [id, onShifts(machines)]));
  for (const own of [...workshops.flatMap(({ machines }) => machines), ...resources])
    named.set(own.id, onShifts([own]));
  return named;
}

function workersOf(
  name: string,
  named: ReadonlyMap<string, string[]>,
  { resources = [] }: Partial<Scenario>,
  path: Path,
): string[] {
  const having = named.has(name) ? [] : resources.filter(({ skills }) => skills?.includes(name));
  if (having.length > 0)
    throw new InputError(path, `"${name}" is a skill; say who is meant: ${having.map(({ id }) => id).join(", ")}`);
  return resolveId(named, "machine, workshop or resource", name, path);
}
