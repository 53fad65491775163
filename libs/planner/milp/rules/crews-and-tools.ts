import { ALWAYS } from "#model/calendar";
import { cached, greatest, least, sum } from "#model/collections";
import { presentAt, type Resource } from "#model/resource";
import { NOISE, shown } from "#model/tolerance";
import { poolsFor, type Pool } from "../../capacity/pool.js";
import { mayRunShort } from "../../capacity/staff.js";
import type { Formulation } from "../formulation.js";
import { turnsOf } from "../hours.js";
import { constant, ONE, total, ZERO, type Expr } from "../linear.js";
import type { Requirement } from "../requirement.js";
import { peakOf } from "./handing-on.js";
import { pairsOf } from "./pairs.js";
import { areAlwaysApart, claimsOf, precedes, spellsOf, type Claim } from "./claims.js";

/** A pool of many overlapping skills has more groups than are worth their rows. */
const MOST_GROUPS = 24;
/** Beyond so many sets of claims for each pair, handing on takes fewer rows. */
const SETS_PER_PAIR = 4;
/** A window leaves a group with more claims than this to the schedule, which makes lots wait for it. */
const MOST_CLAIMS_IN_WINDOW = 24;
/** A model without hours looks at so many turns for the most that are present. */
const TURNS_TO_SEE = 50;

/** A stretch of time in which the same claims are at work and the same number are there for them. */
interface Stretch {
  readonly from: number;
  to: number;
  readonly present: number;
  readonly claims: readonly Claim[];
  /** 1 if it is so with the overtime that is bought. */
  readonly holds: Expr;
}

/**
 * People may share their time and hand a lot over at any moment. So by Hall's theorem there are enough of them exactly
 * if, at each moment and for each group of crews:
 *
 * Σ amount of the needs that only this group can meet ≤ those of the group who are present
 *
 * A tool is a group of its own.
 */
export function crewsAndTools(model: Formulation): void {
  const { supplies } = model.schedule.network.problem.shop;
  if (supplies.resources.length === 0) return;
  const byLot = spellsOf(model);
  const spells = byLot.flat();
  for (const pool of poolsFor(
    supplies,
    spells.flatMap(({ lot, needs }) => (lot ? needs : [])),
  )) {
    const modes = spells
      .filter(({ needs }) => needs.some(({ skill }) => pool.tradeOf(skill) >= 0))
      .map(({ mode }) => mode);
    const requirement = numberOf(pool);
    if (model.stanceOn(requirement) === "drop" || !mayRunShort(pool, modes)) continue;
    for (const group of groupsOf(model, pool)) {
      const claims = byLot.flatMap((own) =>
        claimsOf(own, pool.isTool, (needs) =>
          sum(needs, ({ skill, amount }) => (skill.resources.every((crew) => group.includes(crew)) ? amount : 0)),
        ),
      );
      limit(model, requirement, group, claims);
    }
  }
}

/** The crews that have a skill, and the unions of those that overlap. Any other union follows from its parts. */
function groupsOf(model: Formulation, { able, crews }: Pool): Resource[][] {
  const keyOf = (group: readonly number[]): string => group.toSorted((a, b) => a - b).join();
  const groups = new Map([...able, [...crews.keys()]].map((group) => [keyOf(group), group]));
  for (const group of groups.values()) {
    for (const other of able.filter((own) => own.some((crew) => group.includes(crew)))) {
      const union = [...new Set([...group, ...other])];
      if (groups.has(keyOf(union))) continue;
      if (groups.size < MOST_GROUPS + able.length) groups.set(keyOf(union), union);
      else model.approximations.add("many overlapping skills");
    }
  }
  return [...groups.values()].map((group) => group.map((crew) => crews[crew]));
}

function limit(model: Formulation, requirement: Requirement, group: Resource[], claims: readonly Claim[]): void {
  if (!claims.some(({ lot }) => lot)) return;
  if (!model.window.isWhole && claims.length > MOST_CLAIMS_IN_WINDOW)
    return void model.approximations.add("crews and tools that many lots share");
  const name = group.map(({ id }) => id).join("+");
  const stretches = stretchesOf(model, group, claims).filter(
    (stretch) => sum(stretch.claims, ({ amount }) => amount) > stretch.present + NOISE,
  );
  // Sets cannot say by how much they are too many.
  const sets = model.stanceOn(requirement) === "hold" ? overloadsIn(stretches, claims) : undefined;
  if (sets) for (const set of sets) separate(model, requirement, name, group, set);
  else for (const stretch of stretches) handOn(model, requirement, name, stretch);
}

/**
 * Intervals that overlap two by two share a moment, so claims that are too many for a stretch are kept apart by:
 * Σ precedes(i, j) + Σ (i lies outside the stretch) ≥ 1, if all of them are on
 */
function separate(model: Formulation, requirement: Requirement, name: string, group: Resource[], set: Claim[]): void {
  const apart = total(pairsOf(set), ([a, b]) => precedes(model, a, b).plus(precedes(model, b, a)));
  const asked = sum(set, ({ amount }) => amount);
  for (const stretch of stretchesOf(model, group, set)) {
    if (stretch.claims.length < set.length || asked <= stretch.present + NOISE) continue;
    model.require(
      requirement,
      `too_many(${name},${set.map((claim) => claim.name).join(",")})`,
      apart.plus(total(set, (claim) => isOutside(model, claim, stretch))),
      1,
      [...set.map(({ isOn }) => isOn), stretch.holds],
    );
  }
}

/** The same without sets: people are handed on among the claims that touch the stretch, and  Σ fresh ≤ present */
function handOn(model: Formulation, requirement: Requirement, group: string, stretch: Stretch): void {
  const { lp } = model;
  const name = stretch.from > -Infinity ? `${group},from_${shown(stretch.from)}` : group;
  const holders = stretch.claims.map((claim) => {
    const outside = isOutside(model, claim, stretch);
    const touches = outside.is(0) ? claim.isOn : lp.real(`touches(${name},${claim.name})`, 0, 1);
    lp.atLeast(`touches(${name},${claim.name})`, touches, claim.isOn.minus(outside));
    return { claim, name: `${name},${claim.name}`, size: touches.times(claim.amount), largest: claim.amount };
  });
  const peak = peakOf(lp, holders, (first, second) => precedes(model, first.claim, second.claim));
  model.require(requirement, `present(${name})`, constant(stretch.present), peak, [stretch.holds]);
}

function isOutside({ hours }: Formulation, { name, from, to }: Claim, stretch: Stretch): Expr {
  if (!hours) return ZERO;
  return hours.isUpTo(`to,${name}`, to, stretch.from).plus(hours.isFrom(`from,${name}`, from, stretch.to));
}

/** The smallest sets of claims that ask too much of some stretch; undefined if there are too many to list. */
function overloadsIn(stretches: readonly Stretch[], all: readonly Claim[]): Claim[][] | undefined {
  const sets = new Map<string, Claim[]>();
  const keyOf = (claims: readonly Claim[]): string => claims.map((claim) => all.indexOf(claim)).join();
  const rivals = new Map<Claim, Set<Claim>>();
  const rivalsOf = (claim: Claim): Set<Claim> =>
    cached(rivals, claim, () => new Set(all.filter((other) => !areAlwaysApart(claim, other))));
  const most = (SETS_PER_PAIR * all.length * (all.length + 1)) / 2;
  let steps = 20 * most;
  // The largest come first, so a set that is too much only with its last claim has no smaller one within it.
  const extend = (set: Claim[], rest: readonly Claim[], room: number): boolean => {
    if (room < -NOISE && set.some(({ lot }) => lot)) sets.set(keyOf(set), set);
    if (room < -NOISE || sum(rest, ({ amount }) => amount) <= room + NOISE) return sets.size <= most;
    return rest.every((claim, at) => {
      const others = rest.slice(at + 1).filter((other) => rivalsOf(claim).has(other));
      return steps-- > 0 && extend([...set, claim], others, room - claim.amount);
    });
  };
  const kinds = new Map(stretches.map((stretch) => [`${stretch.present} ${keyOf(stretch.claims)}`, stretch]));
  const isListed = [...kinds.values()].every(({ claims, present }) =>
    extend(
      [],
      claims.toSorted((a, b) => b.amount - a.amount),
      present,
    ),
  );
  return isListed ? [...sets.values()] : undefined;
}

/** A break in which none of the claims is at work joins the stretch before it: those that meet in it have met before. */
function stretchesOf(model: Formulation, group: readonly Resource[], all: readonly Claim[]): Stretch[] {
  if (!model.hours)
    return [{ from: -Infinity, to: Infinity, present: mostPresent(model, group), claims: all, holds: ONE }];
  const stretches: Stretch[] = [];
  for (const slice of model.hours.slices) {
    const cases = slice.cases.map((own) => ({
      present: sum(group, (crew) => own.present(crew)),
      claims: all.filter(({ calendar }) => own.works(calendar)),
      holds: own.holds,
    }));
    const [[first], last] = [cases, stretches.at(-1)];
    const from = last ? slice.from : -Infinity;
    const isCertain = cases.every((own) => areAlike(own, first));
    if (isCertain && last?.holds === ONE && last.to === from && (areAlike(last, first) || first.claims.length === 0))
      last.to = slice.to;
    else
      for (const own of isCertain ? [{ ...first, holds: ONE }] : cases)
        if (own.claims.length > 0) stretches.push({ ...own, from, to: slice.to });
  }
  return stretches;
}

function areAlike(a: Pick<Stretch, "present" | "claims">, b: Pick<Stretch, "present" | "claims">): boolean {
  return a.present === b.present && a.claims.length === b.claims.length && a.claims.every((c) => b.claims.includes(c));
}

/** Without hours, as many count as are ever there together. */
function mostPresent(model: Formulation, group: readonly Resource[]): number {
  if (group.every(({ calendar, turns }) => calendar === ALWAYS && turns.length === 0))
    return sum(group, ({ count }) => count);
  model.approximations.add("shifts and absences of crews and tools");
  const from = model.window.axis.startOf(least(model.tasks, (task) => model.timeWindowOf(task).earliest));
  const turns = turnsOf([], group, { from, to: Infinity }, TURNS_TO_SEE);
  return greatest([from, ...turns], (time) => sum(group, (crew) => presentAt(crew, time)));
}

function numberOf({ crews, isTool }: Pool): Requirement {
  const ids = new Intl.ListFormat("en-GB").format(crews.map(({ id }) => id));
  const count = sum(crews, (crew) => crew.count);
  const more = (miss: number): string => shown(Math.ceil(miss - NOISE));
  return {
    kind: "supply",
    name: `the count ${shown(count)} of ${ids}`,
    supply: ids,
    remedy: (miss) =>
      isTool || crews.length === 1 ? `it needs ${more(miss)} more` : `it needs ${more(miss)} more with their skills`,
  };
}
