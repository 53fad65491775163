import { ALWAYS, isWorking, workBetween, type Calendar } from "#model/calendar";
import { DAY_MS, dayOf, type Clock } from "#model/clock";
import { groupBy, lookUp } from "#model/collections";
import type { Interval } from "#model/interval";
import type { Offer } from "#model/overtime";
import type { Mode } from "#model/product";
import type { Shop } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import { breaksIn } from "../analysis/former.js";
import type { Link } from "./chain.js";
import type { Overtime } from "./measures.js";

/** Where more working time comes from: the scenario's offers, a day that is off, or the end of a shift. */
export type Hours = "offers" | "day" | "shift";

const HOURS = { day: 8, shift: 2 };
/** A shorter break is a meal, not the end of a shift. */
const LEAST_BREAK_HOURS = 4;
/** How many days get more hours in one go. */
const DAYS_AT_ONCE = { day: 1, shift: 3 };
const SATURDAY = 2;

/**
 * Overtime for the times at which a chain rests and has none yet. Hours that are `taken` elsewhere already come first, as
 * work only gets on if the next machine has them too; otherwise the latest. `shop` is without the measures.
 */
export function moreHours(
  shop: Shop,
  hours: Hours,
  links: readonly Link[],
  taken: readonly Overtime[],
  from: number,
): Overtime[] {
  const offers = shop.overtime.offers.all.filter(
    (offer) => offer.from >= from && !shop.overtime.bought.includes(offer),
  );
  const has = (worker: string, span: Interval): boolean =>
    taken.some(
      (own) =>
        overlaps(own, span) &&
        (own.offer ? lookUp(shop.overtime.offers.byId, own.offer).workers : new Set(own.for)).has(worker),
    );
  const found = links.flatMap((link): Overtime[] => {
    const spans = hours === "offers" ? offers : spansFor(shop, hours, link);
    return spans
      .filter((span) => span.from >= from && overlaps(span, link))
      .flatMap((span) => {
        const missing = workersFor(shop, link.mode, span).filter((anyOf) => !anyOf.some((id) => has(id, span)));
        const offerFor = (anyOf: readonly string[]): Offer | undefined =>
          offers
            .filter((own) => overlaps(own, span) && anyOf.some((id) => own.workers.has(id)))
            .sort((a, b) => a.cost - b.cost)[0];
        return missing.flatMap((anyOf): Overtime[] => {
          const offer = offerFor(anyOf);
          // Hours that have a price are not to be had without it.
          if (offer) return [bought(shop, offer)];
          return hours === "offers" ? [] : [{ kind: "overtime", for: [anyOf[0]], from: span.from, to: span.to }];
        });
      });
  });
  const fresh = found.filter(({ offer }) => offer === undefined || !taken.some((own) => own.offer === offer));
  const joining = fresh.filter((own) => taken.some((other) => overlaps(own, other)));
  const dateOf = (own: Overtime): string => shop.clock.show(own.from).slice(0, 10);
  const latest = [...new Set(fresh.map(dateOf))].sort().slice(-DAYS_AT_ONCE[hours === "shift" ? hours : "day"]);
  return joining.length > 0 ? joining : fresh.filter((own) => latest.includes(dateOf(own)));
}

/** One measure for each offer, and for all that work the same hours. */
export function joined(measures: readonly Overtime[]): Overtime[] {
  return [...groupBy(measures, ({ offer, from, to }) => offer ?? `\n${from} ${to}`).values()]
    .map((alike) => ({ ...alike[0], for: [...new Set(alike.flatMap((own) => own.for))] }))
    .sort((a, b) => a.from - b.from);
}

export function overlaps(a: Interval, b: Interval): boolean {
  return Math.min(a.to, b.to) - Math.max(a.from, b.from) > TOLERANCE;
}

function bought({ scenario }: Shop, { id, from, to }: Offer): Overtime {
  return { kind: "overtime", offer: id, for: scenario.overtime?.find((own) => own.id === id)?.for ?? [], from, to };
}

/** The machine and the crews that a mode needs. A tool is always there. */
function crewsOf(shop: Shop, { setupNeeds, runNeeds }: Mode): { id: string; calendar: Calendar }[][] {
  return [...setupNeeds, ...runNeeds]
    .filter(({ skill }) => !skill.isTool)
    .map(({ skill, amount }) =>
      skill.resources.filter(({ count }) => count >= amount).map(({ id }) => lookUp(shop.supplies.resourceById, id)),
    );
}

/** Who must work then for the mode to run, and does not: one of each list, best the first. */
function workersFor(shop: Shop, mode: Mode, { from, to }: Interval): string[][] {
  const hour = 3600 / shop.clock.secondsPerUnit;
  // Those stay on who are there already, and a Saturday is for those who work these hours on Friday.
  const fitOf = (calendar: Calendar): number =>
    2 * Number(isWorking(calendar, from - hour / 2)) + Number(isWorking(calendar, from - 23 * hour));
  return [[lookUp(shop.machineById, mode.machine.id)], ...crewsOf(shop, mode)]
    .filter(
      (anyOf) =>
        anyOf.length > 0 && anyOf.every(({ calendar }) => workBetween(calendar, from, to) < to - from - TOLERANCE),
    )
    .map((anyOf) => anyOf.toSorted((a, b) => fitOf(b.calendar) - fitOf(a.calendar)).map(({ id }) => id));
}

/** The hours that could be added in the breaks that a link meets. */
function spansFor(shop: Shop, hours: "day" | "shift", link: Link): Interval[] {
  const { clock, supplies } = shop;
  const hour = 3600 / clock.secondsPerUnit;
  const machine = lookUp(shop.machineById, link.lot.machine);
  const needs = supplies.needsIn(link.mode.details?.needs ?? [], "run");
  const calendar = supplies.calendarFor(machine.calendar, needs);
  if (calendar === ALWAYS) return [];
  return breaksIn(calendar, link).flatMap((part): Interval[] => {
    const work = calendar.workAt(part.from);
    const rest = { from: calendar.endOf(work), to: calendar.startOf(work) };
    if (work <= 0 || rest.to >= clock.end || rest.to - rest.from < LEAST_BREAK_HOURS * hour) return [];
    const from = hours === "shift" ? rest.from : dayOff(clock, rest, LEAST_BREAK_HOURS * hour);
    const span = { from, to: from + HOURS[hours] * hour };
    return from < Infinity && !machine.pauses.some((own) => overlaps(own, span)) ? [span] : [];
  });
}

/** When work would begin on a whole day of this break: its Saturday, or else its first. Infinity if it has none. */
function dayOff(clock: Clock, { from, to }: Interval, rest: number): number {
  const [date, time] = clock.show(to).split(" ");
  const sinceMidnight = Date.parse(`1970-01-01T${time}Z`);
  const first = dayOf(clock.show(from).slice(0, 10), []);
  const days = Array.from({ length: Math.min(8, dayOf(date, []) - first) }, (_, at) => first + at);
  const startOn = (day: number): number => clock.timeOfWall(day * DAY_MS + sinceMidnight);
  const free = days.filter((day) => startOn(day) >= from + rest);
  const day = free.find((own) => own % 7 === SATURDAY) ?? free.at(0);
  return day === undefined ? Infinity : startOn(day);
}
