import { isWorking } from "#model/calendar";
import { formsLoad } from "#planner/capacity/company";
import { isWalkIn, runsLoads } from "#planner/capacity/kinds";
import type { Holdings } from "../holdings.js";
import type { LinkedLot, LinkedMachine } from "../linked.js";
import { ON_TIME } from "../progress.js";
import type { Site } from "../state.js";
import { costOf, type Thrift } from "./modes.js";
import type { PriorityRule, Waiting } from "./priority.js";
import type { Prospects } from "./prospects.js";
import { WaitingLots } from "./waiting-lots.js";

/** What a machine would take now, and when that would end. */
export interface Bid {
  readonly machine: LinkedMachine;
  readonly load: readonly Waiting[];
  readonly end: number;
}

/**
 * The choice among lots that need people, tools or materials, or have modes to choose from. The free machines compete
 * for those, so the best lot that can begin now on any of them goes first, in the way that ends soonest.
 */
export class Contest {
  /** After a look that found nothing to take: when time alone may change that. */
  nextLook = Infinity;
  /** The machines for which such lots wait. */
  readonly machines = new Set<LinkedMachine>();
  private now = 0.5;

  constructor(
    private readonly site: Site,
    private readonly rule: PriorityRule,
    /** By the machine's index. */
    private readonly waiting: readonly WaitingLots[],
    private readonly prospects: Prospects,
    private readonly holdings: Holdings,
    private readonly thrift: Thrift,
  ) {}

  /** The winner's times are the last that `prospects` has placed. */
  look(now: number): Bid | undefined {
    this.nextLook = Infinity;
    const free = [...this.machines].filter((machine) => isFree(machine, now));
    if (free.length === 0) return undefined;
    this.turnTo(now);
    free.sort((a, b) => a.machine.index - b.machine.index);
    const winner = this.best(free.flatMap((machine) => this.bidOf(machine) ?? []));
    if (winner) this.prospects.place(winner.load, now);
    this.holdings.clear();
    this.nextLook = Math.min(this.nextLook, this.holdings.nextExpiry);
    return winner;
  }

  /** A lot that waits, if none of them could ever run. Ask only of a floor on which nothing has been taken. */
  hopeless(now: number): LinkedLot | undefined {
    this.turnTo(now);
    const all = this.waiting.flatMap((own) => own.ranked(now, () => true));
    const hasHope = all.some((next) => this.thrift.affords([next]) && this.prospects.canEnd([next], now));
    this.holdings.clear();
    return hasHope ? undefined : all.at(0)?.linked;
  }

  private turnTo(now: number): void {
    this.now = now;
    this.holdings.ofTaken(now);
    this.thrift.forget();
  }

  private best(bids: readonly Bid[]): Bid | undefined {
    if (bids.length < 2) return bids.at(0);
    const leaders = new WaitingLots(this.rule);
    for (const { load } of bids) leaders.add(load[0]);
    const { linked } = leaders.best(this.now);
    return bids.filter(({ load }) => load[0].linked === linked).sort(soonestFirst)[0];
  }

  private bidOf(machine: LinkedMachine): Bid | undefined {
    const ranked = this.waiting[machine.machine.index].ranked(this.now, (next) => this.mayBegin(next, machine));
    const first = ranked.find((next) => this.beginsNow(next, machine));
    if (!first) return undefined;
    const [bid] = ranked
      .filter((next) => next.linked === first.linked && this.beginsNow(next, machine))
      .map((next) => ({ machine, load: [next], end: this.prospects.place([next], this.now).end }))
      .sort(soonestFirst);
    const { load } = bid;
    for (const next of runsLoads(machine.machine) ? ranked : []) {
      if (load.some(({ linked }) => linked === next.linked)) continue;
      load.push(next);
      if (!formsLoad(load) || !this.thrift.affords(load) || this.takeFrom(load) >= this.now + ON_TIME) load.pop();
    }
    return bid;
  }

  /** Most of the lots that wait were turned away at the last look, and need not be placed again. */
  private mayBegin(next: Waiting, { own }: LinkedMachine): boolean {
    const { refusal } = next;
    const stands =
      refusal?.easings === this.holdings.easings && refusal.lastEnd === own.lastEnd && refusal.family === own.family;
    return this.isDue(stands ? refusal.until : next.worthFrom) && this.thrift.affords([next]);
  }

  private beginsNow(next: Waiting, { own: { family, lastEnd } }: LinkedMachine): boolean {
    const until = this.takeFrom([next]);
    if (this.isDue(until)) return true;
    if (until < Infinity) next.refusal = { until, easings: this.holdings.easings, family, lastEnd };
    return false;
  }

  /** When a load has to be taken for its setup to begin as soon as it can, once its material is fetched. */
  private takeFrom(load: readonly Waiting[]): number {
    const { setupStart, end } = this.prospects.place(load, this.now);
    if (end >= this.site.shop.clock.end) return Infinity;
    const { calendar } = load[0].mode.machine;
    const lead = this.prospects.fetchTime;
    if (setupStart < this.now + lead + ON_TIME) return this.now;
    // Nothing is taken off shift, so what has to begin with a shift is sent for at the end of the one before.
    return calendar.startOf(Math.max(0, calendar.workAt(setupStart) - lead));
  }

  private isDue(time: number): boolean {
    if (time < this.now + ON_TIME) return true;
    this.nextLook = Math.min(this.nextLook, time);
    return false;
  }
}

function soonestFirst(a: Bid, b: Bid): number {
  const [[first], [second]] = [a.load, b.load];
  const saving = costOf(first.mode, first.quantity) - costOf(second.mode, second.quantity);
  return (
    a.end - b.end ||
    saving ||
    first.mode.machine.index - second.mode.machine.index ||
    first.mode.index - second.mode.index
  );
}

/** Whether a machine can take a lot. One that many can enter is open even while those inside wait for their people. */
export function isFree({ machine, own: { state, active, queue } }: LinkedMachine, now: number): boolean {
  if (queue.length > 0) return false;
  if (state === "idle") return true;
  if (active.length === 0 || !isWalkIn(machine)) return false;
  return state === "running" || (state === "off-shift" && isWorking(machine.calendar, now));
}
