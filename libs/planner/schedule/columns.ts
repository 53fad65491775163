import { TERMS } from "#model/scenario";
import type { Network } from "./network.js";

export const OFF_LIST = -2;

// Positions in `totals`: first the terms, in the order of TERMS.
export const SETUP_COST = TERMS.indexOf("setupCost");
export const TRANSPORT_COST = TERMS.indexOf("transportCost");
/** How far the rules that must always hold are broken. */
export const BROKEN = TERMS.length;
/** How far deadlines and lags are missed. */
export const MISSED = BROKEN + 1;
/** How many of the previous plan's lots have moved. */
export const MOVED = BROKEN + 2;
/** What the hedge adds to the cost. */
export const HEDGE = BROKEN + 3;
export const TOTALS = HEDGE + 1;

/** The cells of a schedule, in typed arrays indexed by slot. All are views of two buffers, which makes a copy cheap. */
export class Columns {
  // Decisions, by lot.
  /** -1 for an empty slot. */
  readonly option: Int32Array;
  readonly machine: Int32Array;
  readonly quantity: Float64Array;
  readonly run: Float64Array;
  readonly key: Float64Array;
  /** Deliberate waiting: the lot starts no earlier. */
  readonly wait: Float64Array;
  /** Deliberate waiting in a batch machine: the lot stays at least this long. */
  readonly stay: Float64Array;
  /** Neighbours on the machine; -1 at either end, and OFF_LIST if the lot takes no place there. */
  readonly before: Int32Array;
  readonly after: Int32Array;
  // Consequences, by lot.
  /** Waiting that a lag forces. */
  readonly hold: Float64Array;
  readonly setupStart: Float64Array;
  readonly start: Float64Array;
  readonly end: Float64Array;
  /** On a shared machine, the latest end of this lot and those before it. */
  readonly reach: Float64Array;
  readonly setupCost: Float64Array;
  readonly lotFault: Float64Array;
  readonly moved: Float64Array;
  /** The hedge's price for leaving its work until then. */
  readonly backlog: Float64Array;
  // By flow.
  readonly flowQuantity: Float64Array;
  readonly transit: Float64Array;
  /** The most transfers that the flow may use; 0 for as many as its input allows. */
  readonly maxTrips: Int32Array;
  readonly flowCost: Float64Array;
  readonly flowFault: Float64Array;
  // By machine.
  readonly first: Int32Array;
  readonly last: Int32Array;
  // By job.
  /** -1 while the job is not in the schedule. */
  readonly completion: Float64Array;
  readonly holding: Float64Array;
  readonly lagMiss: Float64Array;
  /** What the delays to be expected would add to its cost. */
  readonly risk: Float64Array;
  readonly totals: Float64Array;

  protected readonly floats: Float64Array;
  protected readonly ints: Int32Array;

  constructor(network: Network) {
    const [lots, flows, jobs] = [network.lotCount, network.flowSource.length, network.jobs.length];
    const machines = network.problem.shop.machines.length;
    this.floats = new Float64Array(14 * lots + 4 * flows + 4 * jobs + TOTALS);
    this.ints = new Int32Array(4 * lots + flows + 2 * machines);
    let [floatsUsed, intsUsed] = [0, 0];
    const floats = (length: number): Float64Array => this.floats.subarray(floatsUsed, (floatsUsed += length));
    const ints = (length: number, value: number): Int32Array =>
      this.ints.subarray(intsUsed, (intsUsed += length)).fill(value);
    this.option = ints(lots, -1);
    this.machine = ints(lots, -1);
    this.quantity = floats(lots);
    this.run = floats(lots);
    this.key = floats(lots);
    this.wait = floats(lots);
    this.stay = floats(lots);
    this.before = ints(lots, OFF_LIST);
    this.after = ints(lots, OFF_LIST);
    this.hold = floats(lots);
    this.setupStart = floats(lots);
    this.start = floats(lots);
    this.end = floats(lots);
    this.reach = floats(lots);
    this.setupCost = floats(lots);
    this.lotFault = floats(lots);
    this.moved = floats(lots);
    this.backlog = floats(lots);
    this.flowQuantity = floats(flows);
    this.transit = floats(flows);
    this.maxTrips = ints(flows, 0);
    this.flowCost = floats(flows);
    this.flowFault = floats(flows);
    this.first = ints(machines, -1);
    this.last = ints(machines, -1);
    this.completion = floats(jobs).fill(-1);
    this.holding = floats(jobs);
    this.lagMiss = floats(jobs);
    this.risk = floats(jobs);
    this.totals = floats(TOTALS);
  }
}
