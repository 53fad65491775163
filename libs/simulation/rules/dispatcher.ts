import { isIn } from "#model/machine";
import { releaseOf } from "#model/order";
import { runTime, type Mode } from "#model/product";
import { bindingLags } from "#model/work";
import { formsLoad } from "#planner/capacity/company";
import { isWalkIn, runsLoads } from "#planner/capacity/kinds";
import type { Occupancy } from "#planner/capacity/occupancy";
import { startToEndAt, type Times } from "#planner/capacity/placement";
import { takesLot } from "#planner/schedule/options";
import { ofLot, type LotHappening } from "../happenings.js";
import type { LinkedLot, LinkedMachine } from "../linked.js";
import { modeAt, type FloorTransfer, type Site } from "../state.js";
import { transitFrom } from "../transport.js";
import type { Waits } from "../waits.js";
import { waitingFor, type PriorityRule, type Waiting } from "./priority.js";
import { WaitingLots } from "./waiting-lots.js";

/** Keeps the lots that wait for each machine, and lets a free machine take the best of them. */
export class Dispatcher {
  /** By the machine's index. */
  private readonly waiting: readonly WaitingLots[];
  /** Those of the load that was taken last. */
  private readonly times: Times = { setupStart: 0.5, start: 0.5, end: 0.5 };

  constructor(
    private readonly site: Site,
    private readonly machines: readonly LinkedMachine[],
    private readonly occupancy: Occupancy,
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
    const isOpen = state === "idle" || (state === "running" && active.length > 0 && isWalkIn(machine));
    return isOpen && queue.length === 0 && !this.waiting[machine.index].isEmpty;
  }

  /** The best waiting lot that its capacities have room for; in a load, with as many of the next best as go into it. */
  choose(linked: LinkedMachine): LotHappening | undefined {
    if (!this.mayTake(linked)) return undefined;
    const waiting = this.waiting[linked.machine.index];
    if (!runsLoads(linked.machine)) {
      // Mostly the best will do, and the others need no ranking.
      const load = [waiting.best(this.site.state.time)];
      if (load[0].run > 0 && this.canEnd(load)) return this.taken(linked, load);
    }
    return this.chooseAmong(linked, waiting);
  }

  private chooseAmong(linked: LinkedMachine, waiting: WaitingLots): LotHappening | undefined {
    const ranked = waiting.ranked(this.site.state.time, (next) => this.occupancy.hasRoom(next));
    let load = this.loadOf(ranked);
    // What it could never finish, before a block without end or its last shift, is left to other machines.
    if (load.length > 0 && !this.canEnd(load)) load = this.loadOf(ranked.filter((next) => this.canEnd([next])));
    if (load.length === 0) return undefined;
    this.place(load);
    return this.taken(linked, load);
  }

  private loadOf(ranked: readonly Waiting[]): Waiting[] {
    const load = ranked.slice(0, 1);
    if (load.length === 0 || !runsLoads(load[0].mode.machine)) return load;
    for (const next of ranked.slice(1)) {
      load.push(next);
      const isShort = this.occupancy.rivals(next.mode).length > 0 && this.place(load).start === Infinity;
      if (isShort || !formsLoad(load)) load.pop();
    }
    return load;
  }

  /** The machine takes the load that was placed last. */
  private taken({ own }: LinkedMachine, load: readonly Waiting[]): LotHappening | undefined {
    let first: LotHappening | undefined;
    for (let at = load.length - 1; at >= 0; at--) {
      first = ofLot("lot.taken", this.site.state.time, own, load[at].linked, first);
      first.times = this.times;
    }
    return first;
  }

  private canEnd(load: readonly Waiting[]): boolean {
    return this.place(load).end < this.site.shop.clock.end;
  }

  private place(load: readonly Waiting[]): Times {
    let earliest = this.site.state.time;
    let ready = 0;
    let length = 0;
    for (let at = 0; at < load.length; at++) {
      earliest = Math.max(earliest, releaseOf(load[at].linked.owner.order));
      ready = Math.max(ready, this.readyAt(load[at]));
      length = Math.max(length, load[at].run);
    }
    const { times } = this;
    const found = this.occupancy.earliest(load, length, earliest, Math.max(earliest, ready));
    times.setupStart = found.setupStart;
    times.start = found.start;
    times.end = found.end;
    return times;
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
          lag.toMoment === "start" ? time : startToEndAt(mode, runTime(mode, lot.quantity), time),
        );
      }
    }
    return ready;
  }
}

function hasArrived({ phase }: FloorTransfer): boolean {
  return phase === "arrived";
}
