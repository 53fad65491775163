import { Random } from "#model/random";
import { isCertain } from "#simulation/luck";
import { tell } from "../alerts.js";
import type { Plant } from "../plant.js";
import type { ReplanRequest } from "../rolling/situation.js";
import { runToEnd } from "../runs/run-to-end.js";
import type { ClosedOrder, PlantState } from "../state.js";
import { Twin } from "../twin.js";
import type { Fork } from "./fork.js";

/**
 * The first plan, and the one that meets new master data or another policy, get this many replans' effort. After a poor first plan, any cause
 * to replan would look like a gain.
 */
const THOROUGH = 5;
/** A run that stops this share after a moment has done all that happens at it. */
const INSTANT = 1e-12;

/** The baseline or the variant of one run of a what-if. */
export class Side {
  readonly closed: ClosedOrder[] = [];
  /** The orders that `simulation.demand` has created. */
  readonly generated = new Set<string>();
  /** When it has replanned for news that was not the floor's luck, once for each replan. */
  readonly chances: number[] = [];
  twin: Twin;

  constructor(
    readonly plant: Plant,
    private readonly fork: Fork,
    private readonly effort: number,
    time: number = plant.state.time,
  ) {
    this.twin = this.twinAt(time);
  }

  /** One that has had the same past, and goes its own way from here. */
  copy(): Side {
    const copy = new Side(this.twin.copy().plant, this.fork, this.effort, this.twin.time);
    for (const own of this.closed) copy.closed.push(own);
    for (const id of this.generated) copy.generated.add(id);
    return copy;
  }

  /** Call it after changing the plant behind its twin's back. */
  resume(): Twin {
    return (this.twin = this.twinAt(this.twin.time));
  }

  /** Lets all happen that is due before then. */
  runTo(time: number): void {
    if (time <= this.twin.time) return;
    if (!this.plant.state.plan) this.runThrough(this.twin.time, THOROUGH * this.effort);
    this.run(time, this.effort);
  }

  /** Runs to the end, and replans at least as often as the other side has the chance to, at the same moments. */
  finish(chances: readonly number[], isAnotherPlant: boolean): void {
    const parting = this.twin.time;
    for (const at of new Set([parting, ...chances])) {
      const effort = at === parting && isAnotherPlant ? THOROUGH * this.effort : this.effort;
      this.runThrough(at, effort);
      const count = (times: readonly number[]): number => times.filter((own) => own === at).length;
      for (let owed = count(chances) - count(this.chances); owed > 0; owed--) {
        tell(this.plant.state, "the other side replans", false);
        this.runThrough(at, effort);
      }
    }
    this.runTo(Infinity);
  }

  private runThrough(time: number, effort: number): void {
    this.run(time + INSTANT * (1 + time), effort);
    this.twin.time = Math.max(time, this.plant.state.time);
  }

  private run(until: number, effort: number): void {
    const { replayUntil, setAside } = this.fork;
    if (this.twin.time < replayUntil && replayUntil <= until) {
      runToEnd(this.twin, effort, replayUntil);
      forgetWear(this.plant.state, replayUntil);
      this.resume();
    }
    runToEnd(this.twin, effort, until, until === Infinity ? setAside : []);
  }

  private twinAt(time: number): Twin {
    const { from, replayUntil, lastArrival } = this.fork;
    const twin = new FairTwin(this.plant, time < replayUntil, this.chances);
    twin.watcher = (event, own) => {
      if (event.type === "order.created" && event.data.generated) this.generated.add(event.data.id);
      if (own && own.at >= from) this.closed.push(own);
    };
    return Object.assign(twin, { time, lastArrival });
  }
}

/** A twin whose planner has the same luck on both sides, and is not called where a settled one would sleep. */
class FairTwin extends Twin {
  /** Whether the plan of that entry is as good as it will get without news. */
  private settled = { planSeq: -1, isSettled: false };

  constructor(
    plant: Plant,
    replaysFailures: boolean,
    private readonly chances: number[],
  ) {
    super(plant, undefined, replaysFailures);
  }

  override get nextReplan(): number {
    const { news, planSeq } = this.state;
    if (planSeq !== this.settled.planSeq) this.settled = { planSeq, isSettled: isSettled(this.state) };
    return news.length === 0 && this.settled.isSettled ? Infinity : super.nextReplan;
  }

  override replanRequest(): ReplanRequest {
    const request = super.replanRequest();
    const { news, generated } = this.state;
    const isByDemand = generated.count > 0 && generated.at === this.time;
    if (!isByDemand && news.some(({ isDrift }) => !isDrift)) this.chances.push(this.time);
    // A replan adds the number of entries to its seed, and that differs between the sides.
    return { ...request, seed: new Random(request.seed, "replan", this.time).below(2 ** 30) - request.basis };
  }
}

/** On a certain floor, time alone tells the planner nothing new about a plan that it has seen whole. */
function isSettled({ plan, scenario, rolling, alerts, lots }: PlantState): boolean {
  if (!plan || !isCertain(scenario)) return false;
  const isOpen = [...alerts.values()].some(({ kind }) => kind === "machine-down" || kind === "unplannable");
  return !isOpen && [...lots.values()].every(({ start }) => start <= plan.at + rolling.horizon);
}

/** Lifetimes are exponential, so a machine that has lasted so far is as good as new. */
export function forgetWear({ machines }: PlantState, now: number): void {
  for (const machine of machines.values()) {
    const isBusy = machine.state === "setup" || machine.state === "running";
    machine.busyAtRepair = machine.timeIn.setup + machine.timeIn.running + (isBusy ? now - machine.since : 0);
  }
}
