import type { IncomingEvent } from "#model/events";
import type { Path } from "#model/input-error";
import type { Order } from "#model/order";
import type { Method } from "#model/plan";
import { onRouting } from "#model/routing-choice";
import type { Shop } from "#model/shop";
import { addLots } from "#simulation/apply";
import { generatedOrder } from "#simulation/demand";
import { Floor } from "#simulation/floor";
import { reportOf, type Happening } from "#simulation/happenings";
import type { FloorLot, OpenOrder } from "#simulation/state";
import { whyFloorStands, whyReplansFail } from "./alerts.js";
import { Batch, splitAtRevisions } from "./intake/batch.js";
import { eventsFor } from "./intake/carry-out.js";
import { befall, evolve, initialPlant, moveOn } from "./evolve.js";
import type { Entry, Origin, PlantEvent } from "./events.js";
import type { Command } from "./commands.js";
import { doneAt } from "./orders/waiting.js";
import { decideOffers, nextOffer } from "./overtime/foreman.js";
import { comesTooLate, mayDrop } from "./overtime/purchases.js";
import type { Plant } from "./plant.js";
import { lotsToRelease, lotsUnderWay } from "./orders/release.js";
import { routingByLoad } from "./orders/route-by-load.js";
import { appendOrders } from "./rolling/append.js";
import { planChange } from "./rolling/plan-change.js";
import type { Replanned } from "./rolling/replan.js";
import { rollingOf } from "./rolling/settings.js";
import { replanRequest, type ReplanRequest } from "./rolling/situation.js";
import { restatementOf } from "./shadow/consequences.js";
import { nextWait } from "./shadow/waits.js";
import type { ClosedOrder, Mode, PlantState, Policy, Stage } from "./state.js";

/** Told of each entry right after it has been folded in, with the order that it closed, if any. */
type Listener = (entry: Entry, closed: ClosedOrder | undefined) => void;

/** The same for those who keep no log. What they are shown is part of the state, and moves on with it. */
export type Watcher = (event: Happening | PlantEvent, closed: ClosedOrder | undefined) => void;

export interface Founding {
  mode?: Mode;
  policy?: Policy;
  method?: Method;
  speed?: number;
  /** The plant time at which the log begins. */
  time?: number;
}

/** The first entry of a plant's log. Defaults are written into it, so that later releases replay it the same. */
export function foundingEntry(
  shop: Shop,
  { mode = "simulate", policy = "rolling", method = "auto", speed = 0, time = 0 }: Founding = {},
): Entry {
  const scenario = { ...shop.scenario, orders: undefined };
  const chosen = method !== "auto" && { method };
  return {
    seq: 1,
    time,
    type: "plant.created",
    data: { scenario, mode, policy, ...chosen, rolling: rollingOf(shop), speed, orders: [...shop.orders] },
  };
}

export function plantFrom(first: Entry): Plant {
  if (first.type !== "plant.created") throw new Error(`a log cannot begin with ${first.type}`);
  return initialPlant(first.data, first.time);
}

/**
 * Runs one plant: turns incoming events, the passing of time and new plans into log entries, and folds them in.
 * It has no clock and no threads of its own. Its caller says what time it is, stores the entries and runs the planner.
 */
export class Twin {
  /** The plant time. It runs ahead of the state's, which is that of the last entry. */
  time: number;
  /** No order arrives after this. */
  lastArrival = Infinity;
  watcher: Watcher | undefined = undefined;
  private cachedFloor: Floor | undefined = undefined;
  private nextDemand: Order | undefined = undefined;

  constructor(
    readonly plant: Plant,
    /** Without one, the floor's reports are counted and folded in, but never written out as entries. */
    private readonly listener?: Listener,
    /** Whether machines fail only as pending events say, and not by chance. */
    private readonly replaysFailures = false,
  ) {
    this.time = plant.state.time;
    this.drawDemand();
  }

  get state(): PlantState {
    return this.plant.state;
  }

  /** When something happens next without help from outside; Infinity if nothing does. */
  get nextTime(): number {
    return Math.max(
      this.time,
      Math.min(this.nextArrival, this.floor.nextTime, nextWait(this.plant)?.passesAt ?? Infinity),
    );
  }

  /** Why the floor will never go on without help, if it lacks people, tools or materials for good. */
  get standstill(): string | undefined {
    return this.floor.standstill;
  }

  /** When the next order, other event dated ahead or offer that a priority rule must decide is due. */
  get nextArrival(): number {
    return Math.min(this.state.pending.at(-1)?.at ?? Infinity, this.demandDue, nextOffer(this.plant, this.time));
  }

  private get demandDue(): number {
    return this.nextDemand && this.nextDemand.arrival <= this.lastArrival ? this.nextDemand.arrival : Infinity;
  }

  /** When a new plan is due: at once after news, and otherwise after the interval if there is anything to gain. */
  get nextReplan(): number {
    const { policy, news, plan, rolling, orders } = this.state;
    if (policy !== "rolling") return Infinity;
    if (news.length > 0 || !plan) return this.time;
    // An optimal plan stays so, unless it rests on a guess at when a machine is back, or a real floor may not follow it.
    const isFinal =
      plan.status === "optimal" &&
      this.state.mode === "simulate" &&
      [...this.state.machines.values()].every(({ outage }) => !outage);
    const isIdle = orders.size === 0 && !mayDrop(this.plant, plan.at);
    return isIdle || isFinal ? Infinity : Math.max(this.time, plan.at + rolling.interval);
  }

  /** Takes in all of the events or, with an InputError, none. `pathOf` gives an event's place in the request. */
  submit(events: readonly IncomingEvent[], pathOf: (index: number) => Path = (index) => [index]): void {
    const runs = splitAtRevisions(events);
    // A revision changes what the events around it mean, so only a trial can tell whether all of them fit.
    for (const twin of runs.length > 1 ? [this.copy(), this] : [this]) {
      for (const run of runs) {
        const batch = new Batch(twin.plant, twin.time);
        for (const index of run) batch.addEvent(events[index], [...pathOf(index), "data"]);
        for (const fault of batch.linkFaults()) throw fault;
        twin.enact(batch);
      }
    }
  }

  /** Carries out the commands of a batch, or lets them wait for their time. */
  enact({ items }: Batch): void {
    for (const { command, at, waits, event } of items) {
      if (waits) this.record({ type: "event.deferred", data: { at, command } }, event);
      else this.carryOut(command, at < this.time ? { ...event, dated: at } : { ...event });
    }
  }

  /** Notes something that changes nothing on the floor. */
  note(event: Extract<PlantEvent, { type: "orders.exported" | "file.taken" }>): void {
    this.record(event);
  }

  /** A twin of its own, to try things on. */
  copy(): Twin {
    const { forgotten, journals, scenario, ...rest } = this.state;
    const state = { ...structuredClone(rest), forgotten: new Set(forgotten), journals: new Map(journals), scenario };
    return Object.assign(new Twin({ shop: this.plant.shop, state }), { time: this.time });
  }

  setSpeed(speed: number): void {
    this.record({ type: "clock.set", data: { speed } });
  }

  /** For all replans from now on. */
  setMethod(method: Method): void {
    if (method !== (this.state.method ?? "auto")) this.record({ type: "method.set", data: { method } });
  }

  /** Lets everything happen that is due by then. */
  advance(to: number): void {
    while (this.nextTime <= to) this.step();
    this.time = Math.max(this.time, to);
    // With a plan, the orders concerned are set aside instead.
    const reason = this.state.policy === "rolling" ? undefined : this.standstill;
    if (reason !== whyFloorStands(this.state)) this.record({ type: "floor.stalled", data: { reason: reason ?? null } });
  }

  /** Lets the next thing happen. Events from outside go first, all of a moment together, so that one plan covers them. */
  step(): void {
    const { floor, state } = this;
    this.time = this.nextTime;
    const wait = nextWait(this.plant);
    if (wait && (wait.passesAt ?? Infinity) <= this.time) {
      for (const event of restatementOf(this.plant, wait.order, "a wait is over", this.time, true)) {
        this.record(event);
        this.tellFloor(event);
      }
      return;
    }
    if (this.nextArrival > this.time) return this.work(floor);
    for (let next = state.pending.at(-1); next && next.at <= this.time; next = state.pending.at(-1))
      this.carryOut(next.command, { ticket: next.ticket });
    while (this.nextDemand && this.demandDue <= this.time) {
      let { id } = this.nextDemand;
      while (state.orders.has(id) || state.closed.has(id)) id += "+";
      this.record({ type: "order.created", data: { ...this.nextDemand, id, generated: true } });
      this.release(id);
      this.drawDemand();
    }
    if (nextOffer(this.plant, this.time) > this.time) return;
    this.record({ type: "overtime.decided", data: decideOffers(this.plant, this.time) });
    this.cachedFloor = undefined;
  }

  /**
   * Steps on for as long as only a simulated floor has anything to do before `limit`, and `goesOn`. It spares each step
   * the questions whose answers only an arrival can change.
   */
  stepFloor(limit: number, goesOn: () => boolean): void {
    const { floor } = this;
    const end = this.state.mode === "simulate" ? Math.min(limit, this.nextArrival) : -Infinity;
    while (floor.nextTime < end && this.time < end && goesOn()) {
      if (floor.nextTime > this.time) this.time = floor.nextTime;
      this.work(floor);
    }
  }

  replanRequest(lead = 0, afresh = false): ReplanRequest {
    return replanRequest(this.plant, this.time, lead, afresh);
  }

  /** False if events have overtaken the plan; it is dropped then. */
  adopt(request: ReplanRequest, replanned: Replanned, stage?: Stage): boolean {
    const change = planChange(this.plant, this.time, request, replanned);
    if (!change || comesTooLate(this.plant, change.overtime, change.at, this.time)) return false;
    const abandoning = new Set(request.abandoned.map((id) => this.state.lots.get(id)?.order ?? ""));
    this.record({ type: "plan.adopted", data: stage ? { ...change, stage } : change });
    // A setup that is given up may have been all that a cancelled order had left.
    for (const id of abandoning) {
      const own = this.state.orders.get(id);
      if (own?.cancelled && own.lots.every(({ phase }) => phase === "finished"))
        this.record({
          type: "order.cancelled",
          data: { id, freed: { lots: [], reason: `order ${id} was cancelled` } },
        });
    }
    this.cachedFloor = undefined;
    return true;
  }

  /** For a plan that stays as it is. */
  noteStage(stage: Stage): void {
    if (stage !== this.state.plan?.stage) this.record({ type: "plan.staged", data: { stage } });
  }

  /** Says why there is no new plan. The next one clears the alert. */
  noteFailedReplan(reason: string): void {
    if (!whyReplansFail(this.state)?.endsWith(reason)) this.record({ type: "replan.failed", data: { reason } });
  }

  /** Gives new orders of a large plant a place at once, until a replan has found a better one. False if it has not. */
  appendOrders(lead = 0): boolean {
    const change = appendOrders(this.plant, this.time + lead);
    if (!change) return false;
    this.record({ type: "plan.adopted", data: change });
    this.cachedFloor = undefined;
    return true;
  }

  private get floor(): Floor {
    const { mode, policy } = this.state;
    return (this.cachedFloor ??= new Floor(this.plant, {
      isSimulated: mode === "simulate",
      replaysFailures: this.replaysFailures,
      rule: policy === "rolling" ? undefined : policy,
      doneAt: (order) => doneAt(this.plant, order),
    }));
  }

  private drawDemand(): void {
    const { generated, mode } = this.state;
    this.nextDemand =
      mode === "simulate" ? generatedOrder(this.plant.shop, generated.count + 1, generated.at) : undefined;
  }

  private carryOut(command: Command, origin: Origin): void {
    for (const [event, own] of eventsFor(this.plant, command, origin, this.time)) {
      this.record(event, own);
      this.tellFloor(event);
    }
    if (command.type === "plant.revised") for (const id of [...this.state.orders.keys()]) this.release(id);
    else if (command.type === "order.created" || command.type === "order.changed") this.release(command.data.id);
  }

  /** A new floor has to look at every lot, so the commonest events spare it that. */
  private tellFloor({ type, data }: PlantEvent): void {
    const { mode, policy } = this.state;
    if ((type === "lot.reported" || type === "lots.restated") && mode === "shadow" && policy === "rolling") {
      this.cachedFloor?.restated("report" in data ? data.report.order : data.order);
    } else if (type !== "order.created" || data.after || data.progress) this.cachedFloor = undefined;
  }

  /** Work that is under way goes to the floor at once. So do all other lots under a priority rule, which makes no plan. */
  release(id: string): void {
    const own = this.state.orders.get(id);
    if (!own || own.cancelled) return;
    const underWay = lotsUnderWay(this.plant, own);
    if (underWay.length > 0) {
      this.putOnFloor(own, underWay);
      this.cachedFloor = undefined;
    }
    if (this.state.policy === "rolling") return;
    const routing = routingByLoad(this.plant, own);
    const lots = lotsToRelease(
      this.plant,
      routing === undefined ? own : { ...own, order: onRouting(own.order, routing) },
    );
    if (own.lots.length > 0) this.cachedFloor = undefined;
    if (lots.length > 0) this.putOnFloor(own, lots, routing);
    this.cachedFloor?.released(own);
  }

  /** An entry keeps the lots as they are now, so the floor gets copies if there is one. */
  private putOnFloor(own: OpenOrder, lots: FloorLot[], routing?: string): void {
    const event = { type: "lots.released", data: { order: own.order.id, lots } } as const;
    if (routing !== undefined) return this.record({ ...event, data: { ...event.data, routing } });
    if (this.listener) return this.record(event);
    moveOn(this.state, this.state.seq + 1, this.time);
    addLots(this.plant, own, lots);
    this.watcher?.(event, undefined);
  }

  private work(floor: Floor): void {
    const { plant, time } = this;
    for (let next = floor.take(); next; next = "also" in next ? next.also : undefined) {
      const seq = plant.state.seq + 1;
      moveOn(plant.state, seq, time);
      const closed = befall(plant, next);
      this.listener?.({ seq, time, ...reportOf(next) }, closed);
      this.watcher?.(next, closed);
      floor.noticed(next);
    }
  }

  private record({ type, data }: PlantEvent, origin?: Origin): void {
    const entry = { seq: this.state.seq + 1, time: this.time, type, data } as Entry;
    if (origin) Object.assign(entry, origin);
    const closed = evolve(this.plant, entry);
    this.listener?.(entry, closed);
    this.watcher?.(entry, closed);
  }
}
