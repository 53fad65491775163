import { isWorking, workBetween } from "#model/calendar";
import { cached, countUpTo, groupBy, least, sum } from "#model/collections";
import { mergeIntervals, type Interval } from "#model/interval";
import { takenBy, type Material } from "#model/material";
import { hasSupplies } from "#model/product";
import { nextTurn, type Need, type Skill } from "#model/resource";
import { NOISE, TOLERANCE } from "#model/tolerance";
import { holdsOne } from "#planner/capacity/kinds";
import type { FloorLot } from "#simulation/state";
import type { Cause, Explanation, Stretch } from "../analysis/explanation.js";
import type { Plant } from "../plant.js";
import type { PlantState } from "../state.js";
import { allOrders, claimsOf, hasStarted, jobsOf, type Claim, type Job } from "./jobs.js";
import { coveredFrom, drawsOf, type Draw } from "./projection.js";
import { isWithin, presentWith, sharePeople } from "./skills.js";

// Which of a lot's waits, and pauses, are for people, tools or stock, and not for its machine.

type Lack = Pick<Stretch, "cause" | "lacking" | "arrives">;

const KINDS: Partial<Record<Cause, Explanation["lacks"][number]["kind"]>> = {
  waitingForCrew: "crew",
  waitingForTool: "tool",
  waitingForStock: "material",
};

const known = new WeakMap<PlantState, { seq: number; rivals: Rivals }>();

/** Undefined for a plant without resources and materials. */
export function rivalsIn(plant: Plant): Rivals | undefined {
  return plant.shop.supplies.isEmpty ? undefined : rivalsOf(plant);
}

export function rivalsOf({ shop, state }: Plant): Rivals {
  let own = known.get(state);
  if (own?.seq !== state.seq) known.set(state, (own = { seq: state.seq, rivals: new Rivals({ shop, state }) }));
  return own.rivals;
}

export function lacksIn(stretches: readonly Stretch[]): Explanation["lacks"] {
  const groups = groupBy(stretches, ({ cause, lacking }) => `${cause} ${lacking}`);
  return [...groups.values()]
    .flatMap((own) => {
      const last = own[own.length - 1];
      const [kind, id] = [KINDS[last.cause], last.lacking];
      return kind && id
        ? [{ kind, id, time: sum(own, ({ from, to }) => to - from), until: last.arrives ?? last.to }]
        : [];
    })
    .sort((a, b) => b.time - a.time);
}

/** What all the lots that a plant knows have of its machines, people, tools and stock. */
class Rivals {
  /** By machine that holds one lot: the rising times at which it is taken and left, in turn. */
  private readonly turns = new Map<string, number[]>();
  private readonly claims = new Map<Skill, Claims>();
  private readonly draws = new Map<FloorLot, Map<Material, Draw>>();

  constructor(private readonly plant: Plant) {
    const jobs = jobsOf(plant.shop, allOrders(plant.state));
    const holders = jobs.filter(({ mode }) => holdsOne(mode.machine));
    for (const [machine, own] of groupBy(holders, ({ lot }) => lot.machine)) {
      const spans = mergeIntervals(own.map(({ lot }) => ({ from: lot.setupStart, to: lot.end })));
      this.turns.set(
        machine,
        spans.flatMap(({ from, to }) => [from, to]),
      );
    }
    for (const [skill, own] of groupBy(jobs.flatMap(claimsOf), (claim) => claim.skill))
      this.claims.set(skill, new Claims(own));
    for (const [material, own] of drawsOf(plant, jobs))
      for (const draw of own) cached(this.draws, draw.lot, () => new Map()).set(material, draw);
  }

  /** A lot's stretches, with the true cause where that is a lack. */
  withLacks(job: Job, stretches: readonly Stretch[]): readonly Stretch[] {
    const { lot, mode } = job;
    if (!hasSupplies(mode)) return stretches;
    const stock = this.stockFor(job);
    const found: Stretch[] = [];
    // Backwards, since a gap that is too short for the lot is lost to whatever ends it.
    let later: Lack | undefined;
    for (const stretch of stretches.toReversed()) {
      const { cause } = stretch;
      const isOpen = cause === "waitingForMachine" || cause === "working" || cause === "setup";
      for (const part of isOpen ? this.partsOf(job, stretch, stock?.at).reverse() : [stretch]) {
        const time = (part.from + part.to) / 2;
        let lack: Lack | undefined;
        if (cause === "waitingForMachine") lack = later = this.whyWaiting(job, time, stock) ?? later;
        else if (cause === "setup") lack = absentFrom(mode.setupNeeds, time) ?? this.whyReady(job, time, stock);
        else if (cause === "working" && mode.pausable && time >= lot.start) lack = absentFrom(mode.runNeeds, time);
        const [own, next] = [{ ...stretch, ...part, ...lack }, found.at(-1)];
        if (next?.cause === own.cause && next.lacking === own.lacking) next.from = own.from;
        else found.push(own);
      }
    }
    return found.reverse();
  }

  isTaken(machine: string, time: number): boolean {
    return countUpTo(this.turns.get(machine) ?? [], time) % 2 === 1;
  }

  /** When the machine is next taken or left. */
  nextTurn(machine: string, time: number): number {
    const turns = this.turns.get(machine) ?? [];
    return turns[countUpTo(turns, time)] ?? Infinity;
  }

  /** The material that the lot has last, and whether it then starts at once. */
  private stockFor({ lot, mode }: Job): { id: string; at: number; isBinding: boolean } | undefined {
    const times = mode.uses.map((use) => {
      const { material } = use;
      const draw = this.draws.get(lot)?.get(material);
      const arrival = this.plant.state.ledgers.counts
        .get(material.id)
        ?.arrivals.findLast(({ at }) => at <= lot.start + TOLERANCE);
      const counted = arrival && arrival.before < takenBy(use, lot.quantity) - TOLERANCE ? arrival.at : -Infinity;
      return { id: material.id, at: Math.max(counted, draw ? coveredFrom(material, draw.total) : -Infinity) };
    });
    const last = times
      .filter(({ at }) => at > -Infinity && at <= lot.start + TOLERANCE)
      .sort((a, b) => b.at - a.at)
      .at(0);
    return last && { ...last, isBinding: workBetween(mode.calendar, last.at, lot.setupStart) <= TOLERANCE };
  }

  private whyWaiting({ lot, mode }: Job, time: number, stock: ReturnType<Rivals["stockFor"]>): Lack | undefined {
    const isSetUp = time >= lot.setupStart;
    const isTaken = !isSetUp && this.isTaken(lot.machine, time);
    if (stock && time < stock.at && (stock.isBinding || !isTaken))
      return { cause: "waitingForStock", lacking: stock.id, arrives: stock.at };
    if (isTaken) return absentFrom(mode.runNeeds, time) ?? { cause: "waitingForMachine" };
    const needs = [...(!isSetUp && lot.setupStart < lot.start ? mode.setupNeeds : []), ...mode.runNeeds];
    const lacks = (rivals: typeof isWithin) => (need: Need) =>
      this.claimed(need.skill, rivals, lot, time) + need.amount > presentWith(need.skill, time) + TOLERANCE;
    // People with several skills may be busy under another, though somebody else could have done that.
    return absentFrom(needs, time) ?? lackOf(needs.find(lacks(isWithin)) ?? needs.find(lacks(sharePeople)));
  }

  /** A planned setup lasts until its run starts, even if it is over long before. */
  private whyReady(job: Job, time: number, stock: ReturnType<Rivals["stockFor"]>): Lack | undefined {
    const { lot, mode } = job;
    const isOver =
      !hasStarted(lot) &&
      workBetween(mode.setupCalendar, lot.setupStart, time) > (lot.phase === "setup" ? lot.work : mode.setup);
    return isOver ? this.whyWaiting(job, time, stock) : undefined;
  }

  private claimed(skill: Skill, competes: typeof isWithin, lot: FloorLot, time: number): number {
    return sum(this.claims, ([other, claims]) => (competes(other, skill) ? claims.amountAt(time, lot) : 0));
  }

  /** A stretch, cut wherever the cause can change. */
  private partsOf({ lot, mode }: Job, { from, to, cause }: Stretch, stockAt = -Infinity): Interval[] {
    const needs = [...mode.setupNeeds, ...mode.runNeeds];
    const resources = [...new Set(needs.flatMap(({ skill }) => skill.resources))];
    const rivals = [...this.claims].filter(([other]) => needs.some(({ skill }) => sharePeople(other, skill)));
    const parts: Interval[] = [];
    for (let time = from, next; time < to; time = next) {
      const after = time + NOISE;
      const isFree = cause === "waitingForMachine" && (after >= lot.setupStart || !this.isTaken(lot.machine, after));
      next = Math.min(
        to,
        least(resources, (resource) => nextTurn(resource, time)),
        this.nextTurn(lot.machine, after),
        ...[stockAt, lot.setupStart].filter((edge) => edge > after),
        isFree ? least(rivals, ([, claims]) => claims.nextEdge(after)) : Infinity,
      );
      // Very large times leave no room for noise.
      if (next <= time) next = to;
      parts.push({ from: time, to: next });
    }
    return parts;
  }
}

/** All claims on one skill. */
class Claims {
  private readonly starts: number[];
  private readonly edges: number[];
  /** The latest end among the claims up to each. */
  private readonly reaches: number[];

  constructor(private readonly claims: Claim[]) {
    let reach = -Infinity;
    this.starts = claims.sort((a, b) => a.from - b.from).map(({ from }) => from);
    this.reaches = claims.map(({ to }) => (reach = Math.max(reach, to)));
    this.edges = claims.flatMap(({ from, to }) => [from, to]).sort((a, b) => a - b);
  }

  amountAt(time: number, but: FloorLot): number {
    let amount = 0;
    for (let at = countUpTo(this.starts, time) - 1; at >= 0 && this.reaches[at] > time; at--) {
      const claim = this.claims[at];
      if (claim.to > time && claim.lot !== but && isWorking(claim.calendar, time)) amount += claim.amount;
    }
    return amount;
  }

  nextEdge(time: number): number {
    return this.edges[countUpTo(this.edges, time)] ?? Infinity;
  }
}

function absentFrom(needs: readonly Need[], time: number): Lack | undefined {
  return lackOf(needs.find(({ skill, amount }) => !skill.isTool && presentWith(skill, time) < amount - NOISE));
}

function lackOf(need: Need | undefined): Lack | undefined {
  return need && { cause: need.skill.isTool ? "waitingForTool" : "waitingForCrew", lacking: need.skill.id };
}
