import { lookUp, sum } from "#model/collections";
import { isIn, type Machine } from "#model/machine";
import { releaseOf } from "#model/order";
import { runTime } from "#model/product";
import { productOf } from "#model/shop";
import { bindingLags } from "#model/work";
import { modesFor } from "#planner/schedule/options";
import { startToEndAt } from "#planner/capacity/placement";
import { transitTime } from "../apply.js";
import { Heap } from "../heap.js";
import { earliestTimes, type Times } from "../placing.js";
import { mayShare } from "../progress.js";
import { refTo, type Report, type Upcoming } from "../reports.js";
import { modeAt, type FloorLot, type FloorMachine, type Site } from "../state.js";
import type { Waits } from "../waits.js";
import { isAhead, priorityOf, urgency, type PriorityRule, type Waiting } from "./priority.js";

/** Keeps the lots that wait for each machine, and lets a free machine take the best of them. */
export class Dispatcher {
  /** By machine id. A lot that another machine has taken stays until it comes to the top. */
  private readonly waiting: Map<string, Heap<Waiting>>;
  /** The lots that have been offered and not yet taken. */
  private readonly known = new Set<FloorLot>();

  constructor(
    private readonly site: Site,
    private readonly rule: PriorityRule,
    private readonly waits: Waits,
    private readonly onWaiting: (machine: string) => void,
  ) {
    this.waiting = new Map(site.shop.machines.map(({ id }) => [id, new Heap(isAhead)]));
  }

  /**
   * Offers an unassigned lot to its machines, once all its material is made, any that was sent ahead is there, and
   * the orders that it waits for are complete. If only time still holds it back, this says when to ask again.
   */
  consider(lot: FloorLot): Upcoming | undefined {
    const { state } = this.site;
    let since = lot.setupStart;
    for (const { from, transfers } of lot.inflows) {
      const source = lookUp(state.lots, from);
      if (source.phase !== "finished" || transfers.some(({ phase }) => phase !== "arrived")) return;
      since = Math.max(since, transfers[0]?.arrive ?? source.end);
    }
    if (this.known.has(lot)) return;
    const { order } = lookUp(state.orders, lot.order);
    const suggested = modeAt(this.site, lot);
    since = Math.max(since, releaseOf(order), this.waits.until(lot), this.afterLags({ lot, order, mode: suggested }));
    if (since === Infinity) return;
    if (since > state.time) return { time: since, reports: [{ type: "lot.waiting", data: refTo(lot) }] };
    this.known.add(lot);
    for (const mode of lot.bound ? [suggested] : modesFor(suggested.step, lot.quantity)) {
      lookUp(this.waiting, mode.machine.id).push({
        lot,
        order,
        mode,
        since,
        priority: priorityOf(this.rule, lot.quantity, order, mode, since),
      });
      this.onWaiting(mode.machine.id);
    }
  }

  mayTake(id: string): boolean {
    const { state, active, queue } = lookUp(this.site.state.machines, id);
    if (queue.length > 0 || !lookUp(this.waiting, id).first) return false;
    return (
      state === "idle" ||
      (state === "running" && active.length > 0 && lookUp(this.site.shop.machineById, id).kind === "shared")
    );
  }

  /** The best waiting lot that fits; for a batch machine, with as many of the next best as go into its load. */
  choose(id: string): Report[] {
    if (!this.mayTake(id)) return [];
    const { shop, state } = this.site;
    const [own, waiting] = [lookUp(state.machines, id), lookUp(this.waiting, id)];
    const { kind } = lookUp(shop.machineById, id);
    let load = this.loadOf(own, kind, this.ranked(waiting, kind !== "single"));
    let times = load.length > 0 ? this.timesOf(load, own) : undefined;
    if (times && times.end >= shop.clock.end) {
      // What it could never finish, before a block without end or its last shift, is left to other machines.
      const canEnd = (next: Waiting): boolean => this.timesOf([next], own).end < shop.clock.end;
      load = this.loadOf(own, kind, this.ranked(waiting, true).filter(canEnd));
      times = load.length > 0 ? this.timesOf(load, own) : undefined;
    }
    if (!times) return [];
    for (const { lot } of load) this.known.delete(lot);
    const { setupStart, start, end } = times;
    return load.map(({ lot }) => ({
      type: "lot.taken",
      data: { lot: lot.id, order: lot.order, step: lot.step, machine: id, setupStart, start, end },
    }));
  }

  private loadOf({ active }: FloorMachine, kind: Machine["kind"], ranked: readonly Waiting[]): Waiting[] {
    const inside = active
      .map((id) => lookUp(this.site.state.lots, id))
      .map((lot) => ({ lot, mode: modeAt(this.site, lot) }));
    const fits = (lots: readonly Pick<Waiting, "lot" | "mode">[]): boolean =>
      mayShare(lots.map(({ lot, mode }) => ({ mode, quantity: lot.quantity })));
    const best = kind === "shared" ? ranked.find((next) => fits([...inside, next])) : ranked[0];
    if (!best) return [];
    const load = [best];
    for (const next of kind === "batch" ? ranked.slice(1) : [])
      if (lastEquallyLong([...load, next]) && fits([...load, next])) load.push(next);
    return load;
  }

  private timesOf(load: readonly Waiting[], machine: FloorMachine): Times {
    const earliest = Math.max(this.site.state.time, ...load.map(({ order }) => releaseOf(order)));
    const ready = Math.max(earliest, ...load.map((member) => this.readyAt(member)));
    const pausable = load.every(({ mode }) => mode.pausable);
    return earliestTimes(load[0].mode, lengthOf(load), pausable, machine, earliest, ready);
  }

  /** The waiting lots from best to worst, or only the best. */
  private ranked(heap: Heap<Waiting>, all: boolean): Waiting[] {
    const isWaiting = ({ lot }: Waiting): boolean => lot.phase === "unassigned";
    while (heap.first && !isWaiting(heap.first)) heap.pop();
    if (!heap.first) return [];
    if (!all && this.rule !== "atc") return [heap.first];
    const waiting = heap.items.filter(isWaiting);
    if (2 * waiting.length < heap.items.length) heap.replaceBy(waiting);
    // Rounded, so that the order of the sum cannot decide anything.
    const meanRun = Math.fround(sum(waiting, ({ lot, mode }) => runTime(mode, lot.quantity)) / waiting.length);
    const rated = waiting.map((item) => ({
      item,
      urgency: this.rule === "atc" ? urgency(item, this.site.state.time, meanRun) : 0,
    }));
    type Rated = (typeof rated)[number];
    const compare = (a: Rated, b: Rated): number => b.urgency - a.urgency || (isAhead(a.item, b.item) ? -1 : 1);
    return all
      ? rated.sort(compare).map(({ item }) => item)
      : [rated.reduce((a, b) => (compare(a, b) < 0 ? a : b)).item];
  }

  /** When fetched material is there, and the least lags are over. */
  private readyAt({ lot, order, mode }: Waiting): number {
    const { state } = this.site;
    let ready = this.afterLags({ lot, order, mode });
    for (const { from, transfers } of lot.inflows) {
      if (transfers.length === 0)
        ready = Math.max(
          ready,
          state.time + transitTime(this.site, lookUp(state.lots, from), { machine: mode.machine.id }),
        );
    }
    return ready;
  }

  private afterLags({ lot, order, mode }: Pick<Waiting, "lot" | "order" | "mode">): number {
    const { shop, state } = this.site;
    let ready = 0;
    for (const lag of bindingLags(order, productOf(shop, order).lags)) {
      if (lag.to !== mode.step || lag.min === -Infinity || !isIn(mode.machine, lag.toMachine)) continue;
      for (const other of lookUp(state.orders, order.id).lots) {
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

function lengthOf(load: readonly Waiting[]): number {
  return Math.max(...load.map(({ lot, mode }) => runTime(mode, lot.quantity)));
}

function lastEquallyLong(load: readonly Waiting[]): boolean {
  const length = lengthOf(load);
  return load.every(({ lot, mode }) => {
    const run = runTime(mode, lot.quantity);
    return (
      run > 0 &&
      length <= Math.max(run, mode.maxTime) &&
      (mode.pausable || length <= mode.machine.calendar.longestStretch)
    );
  });
}
