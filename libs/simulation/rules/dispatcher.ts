import { isIn } from "#model/machine";
import { releaseOf } from "#model/order";
import { runTime, type Mode } from "#model/product";
import { bindingLags } from "#model/work";
import { takesLot } from "#planner/schedule/options";
import { startToEndAt } from "#planner/capacity/placement";
import { ofLot, type LotHappening } from "../happenings.js";
import type { LinkedLot, LinkedMachine } from "../linked.js";
import { earliestTimes, type Times } from "../placing.js";
import { mayShare } from "../progress.js";
import { modeAt, type FloorTransfer, type Site } from "../state.js";
import { transitFrom } from "../transport.js";
import type { Waits } from "../waits.js";
import { waitingFor, type PriorityRule, type Waiting } from "./priority.js";
import { WaitingLots } from "./waiting-lots.js";

/** Keeps the lots that wait for each machine, and lets a free machine take the best of them. */
export class Dispatcher {
  /** By the machine's index. */
  private readonly waiting: readonly WaitingLots[];

  constructor(
    private readonly site: Site,
    private readonly machines: readonly LinkedMachine[],
    private readonly rule: PriorityRule,
    private readonly waits: Waits,
    private readonly onWaiting: (machine: LinkedMachine) => void,
  ) {
    this.waiting = site.shop.machines.map(() => new WaitingLots(rule));
  }

  /**
   * Offers an unassigned lot to its machines, once all its material is made, any that was sent ahead is there, and
   * the orders that it waits for are complete. If only time still holds it back, this says when to ask again.
   */
  consider(linked: LinkedLot): LotHappening | undefined {
    const { lot, sources } = linked;
    let since = lot.setupStart;
    for (let at = 0; at < sources.length; at++) {
      const source = sources[at].lot;
      const { transfers } = lot.inflows[at];
      if (source.phase !== "finished" || !transfers.every(hasArrived)) return;
      since = Math.max(since, transfers.length > 0 ? transfers[0].arrive : source.end);
    }
    if (linked.isOffered) return;
    const { mode: suggested, owner } = linked;
    const { machines } = this;
    since = Math.max(since, releaseOf(owner.order), this.waits.until(linked), this.afterLags(linked, suggested));
    if (since === Infinity) return;
    if (since > this.site.state.time) return ofLot("lot.waiting", since, machines[suggested.machine.index].own, linked);
    linked.isOffered = true;
    if (lot.bound) return void this.offer(linked, suggested, since);
    for (const mode of suggested.step.modes.values()) if (takesLot(mode, lot.quantity)) this.offer(linked, mode, since);
  }

  private offer(linked: LinkedLot, mode: Mode, since: number): void {
    this.waiting[mode.machine.index].add(waitingFor(this.rule, linked, mode, since));
    this.onWaiting(this.machines[mode.machine.index]);
  }

  mayTake({ machine, own: { state, active, queue } }: LinkedMachine): boolean {
    if (queue.length > 0 || this.waiting[machine.index].isEmpty) return false;
    return state === "idle" || (state === "running" && active.length > 0 && machine.kind === "shared");
  }

  /** The best waiting lot that fits; for a batch machine, with as many of the next best as go into its load. */
  choose(linked: LinkedMachine): LotHappening | undefined {
    if (!this.mayTake(linked)) return undefined;
    const { time } = this.site.state;
    const { end } = this.site.shop.clock;
    const waiting = this.waiting[linked.machine.index];
    let load = linked.machine.kind === "single" ? waiting.best(time) : this.loadOf(linked, waiting.ranked(time));
    if (load.length === 0) return undefined;
    let times = this.timesOf(load, linked);
    if (times.end >= end) {
      // What it could never finish, before a block without end or its last shift, is left to other machines.
      const canEnd = (next: Waiting): boolean => this.timesOf([next], linked).end < end;
      load = this.loadOf(linked, waiting.ranked(time).filter(canEnd));
      if (load.length === 0) return undefined;
      times = this.timesOf(load, linked);
    }
    let first: LotHappening | undefined;
    for (let at = load.length - 1; at >= 0; at--) {
      first = ofLot("lot.taken", time, linked.own, load[at].linked, first);
      first.times = times;
    }
    return first;
  }

  private loadOf({ machine: { kind }, lots: active }: LinkedMachine, ranked: readonly Waiting[]): Waiting[] {
    const inside = active.map((linked) => ({ linked, mode: linked.mode }));
    const fits = (lots: readonly Pick<Waiting, "linked" | "mode">[]): boolean =>
      mayShare(lots.map(({ linked, mode }) => ({ mode, quantity: linked.lot.quantity })));
    const best = kind === "shared" ? ranked.find((next) => fits([...inside, next])) : ranked[0];
    if (!best) return [];
    const load = [best];
    for (const next of kind === "batch" ? ranked.slice(1) : [])
      if (lastEquallyLong([...load, next]) && fits([...load, next])) load.push(next);
    return load;
  }

  private timesOf(load: readonly Waiting[], { own }: LinkedMachine): Times {
    let earliest = this.site.state.time;
    let ready = 0;
    let length = 0;
    let pausable = true;
    for (const member of load) {
      earliest = Math.max(earliest, releaseOf(member.linked.owner.order));
      ready = Math.max(ready, this.readyAt(member));
      length = Math.max(length, member.run);
      pausable &&= member.mode.pausable;
    }
    return earliestTimes(load[0].mode, length, pausable, own, earliest, Math.max(earliest, ready));
  }

  /** When fetched material is there, and the least lags are over. */
  private readyAt({ linked, mode }: Waiting): number {
    const { shop, state } = this.site;
    const { lot, sources } = linked;
    let ready = this.afterLags(linked, mode);
    for (let at = 0; at < sources.length; at++) {
      if (lot.inflows[at].transfers.length === 0)
        ready = Math.max(ready, state.time + transitFrom(shop, sources[at], mode.machine));
    }
    return ready;
  }

  private afterLags(linked: LinkedLot, mode: Mode): number {
    return linked.product.lags.length === 0 ? 0 : this.afterAllLags(linked, mode);
  }

  private afterAllLags({ lot, owner: { order, lots }, product: { lags } }: LinkedLot, mode: Mode): number {
    let ready = 0;
    for (const lag of bindingLags(order, lags)) {
      if (lag.to !== mode.step || lag.min === -Infinity || !isIn(mode.machine, lag.toMachine)) continue;
      for (const other of lots) {
        if (other.step !== lag.from.id || other.phase !== "finished") continue;
        const isJoined =
          lot.inflows.some(({ from }) => from === other.id) && isIn(modeAt(this.site, other).machine, lag.fromMachine);
        if (lag.level === "flow" && !isJoined) continue;
        const time = other[lag.fromMoment] + lag.min;
        ready = Math.max(
          ready,
          lag.toMoment === "start" ? time : startToEndAt(mode.machine, runTime(mode, lot.quantity), time),
        );
      }
    }
    return ready;
  }
}

function hasArrived({ phase }: FloorTransfer): boolean {
  return phase === "arrived";
}

function lastEquallyLong(load: readonly Waiting[]): boolean {
  const length = Math.max(...load.map(({ run }) => run));
  return load.every(
    ({ run, mode }) =>
      run > 0 &&
      length <= Math.max(run, mode.maxTime) &&
      (mode.pausable || length <= mode.machine.calendar.longestStretch),
  );
}
