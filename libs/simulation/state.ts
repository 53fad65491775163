import { lookUp } from "#model/collections";
import type { Interval } from "#model/interval";
import type { Order } from "#model/order";
import type { Flow, Lot, Transfer } from "#model/plan";
import type { Mode, Step } from "#model/product";
import { modeOf, type Shop } from "#model/shop";
import { goodOf } from "#model/work";

export const MACHINE_STATES = ["idle", "setup", "running", "down", "maintenance", "off-shift"] as const;
export type MachineStateName = (typeof MACHINE_STATES)[number];
/** "off-shift" also while all the lots in a machine pause for people who are not there. */
export type Availability = "working" | "maintenance" | "off-shift";

/** Its times are planned until they have happened. */
export interface FloorTransfer extends Transfer {
  /** "called": a vehicle is on its way to pick it up. */
  phase: "planned" | "called" | "moving" | "arrived";
  /** Whether its target waits for it before starting. Only in open production do some arrive later. */
  gates: boolean;
  vehicle?: number;
}

export interface Inflow {
  from: string;
  quantity: number;
  transfers: FloorTransfer[];
}

/** Its times are planned or expected until they have happened. */
export interface FloorLot extends Lot {
  /** "unassigned": under a priority rule, no machine has taken it yet, and `machine` is only one that could. */
  phase: "unassigned" | "planned" | "setup" | "running" | "finished";
  inflows: Inflow[];
  /** The working time that the current phase should take, and how much of it was done by `since`. */
  work: number;
  done: number;
  since: number;
  setupCost: number;
  /** When its setup was done, once its run has started. */
  setupEnd: number;
  /** The quantity that has left for other lots. */
  sent: number;
  /** The part of `quantity` that came out bad. */
  scrap: number;
  /** Under a priority rule: only `machine` may take it. */
  bound?: boolean;
  // The rest is known only of a real floor's lots. One of those is a lot here for each time that it was on its machine.
  /** The floor's name for it, and its counts so far. */
  name?: string;
  totals?: { good: number; scrap: number };
  /** While it runs: the good units counted since it came on the machine. */
  counted?: number;
  /** For a wait that nobody reports: when it is over. */
  passesAt?: number;
  /** It left the machine unfinished, and its totals run on. */
  paused?: true;
  /** Nobody reported that it ended; without `totals`, not even that it ran. */
  assumed?: true;
  startAssumed?: true;
  /** It stands for one booking, all of whose time was work. */
  booked?: true;
  /** Its step may not pause, so it runs outside shifts too. */
  runsThrough?: true;
  /** While it has no final count: the most that it is taken to make. */
  intended?: number;
}

export interface OpenOrder {
  order: Order;
  lots: FloorLot[];
  cancelled: boolean;
  /** Whether its lots no longer have to match its demand exactly: it changed, or left its plan, after work began. */
  amended: boolean;
  /** Lots that took time, but play no part in what is left to do. */
  past?: FloorLot[];
  /** When somebody closed it as it stood. It is then `cancelled` too, since nothing more is planned for it. */
  closing?: { at: number; completion: number };
  /** Its `progress` covers all work up to this time. */
  restatedAt?: number;
  /** The entry that said so, and by step id the part of that progress which late reports may yet account for. */
  restatedIn?: number;
  unreported?: Record<string, number>;
  /** By step id: the part of its `progress` that stands for lots which are now past. */
  made?: Record<string, number>;
  /** What its sender last said of these keys, where the plant has other values or may have. */
  exported?: Pick<Order, "steps" | "lags" | "progress">;
}

export interface Outage {
  since: number;
  /** When the repair should be over, if anyone has said. */
  expectedUntil?: number;
  /** Whether the simulation caused it, and so also knows when it really ends. */
  simulated: boolean;
}

export interface FloorMachine {
  id: string;
  state: MachineStateName;
  since: number;
  availability: Availability;
  /** The lots in it, and those planned for it in sequence. */
  active: string[];
  queue: string[];
  /** The family and end of the lot that it finished last. */
  family?: string;
  lastEnd: number;
  /** The time of the last event on it. */
  touchedAt: number;
  outage?: Outage;
  /** Its latest outages. */
  downtimes: Interval[];
  failures: number;
  /** Its busy time up to the last repair. */
  busyAtRepair: number;
  /** The time spent in each state up to `since`. */
  timeIn: Record<MachineStateName, number>;
}

export interface Vehicle {
  /** The machine at which it stands, or last stood. */
  at?: string;
  /** When its current job began; undefined while it is free. */
  busySince?: number;
  freeSince: number;
  loadedTime: number;
  emptyTime: number;
}

/** Everything about a floor at one moment. Plain data: it can be copied, stored and sent to a thread. */
export interface FloorState {
  time: number;
  /** When the lots were last rearranged from outside. */
  revisedAt: number;
  orders: Map<string, OpenOrder>;
  /** The lots of the open orders; the same objects as in `orders`. */
  lots: Map<string, FloorLot>;
  machines: Map<string, FloorMachine>;
  vehicles: Vehicle[];
  /** By material id: what the runs that have started have taken of its stock and receipts. */
  taken: Map<string, number>;
  /** By lot id. */
  pins: ReadonlyMap<string, { readonly start?: number }>;
  /** The lots that the plan has wait on purpose. A plan of release 0.1 does not say, and holds all lots to their times. */
  held?: Set<string>;
}

/** A floor with the shop that it belongs to. */
export interface Site {
  readonly shop: Shop;
  readonly state: FloorState;
}

export function emptyMachine(id: string, time: number): FloorMachine {
  const timeIn = Object.fromEntries(MACHINE_STATES.map((name) => [name, 0])) as FloorMachine["timeIn"];
  return {
    id,
    state: "idle",
    since: time,
    availability: "working",
    active: [],
    queue: [],
    family: undefined,
    lastEnd: 0,
    touchedAt: time,
    outage: undefined,
    downtimes: [],
    failures: 0,
    busyAtRepair: 0,
    timeIn,
  };
}

export function floorLot(lot: Lot, inflows: Inflow[], phase: FloorLot["phase"]): FloorLot {
  const { id, order, step, machine, quantity, setupStart, start, end } = lot;
  const own: FloorLot = {
    id,
    order,
    step,
    machine,
    quantity,
    setupStart,
    start,
    end,
    phase,
    inflows,
    work: 0,
    done: 0,
    since: 0,
    setupCost: 0,
    setupEnd: start,
    sent: 0,
    scrap: 0,
  };
  if (lot.mode) own.mode = lot.mode;
  return own;
}

/** A floor lot as a plan has it. */
export function plainLot({ id, order, step, machine, mode, quantity, setupStart, start, end }: Lot): Lot {
  if (mode) return { id, order, step, machine, mode, quantity, setupStart, start, end };
  return { id, order, step, machine, quantity, setupStart, start, end };
}

export function flowsInto({ id, inflows }: FloorLot): Flow[] {
  return inflows.map(({ from, quantity, transfers }) => ({
    from,
    to: id,
    quantity,
    transfers: transfers.map((transfer) => ({
      quantity: transfer.quantity,
      depart: transfer.depart,
      arrive: transfer.arrive,
    })),
  }));
}

export function modeAt(
  { shop, state }: Site,
  lot: Pick<FloorLot, "order" | "step" | "machine" | "mode" | "figures">,
): Mode {
  return modeOf(shop, lookUp(state.orders, lot.order).order, lot);
}

/** The good units that a lot of this step has given, or is expected to. */
export function goodIn(step: Step, { quantity, phase, scrap, counted }: FloorLot): number {
  return goodOf(step, quantity, { finished: phase === "finished", scrap, counted });
}

export function hasBegun({ phase }: FloorLot): boolean {
  return phase !== "planned" && phase !== "unassigned";
}

/** Whether the lot can no longer be planned differently: it has begun, or material is on its way to it. */
export function isCommitted(lot: FloorLot): boolean {
  return hasBegun(lot) || lot.inflows.some(({ transfers }) => transfers.some(({ phase }) => phase !== "planned"));
}

/** The lots with everything that feeds them. */
export function withUpstream(state: FloorState, lots: Iterable<FloorLot>): Set<FloorLot> {
  const found = new Set(lots);
  for (const { inflows } of found) for (const { from } of inflows) found.add(lookUp(state.lots, from));
  return found;
}

/** The lots with everything that they feed. */
export function withDownstream(state: FloorState, lots: Iterable<FloorLot>): Set<FloorLot> {
  const found = new Set(lots);
  for (const { id, order } of found) {
    for (const other of lookUp(state.orders, order).lots)
      if (other.inflows.some(({ from }) => from === id)) found.add(other);
  }
  return found;
}
