import { workBetween } from "#model/calendar";
import { lookUp, sum } from "#model/collections";
import { InputError, unknownName } from "#model/input-error";
import { releaseOf } from "#model/order";
import type { Decisions, Lot } from "#model/plan";
import type { Term } from "#model/scenario";
import { TOLERANCE } from "#model/tolerance";
import { isCertain } from "#simulation/luck";
import { handedOver, type Pledge, type Proposal } from "../adoption/proposal.js";
import { Stage } from "../adoption/stage.js";
import { ConflictError } from "../intake/conflict-error.js";
import { calibrated } from "../learning/calibration.js";
import { plantOf } from "../plant.js";
import type { PlantState } from "../state.js";
import { Twin } from "../twin.js";
import { completionsInRuns, delaysBetween, detached, shareBy } from "../what-if/chances.js";
import { quantile } from "../what-if/statistics.js";
import { eventsOf, wordsFor, type Measure } from "./measures.js";
import type { Outlook, Remedy, RemedyReport } from "./remedy.js";
import { Search, type Option } from "./search.js";

/** Plain data. */
export interface RemedyRequest {
  readonly state: PlantState;
  readonly time: number;
  /** All late orders by default. */
  readonly order?: string;
  /** For a plant that has no plan yet: one to start from. */
  readonly plan?: Decisions;
  /** Or else the work for making one. */
  readonly effort?: number;
}

/** Each remedy's proposal is what it takes to adopt it. */
export interface FoundRemedies {
  report: RemedyReport;
  proposals: Proposal[];
}

const MOST_REMEDIES = 4;
const FIRST_PLAN = 1000;
const COSTS: Term[] = ["productionCost", "overtimeCost", "setupCost", "transportCost"];
/** By the time that a remedy is adopted, it may have lost this share of its gain. */
const MAY_LOSE = 0.1;

/** What would bring a late order, or all, in on time. It changes nothing. */
export function findRemedies({ state: given, time, order, plan, effort = FIRST_PLAN }: RemedyRequest): FoundRemedies {
  requireRemediable(given, order);
  const twin = planned(Object.assign(new Twin(plantOf(given)), { time }), plan, effort);
  const [{ state }, stage] = [twin, new Stage(twin, [])];
  const base: Option = { measures: [], stage, tried: stage.time() };
  const none = (verdict: RemedyReport["verdict"], conclusion: string, orders: Outlook[] = []): FoundRemedies => ({
    report: { verdict, conclusion, orders, remedies: [] },
    proposals: [],
  });
  const aside = base.tried.alerts.find(({ kind, subject }) => kind === "unplannable" && subject === order);
  if (aside) return none("nothing-helps", `Nothing helps while it is in no plan: ${aside.message}.`);

  const dated = (order === undefined ? [...base.tried.ends.keys()] : [order]).filter(
    (id) => base.tried.ends.has(id) && dueOf(state, id) < Infinity,
  );
  const outlooks = outlooksIn(base, dated);
  const weightOf = ({ id, completion, due }: Outlook): number =>
    lookUp(state.orders, id).order.weight * (completion - due);
  // One order is worth a look if it is at risk. Among all, that would bury those that are late.
  const late = outlooks
    .filter(({ completion, p90, due }) => Math.max(completion, order === undefined ? 0 : p90) > due + TOLERANCE)
    .sort((a, b) => weightOf(b) - weightOf(a));
  if (late.length === 0) {
    const own = outlooks.length > 0 ? "is expected on time" : "has no date to keep";
    return none("not-late", order === undefined ? "No order is expected to be late." : `${order} ${own}.`);
  }
  const goals = new Map(late.map((own) => [own.id, order === undefined ? own.due : goalOf(base, own)]));
  const search = new Search(twin, base, goals, order === undefined);
  const options = ranked(search, base).slice(0, MOST_REMEDIES);
  const who = order ?? (late.length === 1 ? late[0].id : `the ${late.length} late orders`);
  if (options.length === 0)
    return none(
      "nothing-helps",
      `Nothing helps: neither more hours nor another way of making, an earlier delivery or going first gets ${who} out sooner.`,
      late,
    );
  const remedies = options.map((option, at) => remedyOf(twin, base, option, goals, String(at + 1)));
  const proposals = remedies.map(({ measures, orders }, at): Proposal => {
    const pledges = orders.flatMap(({ id, promised, due, before, completion }): Pledge[] =>
      promised === null
        ? []
        : [
            {
              order: id,
              date: promised,
              latest: Math.max(promised, due, completion + MAY_LOSE * (before - completion)),
            },
          ],
    );
    return { measures, pledges, plan: handedOver(options[at].tried.plan) };
  });
  return {
    report: { verdict: "found", conclusion: conclusionOf(who, late, remedies), orders: late, remedies },
    proposals,
  };
}

/** The twin if it has a plan, and otherwise a copy with the one given, or a new one. */
function planned(twin: Twin, plan: Decisions | undefined, effort: number): Twin {
  if (twin.state.plan) return twin;
  const stage = new Stage(twin, []);
  return stage.following(plan ? stage.time(plan) : stage.plan(stage.from(), effort));
}

export function requireRemediable({ policy, orders, closed }: PlantState, id: string | undefined): void {
  if (policy !== "rolling")
    throw new ConflictError([], `remedies are changes to a plan, and under the rule ${policy} the plant has none`);
  if (id === undefined || orders.get(id)?.cancelled === false) return;
  if (orders.has(id) || closed.has(id)) throw new ConflictError(["order"], `the order "${id}" is no longer open`);
  throw new InputError(["order"], unknownName("order", id, orders.keys()));
}

function dueOf({ orders }: PlantState, id: string): number {
  const { due, deadline } = lookUp(orders, id).order;
  return due ?? deadline ?? Infinity;
}

/** On an uncertain floor an order needs as much working time to spare as it loses in one run of ten. */
function goalOf({ stage, tried }: Option, { id, due, completion, p90 }: Outlook): number {
  const last = tried.plan.lots.find(({ order, end }) => order === id && end === completion) as Lot;
  const { calendar } = lookUp(stage.shop.machineById, last.machine);
  const spare = Math.max(0, workBetween(calendar, completion, p90));
  return completion > due ? due - spare : calendar.endOf(Math.max(0, calendar.workAt(due) - spare));
}

function outlooksIn({ stage, tried }: Option, orders: readonly string[]): Outlook[] {
  const { state, time } = stage.twin;
  let runs = orders.map((id) => [lookUp(tried.ends, id)]);
  if (!isCertain(state.scenario) && orders.length > 0) {
    runs = completionsInRuns(detached(stage.following(tried).state), time, orders);
  }
  return orders.map((id, at) => {
    const due = dueOf(state, id);
    const simulated = { onTime: shareBy(runs[at], due), p50: quantile(runs[at], 0.5), p90: quantile(runs[at], 0.9) };
    const from = Math.max(time, releaseOf(lookUp(state.orders, id).order));
    const { onTime, p90 } = calibrated(simulated, due, from, state.scenario.simulation.calibration);
    return { id, due, completion: lookUp(tried.ends, id), onTime, p90 };
  });
}

/** Of those that are in time, the least harmful first; then the others, by how near they come. */
function ranked(search: Search, base: Option): Option[] {
  const keysOf = (option: Option): number[] => {
    const delays = delaysBetween(base.stage.twin.state, base.tried.ends, option.tried.ends);
    const harm = sum(delays, ({ id, before, after }) => {
      const due = dueOf(base.stage.twin.state, id);
      return Math.max(0, after - Math.max(before, due));
    });
    const madeLate = delays.filter(({ becomesLate }) => becomesLate).length;
    return [search.lateness(option), madeLate, harm, costOf(base, option) ?? Number.MAX_VALUE, option.measures.length];
  };
  const keyed = search.options().map((option) => ({ option, keys: keysOf(option) }));
  keyed.sort((a, b) => a.keys.map((key, at) => key - b.keys[at]).find((gap) => Math.abs(gap) > TOLERANCE) ?? 0);
  // Two attempts can arrive at the same offer.
  const texts = keyed.map(({ option }) => JSON.stringify(option.measures));
  return keyed.filter((_, at) => texts.indexOf(texts[at]) === at).map(({ option }) => option);
}

function costOf(base: Option, { measures, tried }: Option): number | null {
  const added = (term: Term): number => tried.plan.terms[term] - base.tried.plan.terms[term];
  const isUnpriced = (own: Measure): boolean =>
    own.kind === "delivery" ||
    (own.kind === "overtime" && own.offer === undefined) ||
    (own.kind === "outside" && Math.abs(added("productionCost")) < TOLERANCE);
  return measures.some(isUnpriced) ? null : Math.round(100 * sum(COSTS, added)) / 100 || 0;
}

function remedyOf(twin: Twin, base: Option, option: Option, goals: ReadonlyMap<string, number>, id: string): Remedy {
  const { state, plant, time } = twin;
  const { measures, tried } = option;
  const gainOf = (order: string): number => lookUp(base.tried.ends, order) - (tried.ends.get(order) ?? Infinity);
  const helped = [...goals.keys()].filter((order) => gainOf(order) > TOLERANCE).sort((a, b) => gainOf(b) - gainOf(a));
  const isExact = goals.size === 1 && state.mode === "simulate" && isCertain(state.scenario);
  const orders = outlooksIn(option, helped).map((own, at) => {
    const goal = lookUp(goals, own.id);
    const isPromised = at === 0 || own.completion <= goal + TOLERANCE;
    // Without a due date, its deadline is the date to keep, and stays as it is.
    const isTight = isExact && lookUp(state.orders, own.id).order.due !== undefined;
    const promised = isPromised ? Math.max(own.completion, isTight ? 0 : goal) : null;
    return { ...own, before: lookUp(base.tried.ends, own.id), promised };
  });
  return {
    id,
    actions: wordsFor(plant, measures),
    measures: [...measures],
    orders,
    cost: costOf(base, option),
    delays: delaysBetween(state, base.tried.ends, tried.ends),
    events: eventsOf(plant, measures, time),
  };
}

function conclusionOf(who: string, late: readonly Outlook[], remedies: readonly Remedy[]): string {
  const rescued = remedies.map(
    ({ orders }) => orders.filter(({ completion, due }) => completion <= due + TOLERANCE).length,
  );
  const most = Math.max(...rescued);
  if (most === late.length)
    return late.every(({ completion, due }) => completion <= due + TOLERANCE)
      ? `${who} is on time in the plan but at risk, and can be made safer.`
      : `There is a way to get ${who} out on time.`;
  if (most > 0) return `There is a way to get ${most} of ${who} out on time.`;
  return `Nothing that was tried gets ${who} out on time, but the delay can be cut.`;
}
