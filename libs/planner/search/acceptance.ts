import { sum } from "#model/collections";
import type { Incumbent } from "../incumbent.js";
import { FLOW_TIME, MAKESPAN } from "../objective.js";

/** While a plan without misses is not known, they may grow by about this share of a typical lot's time. */
const MISS_TEMPERATURE = 0.2;
/** While something is missed, a change of cost earns only this share of its size. */
const COST_WHILE_MISSING = 0.1;
/** How much the mean completion counts beside the makespan, which alone would let all orders but the last drift. */
const MEAN_WEIGHT = 0.3;
/** The share of the cost that a limited term adds at its limit. The room that this keeps is what later moves gain from. */
const LIMIT_WEIGHT = 0.05;

/** Judges a trial schedule against the current one, by its cost and by terms that break the cost's ties. */
export class Acceptance {
  temperature = 0.5;
  fault = 0.5;
  private energy = 0.5;
  private missTemperature = 0.5;
  private readonly guides: { term: number; weight: number }[] = [];

  constructor(private readonly incumbent: Incumbent) {
    const { ledger, schedule } = incumbent.timing;
    const orderWeights = sum(schedule.network.jobs, ({ order }) => order.weight);
    if (ledger.weights[MAKESPAN] > 0 && orderWeights > 0 && !ledger.rewardsWaiting)
      this.guides.push({ term: FLOW_TIME, weight: (MEAN_WEIGHT * ledger.weights[MAKESPAN]) / orderWeights });
    ledger.objective.limits.forEach((limit, term) => {
      if (limit > 0 && limit < Infinity)
        this.guides.push({ term, weight: (LIMIT_WEIGHT * Math.abs(incumbent.score.cost)) / limit });
    });
  }

  /** Starts a round from the settled schedule. `cooled` falls from 1 to 0 over a cooling. */
  begin(temperature: number, cooled: number): void {
    this.temperature = temperature;
    this.missTemperature = MISS_TEMPERATURE * this.incumbent.timing.schedule.network.typicalTime * cooled;
    this.keep();
  }

  /** `luck` is drawn from the exponential distribution. */
  accepts(luck: number): boolean {
    const worse = this.incumbent.timing.ledger.fault - this.fault;
    if (Math.abs(worse) < 1e-4) return this.energyNow() <= this.energy + luck * this.temperature;
    return worse <= (this.incumbent.isValid ? 0 : luck * this.missTemperature);
  }

  /**
   * Makes the schedule the current one, and returns what the move has earned: how far it has changed the score. A step
   * up counts like a step down, as a search that has settled at its temperature gets on only by both.
   */
  keep(): number {
    const { fault } = this.incumbent.timing.ledger;
    const energy = this.energyNow();
    let earned = Math.abs(energy - this.energy);
    if (this.fault > 0) {
      const mended = Math.log1p(Math.abs(fault - this.fault) / this.missTemperature);
      earned = mended * this.temperature + COST_WHILE_MISSING * earned;
    }
    this.energy = energy;
    this.fault = fault;
    return earned;
  }

  private energyNow(): number {
    const { ledger, schedule } = this.incumbent.timing;
    let energy = ledger.cost;
    for (const { term, weight } of this.guides) energy += weight * schedule.totals[term];
    return energy;
  }
}
