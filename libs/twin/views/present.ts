import { termsFor } from "#model/check/check";
import { objectiveOf } from "#model/check/objective";
import { lookUp, sum } from "#model/collections";
import { presentValueOf, valueOf } from "#model/interest";
import type { Machine } from "#model/machine";
import type { Order } from "#model/order";
import { inSequence, PLAN_FORMAT, type Lot, type Plan, type Transfer } from "#model/plan";
import { asStated, routingsIn } from "#model/routing-choice";
import type { Scenario } from "#model/scenario";
import { TOLERANCE } from "#model/tolerance";
import type { Pin } from "#planner/problem";
import { transferAt } from "#simulation/happenings";
import type { TransferRef } from "#simulation/reports";
import {
  hasBegun,
  modeAt,
  plainLot,
  type FloorLot,
  type FloorMachine,
  type FloorTransfer,
  type MachineStateName,
  type OpenOrder,
} from "#simulation/state";
import { whySetAside } from "../alerts.js";
import { completionOf } from "../orders/closing.js";
import type { Impact } from "../impacts.js";
import { kpisOf, type Kpis } from "../analysis/kpis.js";
import { purchasesFor } from "../overtime/purchases.js";
import type { Plant } from "../plant.js";
import { decisionsFrom, historyOf } from "../rolling/situation.js";
import type { Alert, ClosedOrder, Mode, PlanSummary, PlantState, Rolling } from "../state.js";
import { staffingFor } from "../supplies/staffing.js";
import { offerViews, type OfferView } from "./overtime.js";
import { resourceViews, type ResourceView } from "./resources.js";
import { materialView, type MaterialView } from "./stock.js";

// What clients see of a plant. Programs rely on these shapes, so keys may be added but never changed.

export interface LotView extends Lot, Pick<FloorLot, "name" | "totals" | "paused" | "assumed" | "startAssumed"> {
  phase: FloorLot["phase"];
  /** The part of its quantity that came out bad, if any. */
  scrap?: number;
}

export interface MachineView {
  id: string;
  name: string;
  workshop: string;
  kind: Machine["kind"];
  capacity: number | null;
  state: MachineStateName;
  since: number;
  /** The lots in it, and how much of its capacity they take. */
  lots: LotView[];
  load: number;
  /** While it is down: when it should be back, if anyone has said. */
  expectedBack: number | null;
}

/** An order's own routing is left out, to keep lists light. */
export interface OrderView extends Omit<Order, "steps" | "lags" | "routing" | "chosen"> {
  /** "new" until it is in a plan. */
  status: "new" | "planned" | "in-progress" | "completed" | "cancelled";
  /** Expected, or real once it is completed. */
  completion: number | null;
  /** While it is open and planned, given interest or a revenue: that less its lots' costs, as worth at the clock's origin. */
  netPresentValue?: number;
  /** Whether somebody closed it as it stood. */
  closed?: true;
  /** Why it is in no plan, while it is set aside. */
  setAside?: string;
  /** Whether it follows steps of its own, and not its product's. */
  hasOwnSteps?: true;
  /** The one of its product's routings that it is on, once it has been given or chosen one. */
  routingId?: string;
  /** The one that it was told to take. Only a real floor goes against that. */
  fixedRouting?: string;
}

export interface TransferView extends TransferRef, Transfer {
  order: string;
  fromMachine: string;
  toMachine: string;
  phase: FloorTransfer["phase"];
}

export interface StateView {
  seq: number;
  time: number;
  id: string;
  name: string;
  mode: Mode;
  speed: number;
  clock: Scenario["clock"];
  /** While the origin of a shadow's clock is still ahead: how far. */
  startsIn?: number;
  rolling: Rolling;
  workshops: { id: string; name: string }[];
  machines: MachineView[];
  resources: ResourceView[];
  materials: MaterialView[];
  overtime: OfferView[];
  /** The open orders, and the most recently closed. */
  orders: OrderView[];
  /** Those on their way. */
  transfers: TransferView[];
  alerts: Alert[];
  pins: (Pin & { lot: string })[];
  plan: PlanSummary | null;
  kpis: Kpis;
}

export interface PlanView extends Plan, Pick<PlanSummary, "at" | "frozenUntil"> {
  seq: number;
  lots: LotView[];
  /** The orders that it covers. */
  orders: Order[];
  /** Why the last replan came, and what it changed. */
  reasons: string[];
  impact?: Impact;
}

export function stateView(plant: Plant, time: number): StateView {
  const { state, shop } = plant;
  const { id, name = id, clock, workshops } = state.scenario;
  const transfers = [...state.lots.values()].flatMap((lot) =>
    lot.inflows.flatMap(({ from, transfers: own }) =>
      own.flatMap(({ phase }, index) =>
        phase === "moving" || phase === "called" ? [transferView(plant, { from, to: lot.id, index })] : [],
      ),
    ),
  );
  return {
    seq: state.seq,
    time,
    id,
    name,
    mode: state.mode,
    speed: state.speed,
    clock,
    rolling: state.rolling,
    workshops: workshops.map((workshop) => ({ id: workshop.id, name: workshop.name ?? workshop.id })),
    machines: shop.machines.map((machine) => machineView(plant, machine.id)),
    resources: resourceViews(plant, time),
    materials: shop.supplies.materials.map((material) => materialView(plant, material, time)),
    overtime: offerViews(plant, time),
    orders: [
      ...[...state.closed.values()].map(closedOrderView),
      ...[...state.orders.values()].map((own) => orderView(plant, own)),
    ],
    transfers,
    alerts: [...state.alerts.values()],
    pins: [...state.pins].map(([lot, pin]) => ({ lot, ...pinView(pin) })),
    plan: planSummary(state),
    kpis: kpisOf(plant, time),
  };
}

/** Whoever has just sent news must not be told that the plan is settled. */
function planSummary({ plan, news }: PlantState): PlanSummary | null {
  if (!plan) return null;
  return plan.stage && news.some(({ isDrift }) => !isDrift) ? { ...plan, stage: "provisional" } : plan;
}

export function pinView({ loose: _loose, ...pin }: Pin): Pin {
  return pin;
}

export function lotView(lot: FloorLot): LotView {
  const { phase, scrap, name, totals, paused, assumed, startAssumed } = lot;
  const view = Object.assign(plainLot(lot), { phase }, scrap > 0 && { scrap });
  return totals || assumed || paused ? { ...view, name, totals, paused, assumed, startAssumed } : view;
}

export function machineView({ shop, state }: Plant, id: string): MachineView {
  const { name, workshop, kind, capacity } = lookUp(shop.machineById, id);
  const own = lookUp(state.machines, id);
  const lots = own.active.map((lot) => lookUp(state.lots, lot));
  return {
    id,
    name,
    workshop,
    kind,
    capacity: capacity < Infinity ? capacity : null,
    state: own.state,
    since: state.books.isOpen ? bookedSince(own, lots) : own.since,
    lots: lots.map(lotView),
    load: sum(lots, (lot) => lot.quantity * modeAt({ shop, state }, lot).size),
    expectedBack: own.outage?.expectedUntil ?? null,
  };
}

/** A real floor's state began when it says so, and not when it said so. */
function bookedSince({ state, since, outage }: FloorMachine, lots: readonly FloorLot[]): number {
  if (outage) return outage.since;
  return state === "running" ? Math.min(since, ...lots.map(({ start }) => start)) : since;
}

export function orderView(plant: Plant, own: OpenOrder): OrderView {
  const { order, lots, cancelled, closing } = own;
  const setAside = whySetAside(plant.state, order.id);
  const completion = closing?.completion ?? (setAside ? null : completionOf(plant, own));
  const status = cancelled
    ? closing
      ? "completed"
      : "cancelled"
    : lots.some(hasBegun) || own.past?.length || order.progress?.some(({ good, machine }) => good || machine)
      ? "in-progress"
      : completion === null
        ? "new"
        : "planned";
  const isValued = completion !== null && !cancelled && (order.revenue || plant.shop.scenario.interest);
  const value = isValued ? { netPresentValue: valueOf(plant.shop, order, lots, completion).netPresentValue } : {};
  return {
    ...unrouted(order),
    status,
    completion,
    ...value,
    ...(closing && { closed: true }),
    ...(setAside && { setAside }),
  };
}

export function closedOrderView({ order, status, at, closing }: ClosedOrder): OrderView {
  return {
    ...unrouted(order),
    status,
    completion: status === "completed" ? at : null,
    ...(closing && { closed: true }),
  };
}

function unrouted({ steps, lags: _lags, routing, chosen, ...order }: Order): Omit<OrderView, "status" | "completion"> {
  if (steps) return { ...order, hasOwnSteps: true };
  const routingId = chosen ?? routing;
  return routingId === undefined
    ? order
    : { ...order, routingId, ...(routing !== undefined && { fixedRouting: routing }) };
}

export function transferView(plant: Plant, { from, to, index }: TransferRef): TransferView {
  const [source, target] = [lookUp(plant.state.lots, from), lookUp(plant.state.lots, to)];
  const { quantity, depart, arrive, phase } = transferAt(plant, { from, to, index });
  return {
    from,
    to,
    index,
    order: source.order,
    fromMachine: source.machine,
    toMachine: target.machine,
    quantity,
    depart,
    arrive,
    phase,
  };
}

/** The open orders' lots: as they ran, and from now on as planned. */
export function planView(plant: Plant): PlanView {
  const { state, shop } = plant;
  const covered = [...state.orders.values()].filter(
    (own) => own.cancelled || (completionOf(plant, own) !== null && !whySetAside(state, own.order.id)),
  );
  const ids = new Set(covered.map(({ order }) => order.id));
  const lots = inSequence([...state.lots.values()].filter(({ order }) => ids.has(order)));
  const [orders, decisions] = [covered.map(({ order }) => order), decisionsFrom(lots)];
  const bought = shop.overtime.isOffered && { overtime: purchasesFor(plant, lots).map(({ id }) => id) };
  const terms = termsFor(shop, orders, { ...decisions, ...bought }, historyOf(plant));
  const objective = objectiveOf(shop, terms);
  // What was proven of the last plan holds only as long as this is still that plan.
  const proven =
    state.news.length === 0 && state.plan && Math.abs(state.plan.objective - objective) < TOLERANCE
      ? state.plan
      : undefined;
  return {
    format: PLAN_FORMAT,
    status: proven?.status ?? "feasible",
    objective,
    bound: proven?.bound ?? null,
    terms,
    ...presentValueOf(
      covered.flatMap(({ order, cancelled }) => (cancelled ? [] : order)),
      terms,
    ),
    ...(state.plan?.contributions && { contributions: state.plan.contributions }),
    seq: state.seq,
    at: state.plan?.at ?? state.time,
    frozenUntil: state.plan?.frozenUntil ?? state.time,
    reasons: state.plan?.reasons ?? [],
    ...(state.impact && { impact: state.impact }),
    lots: lots.map(lotView),
    flows: decisions.flows,
    ...(shop.supplies.resources.length > 0 && { staffing: staffingFor(plant, lots) }),
    ...bought,
    ...routingsIn(shop, orders),
    orders: orders.map(asStated),
  };
}
