import { TERMS } from "#model/scenario";
import { Bookings } from "../capacity/bookings.js";
import type { Network } from "./network.js";

// Positions in `totals`: first the terms, in the order of TERMS.
/** How far the rules that must always hold are broken. */
export const BROKEN = TERMS.length;
/** How far deadlines, lags and buffers are missed. */
export const MISSED = BROKEN + 1;
/** The price of the changes from the previous plan. */
export const CHANGES = BROKEN + 2;
/** What the hedge, and the surcharge on waiting without end, add to the cost. */
export const HEDGE = BROKEN + 3;
/** How much more the lots take of the materials than there will ever be. */
export const SHORT = BROKEN + 4;
export const TOTALS = SHORT + 1;

/** The cells of a schedule: its lots' bookings, and all that only a plan has. */
export class Columns extends Bookings {
  /** By lot: the index of its job. */
  readonly jobOf: Int32Array;
  // Decisions, by lot.
  /** Deliberate waiting: the lot starts no earlier. */
  readonly wait: Float64Array;
  /** Deliberate waiting in a batch machine: the lot stays at least this long. */
  readonly stay: Float64Array;
  // Consequences, by lot.
  /** Waiting that a lag or a buffer forces. */
  readonly hold: Float64Array;
  readonly setupCost: Float64Array;
  readonly lotFault: Float64Array;
  /** The hedge's price for leaving its work until then. */
  readonly backlog: Float64Array;
  // By flow.
  readonly flowQuantity: Float64Array;
  readonly transit: Float64Array;
  /** The most transfers that the flow may use; 0 for as many as its input allows. */
  readonly maxTrips: Int32Array;
  readonly flowCost: Float64Array;
  readonly flowFault: Float64Array;
  // By job.
  /** The place of the one that is taken among its routings. Empty if no order has a choice. */
  readonly routing: Int32Array;
  /** -1 while the job is not in the schedule. */
  readonly completion: Float64Array;
  readonly holding: Float64Array;
  readonly interestLoss: Float64Array;
  /** What the search charges an order that would gain by waiting without end. */
  readonly surcharge: Float64Array;
  readonly tieMiss: Float64Array;
  /** What the delays to be expected would add to its cost. */
  readonly risk: Float64Array;
  /** By machine: the price of the changes to the lots that the previous plan had there. */
  readonly changes: Float64Array;
  readonly totals: Float64Array;

  constructor(network: Network) {
    const [lots, flows, jobs] = [network.lotCount, network.flowSource.length, network.jobs.length];
    const earliest = new Float64Array(lots);
    for (const { job, firstLot, endLot } of network.allTasks) earliest.fill(job.earliest, firstLot, endLot);
    super(network.problem.shop.machines.length, network.options.all, network.status, earliest);
    this.jobOf = new Int32Array(lots);
    for (const { job, firstLot, endLot } of network.allTasks) this.jobOf.fill(job.index, firstLot, endLot);
    this.wait = this.floats(lots);
    this.stay = this.floats(lots);
    this.hold = this.floats(lots);
    this.setupCost = this.floats(lots);
    this.lotFault = this.floats(lots);
    this.backlog = this.floats(lots);
    this.flowQuantity = this.floats(flows);
    this.transit = this.floats(flows);
    this.maxTrips = this.ints(flows, 0);
    this.flowCost = this.floats(flows);
    this.flowFault = this.floats(flows);
    this.routing = this.ints(network.choosers.length > 0 ? jobs : 0, 0);
    this.completion = this.floats(jobs).fill(-1);
    this.holding = this.floats(jobs);
    this.interestLoss = this.floats(jobs);
    this.surcharge = this.floats(jobs);
    this.tieMiss = this.floats(jobs);
    this.risk = this.floats(jobs);
    this.changes = this.floats(network.problem.shop.machines.length);
    this.totals = this.floats(TOTALS);
  }
}
