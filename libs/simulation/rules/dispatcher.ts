import { releaseOf } from "#model/order";
import type { Mode } from "#model/product";
import { formsLoad } from "#planner/capacity/company";
import { runsLoads } from "#planner/capacity/kinds";
import type { Occupancy } from "#planner/capacity/occupancy";
import { takesLot } from "#planner/schedule/options";
import { ofLot, type LotHappening } from "../happenings.js";
import type { Holdings } from "../holdings.js";
import type { LinkedLot, LinkedMachine } from "../linked.js";
import type { FloorTransfer, Site } from "../state.js";
import type { Waits } from "../waits.js";
import { Contest, isFree } from "./contest.js";
import { isDemanding, modesOpenTo, Thrift } from "./modes.js";
import { waitingFor, type PriorityRule, type Waiting } from "./priority.js";
import { Prospects } from "./prospects.js";
import { WaitingLots } from "./waiting-lots.js";

/** Keeps the lots that wait for each machine, and lets a free machine take the best of them. */
export class Dispatcher {
  /** Decides for the machines that demanding lots wait for. The others choose by themselves. */
  readonly contest: Contest;
  /** By the machine's index. */
  private readonly waiting: readonly WaitingLots[];
  private readonly prospects: Prospects;
  private readonly thrift: Thrift;

  constructor(
    private readonly site: Site,
    private readonly machines: readonly LinkedMachine[],
    private readonly occupancy: Occupancy,
    holdings: Holdings,
    private readonly rule: PriorityRule,
    private readonly waits: Waits,
    private readonly onWaiting: (machine: LinkedMachine) => void,
  ) {
    this.waiting = site.shop.machines.map(() => new WaitingLots(rule));
    this.prospects = new Prospects(site, occupancy);
    this.thrift = new Thrift(site);
    this.contest = new Contest(site, rule, this.waiting, this.prospects, holdings, this.thrift);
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
    since = Math.max(
      since,
      releaseOf(owner.order),
      this.waits.until(linked),
      this.prospects.afterLags(linked, suggested),
    );
    if (since === Infinity) return;
    if (since > this.site.state.time) return ofLot("lot.waiting", since, machines[suggested.machine.index].own, linked);
    linked.isOffered = true;
    if (isDemanding(suggested.step)) return void this.enter(linked, since);
    if (lot.bound) return void this.offer(linked, suggested, since);
    for (const mode of suggested.step.modes.values()) if (takesLot(mode, lot.quantity)) this.offer(linked, mode, since);
  }

  private offer(linked: LinkedLot, mode: Mode, since: number): void {
    this.waiting[mode.machine.index].add(waitingFor(this.rule, linked, mode, since));
    this.onWaiting(this.machines[mode.machine.index]);
  }

  private enter(linked: LinkedLot, since: number): void {
    const modes = modesOpenTo(linked.lot, linked.mode);
    for (const mode of modes) {
      const worthFrom = this.thrift.worthFrom(linked, mode, modes, since);
      this.waiting[mode.machine.index].addDemanding(waitingFor(this.rule, linked, mode, since, worthFrom));
      this.contest.machines.add(this.machines[mode.machine.index]);
    }
  }

  /** Whether a machine can choose a lot by itself now. */
  mayTake(linked: LinkedMachine): boolean {
    const waiting = this.waiting[linked.machine.index];
    return isFree(linked, this.site.state.time) && !waiting.isEmpty && !waiting.isDemanding;
  }

  /** The lot that wins the contest now, if any can be taken. */
  award(now: number): LotHappening | undefined {
    const { contest } = this;
    for (const linked of contest.machines) {
      if (this.waiting[linked.machine.index].isDemanding) continue;
      contest.machines.delete(linked);
      this.onWaiting(linked);
    }
    const bid = contest.look(now);
    return bid && this.taken(bid.machine, bid.load);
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
    this.prospects.place(load, this.site.state.time);
    return this.taken(linked, load);
  }

  private loadOf(ranked: readonly Waiting[]): Waiting[] {
    const load = ranked.slice(0, 1);
    if (load.length === 0 || !runsLoads(load[0].mode.machine)) return load;
    for (const next of ranked.slice(1)) {
      load.push(next);
      if (!formsLoad(load)) load.pop();
    }
    return load;
  }

  /** The machine takes the load that was placed last. */
  private taken({ own }: LinkedMachine, load: readonly Waiting[]): LotHappening | undefined {
    let first: LotHappening | undefined;
    for (let at = load.length - 1; at >= 0; at--) {
      first = ofLot("lot.taken", this.site.state.time, own, load[at].linked, first);
      first.times = this.prospects.times;
      first.mode = load[at].mode.index;
    }
    return first;
  }

  private canEnd(load: readonly Waiting[]): boolean {
    return this.prospects.canEnd(load, this.site.state.time);
  }
}

function hasArrived({ phase }: FloorTransfer): boolean {
  return phase === "arrived";
}
