import { byId, lookUp, sum } from "#model/collections";
import type { Decisions } from "#model/plan";
import { TOLERANCE } from "#model/tolerance";
import { Stage, type Tried } from "../adoption/stage.js";
import type { Twin } from "../twin.js";
import type { Completions } from "../what-if/chances.js";
import { earlierDeliveries, ORDER_KINDS, waysFor, type OrderKind } from "./candidates.js";
import { Chains, type Link } from "./chain.js";
import { alone, layFirst, putFirst } from "./first.js";
import { eventsOf, type Measure, type Overtime } from "./measures.js";
import { joined, moreHours, overlaps, type Hours } from "./more-hours.js";

/** Some measures, and a plan that makes use of them. */
export interface Option {
  readonly measures: readonly Measure[];
  readonly stage: Stage;
  readonly tried: Tried;
}

/** The things to try, those that need no more hours first. */
const ATTEMPTS = [...ORDER_KINDS, "delivery", "offers", "day", "shift"] as const;
type Attempt = (typeof ATTEMPTS)[number];

/** Of all late orders, measures are aimed at so many, the worst first. */
const MOST_AIMED_AT = 5;
/**
 * How many ways of one kind are tried, how often more hours are added, how often fewer are tried, how many kinds
 * join the best, and how many plans that delay others are searched for a milder one. Each try times all lots, so a large plant gets fewer.
 */
const TRIES = {
  small: { ways: 3, rounds: 5, trims: 12, joined: 2, softened: 2 },
  large: { ways: 1, rounds: 3, trims: 1, joined: 1, softened: 1 },
};
const LARGE_PLANT = 1000;
/** A measure joins others only if it saves this share of the lateness that they leave. Alone, an hour will do too. */
const WORTHWHILE = 0.1;
/** Where going first adds more than this share to the objective, the other orders are also laid out again. */
const MILD = 0.05;
/** Nobody can arrange overtime or a delivery at shorter notice. */
const NOTICE_HOURS = 1;

/** Tries what a planner would. Every plan is the plant's own with as few turns changed as the measures need. */
export class Search {
  private readonly aimedAt: string[];
  private readonly tries: typeof TRIES.small;
  private readonly hour: number;
  private readonly soonest: number;

  /** `goals` has, for each late order and the worst first, the completion that it needs. With `isForAll` every order counts. */
  constructor(
    private readonly twin: Twin,
    private readonly base: Option,
    private readonly goals: Completions,
    private readonly isForAll: boolean,
  ) {
    this.aimedAt = [...goals.keys()].slice(0, MOST_AIMED_AT);
    this.tries = base.tried.plan.lots.length < LARGE_PLANT ? TRIES.small : TRIES.large;
    this.hour = 3600 / twin.plant.shop.clock.secondsPerUnit;
    this.soonest = twin.time + NOTICE_HOURS * this.hour;
  }

  /** Each kind of measure alone and, where that is not enough, together. All of them help, and break nothing. */
  options(): Option[] {
    const { base } = this;
    const helps = (option: Option | undefined): option is Option =>
      option !== undefined && (this.isWorthwhile(option, base) || this.saved(option, base) >= this.hour);
    const singles = ATTEMPTS.map((attempt) => ({ attempt, option: this.withMore(base, attempt) }))
      .filter((own): own is { attempt: Attempt; option: Option } => helps(own.option))
      .sort((a, b) => this.lateness(a.option) - this.lateness(b.option));
    const first = [attempted(() => this.first())].filter(helps);
    const options = [...singles.map(({ option }) => option), ...first];
    if (singles.length > 1 && this.lateness(singles[0].option) > 0) {
      const others = singles.slice(1, 1 + this.tries.joined).map(({ attempt }) => attempt);
      options.push(this.stacked(singles[0].option, others));
    }
    if (first.length > 0 && !options.some((own) => this.lateness(own) === 0))
      options.push(this.stacked(first[0], ATTEMPTS));
    const isHarsh = (option: Option): boolean => isFirst(option) || breaksAnything(option.tried, base.tried);
    const all = [...new Set(options)];
    const harsh = all.filter(isHarsh).sort((a, b) => this.lateness(a) - this.lateness(b));
    const softened = harsh.slice(0, this.tries.softened).map((own) => this.softened(own));
    return [
      ...all.filter((own) => !isHarsh(own)),
      ...softened.filter(({ tried }) => !breaksAnything(tried, base.tried)),
    ];
  }

  /** How far the late orders, or all, are from their dates, by weight. */
  lateness({ tried: { ends } }: Pick<Option, "tried">): number {
    if (this.isForAll) return this.tardiness(ends);
    return sum(this.goals, ([id, goal]) => beyond(ends.get(id) ?? Infinity, goal));
  }

  private tardiness(ends: Completions): number {
    return sum(this.base.tried.ends.keys(), (id) => {
      const { due, deadline, weight } = lookUp(this.twin.state.orders, id).order;
      return (
        weight * beyond(ends.get(id) ?? Number.MAX_SAFE_INTEGER, this.goals.get(id) ?? due ?? deadline ?? Infinity)
      );
    });
  }

  private saved(option: Option, against: Option): number {
    return this.lateness(against) - this.lateness(option);
  }

  private isWorthwhile(option: Option, against: Option): boolean {
    return this.saved(option, against) > WORTHWHILE * this.lateness(against);
  }

  private stageFor(measures: readonly Measure[]): Stage {
    return new Stage(this.twin, eventsOf(this.twin.plant, measures, this.twin.time));
  }

  private stacked(start: Option, attempts: readonly Attempt[]): Option {
    let option = start;
    for (const attempt of attempts) {
      const more = this.lateness(option) > 0 ? this.withMore(option, attempt) : undefined;
      if (more && this.isWorthwhile(more, option)) option = more;
    }
    return option;
  }

  private withMore(option: Option, attempt: Attempt): Option | undefined {
    return attempted(() => {
      if (attempt === "delivery") return this.withDeliveries(option);
      if (attempt === "offers" || attempt === "day" || attempt === "shift") return this.withHours(option, attempt);
      return this.withOtherWay(option, attempt);
    });
  }

  /** The order passes no more lots than it must. */
  private first(): Option {
    const { stage, tried } = this.base;
    const ahead = alone(stage, tried.plan, this.aimedAt);
    const measures = this.aimedAt.map((order): Measure => ({ kind: "priority", order }));
    const [id] = this.aimedAt;
    const soonest = lookUp(ahead.ends, id);
    const slack = (lookUp(this.goals, id) - soonest) / (lookUp(tried.ends, id) - soonest);
    const leastBy = <Found extends Tried | undefined>(place: (slack: number) => Found): Found => {
      for (const share of !this.isForAll && slack > WORTHWHILE ? [0.9, 0.5] : []) {
        const found = place(share * slack);
        if (!found || this.lateness({ tried: found }) === 0) return found;
      }
      return place(0);
    };
    const queued = leastBy((own) => putFirst(stage, tried.plan, ahead, own));
    const harmOf = ({ plan }: Tried): number => plan.objective - tried.plan.objective;
    const isMild = harmOf(queued) <= MILD * Math.abs(tried.plan.objective);
    const laid = isMild ? undefined : attempted(() => leastBy((own) => layFirst(stage, tried.plan, ahead, own)));
    const isBetter =
      laid &&
      harmOf(laid) < harmOf(queued) &&
      this.lateness({ tried: laid }) <= this.lateness({ tried: queued }) &&
      !breaksAnything(laid, queued);
    return { measures, stage, tried: isBetter ? laid : queued };
  }

  private withOtherWay(option: Option, kind: OrderKind): Option | undefined {
    const isRerouted = (id: string): boolean =>
      option.measures.some((own) => own.kind === "routing" && own.order === id);
    const ofOrders = this.aimedAt
      .filter((id) => !isRerouted(id))
      .map((id) => waysFor(option.stage, option.tried, id, kind));
    // With one try only, all steps overlap.
    const isLastOnly = kind === "overlap" && this.tries.ways === 1;
    const ways = Array.from({ length: this.tries.ways }, (_, at) =>
      ofOrders.flatMap((own) => own.at(isLastOnly ? -1 : at) ?? []),
    );
    let best: Option | undefined;
    for (const way of ways.filter(({ length }) => length > 0)) {
      const next = attempted(() => this.laidAnew(option, way));
      if (next && this.saved(next, best ?? option) > TOLERANCE) best = next;
      if (best && this.lateness(best) === 0) break;
    }
    return best;
  }

  /** New lots go into the gaps, or first if their order does. */
  private laidAnew(option: Option, way: readonly Measure[]): Option | undefined {
    const measures = [...option.measures, ...way];
    const stage = this.stageFor(measures);
    const start = startFor(stage, option.tried.plan, way);
    if (!isFirst(option)) return { measures, stage, tried: stage.time(start) };
    const ahead = alone(stage, start, this.aimedAt);
    const isPromising = this.isForAll || this.isWorthwhile({ measures, stage, tried: ahead }, option);
    return isPromising ? { measures, stage, tried: putFirst(stage, start, ahead) } : undefined;
  }

  private withDeliveries(option: Option): Option | undefined {
    const deliveries = earlierDeliveries(this.twin.plant.shop, this.linksIn(option), this.soonest);
    return deliveries.length > 0 ? this.retimed(option, deliveries) : undefined;
  }

  /** More hours in one place move the hold-up to another, so they are added a few times. */
  private withHours(option: Option, hours: Hours): Option | undefined {
    const given = option.measures.filter((own) => own.kind === "overtime");
    let [last, taken] = [option, [] as Overtime[]];
    let best: { option: Option; taken: Overtime[] } | undefined;
    for (let round = 0; round < this.tries.rounds && this.lateness(last) > 0; round++) {
      const more = moreHours(this.twin.plant.shop, hours, this.linksIn(last), [...given, ...taken], this.soonest);
      if (more.length === 0) break;
      taken = joined([...taken, ...more]);
      last = this.retimed(option, taken);
      const saved = this.saved(last, best?.option ?? option);
      const isEnough = this.lateness(last) === 0 || saved > WORTHWHILE * this.saved(last, option);
      if (saved > TOLERANCE && isEnough) best = { option: last, taken };
    }
    return best && this.trimmed(option, best.taken, best.option);
  }

  /** Does without the hours that nobody works, and then without each day and each worker that the gain does not need. */
  private trimmed(option: Option, given: Overtime[], withAll: Option): Option {
    let [taken, kept] = [given, withAll];
    let tries = this.tries.trims;
    const size = (all: readonly Overtime[]): number => sum(all, (own) => own.for.length);
    const tryOut = (less: Overtime[]): void => {
      if (less.length === 0 || size(less) === size(taken) || tries-- <= 0) return;
      const next = this.retimed(option, less);
      const allowed = this.lateness(withAll) > 0 ? WORTHWHILE * this.saved(withAll, option) : 0;
      if (this.saved(withAll, next) <= allowed) [taken, kept] = [less, next];
    };
    tryOut(workedOf(taken, withAll));
    for (const day of taken) tryOut(taken.filter((own) => own !== day));
    for (const { from, for: workers } of taken.filter(({ offer }) => offer === undefined)) {
      for (const id of workers) {
        const less = taken.map((own) =>
          own.from === from && !own.offer ? { ...own, for: own.for.filter((other) => other !== id) } : own,
        );
        tryOut(less.filter((own) => own.for.length > 0));
      }
    }
    return kept;
  }

  private retimed(option: Option, more: readonly Measure[]): Option {
    const measures = [...option.measures, ...more];
    const stage = this.stageFor(measures);
    return { measures, stage, tried: stage.time(option.tried.plan) };
  }

  private linksIn({ stage, tried }: Option): Link[] {
    const chains = new Chains(stage, tried);
    const late = [...this.goals].filter(([id, goal]) => beyond(tried.ends.get(id) ?? 0, goal) > 0);
    return late.slice(0, MOST_AIMED_AT).flatMap(([id]) => chains.of(id));
  }

  /** Lets a search win back what the other orders have lost, while the late ones keep what they need. */
  private softened(option: Option): Option {
    const { base } = this;
    const { stage, tried } = option;
    const helped = [...this.goals].filter(([id]) => (tried.ends.get(id) ?? Infinity) < lookUp(base.tried.ends, id));
    const dates = new Map(helped.map(([id, goal]) => [id, Math.max(goal, lookUp(tried.ends, id))]));
    const found = attempted(() => stage.search(tried.plan, dates, new Map([...base.tried.ends, ...dates])));
    // What else it bought would be another remedy.
    if (!found || purchasesIn(found, tried).length > 0) return option;
    return this.lateness({ tried: found }) <= this.lateness(option) + TOLERANCE ? { ...option, tried: found } : option;
  }
}

/** Whether a plan misses a deadline, lag or limit that another keeps, misses a deadline by more, or sets an order aside. */
export function breaksAnything(tried: Tried, base: Tried): boolean {
  const known = byId(base.alerts);
  return tried.alerts.some(({ id, kind, subject }) => {
    const isLater = (tried.ends.get(subject) ?? 0) > (base.ends.get(subject) ?? Infinity) + TOLERANCE;
    return !known.has(id) || (kind === "deadline" && isLater);
  });
}

/** The offers that one plan buys and another does not. */
export function purchasesIn({ plan }: Tried, against: Tried): string[] {
  return plan.overtime?.filter((id) => !against.plan.overtime?.includes(id)) ?? [];
}

/** Turns and steps that are changed by hand need not have any plan. Such a measure is simply none. */
export function attempted<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof TypeError || error instanceof RangeError) throw error;
    return undefined;
  }
}

function beyond(end: number, goal: number): number {
  return end > goal + TOLERANCE ? end - goal : 0;
}

function isFirst({ measures }: Option): boolean {
  return measures.some(({ kind }) => kind === "priority");
}

/** The plan without the lots and routings that these measures replace. Lots that only overlap keep their turns. */
function startFor({ request }: Stage, plan: Decisions, way: readonly Measure[]): Decisions {
  const kinds = new Map(way.flatMap((own) => ("order" in own ? [[own.order, own.kind]] : [])));
  const fixed = byId(request.situation.fixed.lots);
  const lots = plan.lots.filter(({ id, order }) => fixed.has(id) || (kinds.get(order) ?? "overlap") === "overlap");
  const kept = byId(lots);
  const routings = plan.routings && Object.fromEntries(Object.entries(plan.routings).filter(([id]) => !kinds.has(id)));
  return { ...plan, routings, lots, flows: plan.flows.filter(({ to }) => kept.has(to)) };
}

/** The overtime without those who would stand idle in it. */
function workedOf(taken: readonly Overtime[], { stage, tried: { plan } }: Option): Overtime[] {
  const spells = [
    ...plan.lots.map(({ machine, setupStart, end }) => ({ worker: machine, from: setupStart, to: end })),
    ...(plan.staffing ?? []).map(({ resource, from, to }) => ({ worker: resource, from, to })),
  ];
  return taken.flatMap((own) => {
    const works = (id: string): boolean => spells.some((spell) => spell.worker === id && overlaps(spell, own));
    if (own.offer) return [...lookUp(stage.shop.overtime.offers.byId, own.offer).workers].some(works) ? [own] : [];
    return own.for.some(works) ? [{ ...own, for: own.for.filter(works) }] : [];
  });
}
