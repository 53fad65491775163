import { sum } from "#model/collections";
import { TERMS } from "#model/scenario";
import type { Budget } from "../budget.js";
import type { Incumbent } from "../incumbent.js";
import { alignKeys } from "../schedule/keys.js";
import type { Timing } from "../schedule/timing.js";
import { Earnings } from "./earnings.js";
import { Focus } from "./focus.js";
import { movesFor, type Move } from "./moves.js";
import { Pressure } from "./pressure.js";

/** The first temperature as a share of the cost scale, and the last as a share of the first. */
const TEMPERATURE = { first: 0.4, last: 0.1 };
/** With fewer ticks than this for each lot, a cooling starts colder. */
const AMPLE_TICKS = 30_000;
/** The rates are worked out afresh once kept moves have re-timed this share of the lots. */
const DRIFT = 0.5;
/** What making a move costs before anything is timed. */
const TICKS_PER_MOVE = 12;
/** While something is missed, a change of cost earns only this share of its size. */
const COST_WHILE_MISSING = 0.1;
/** A cooling takes at most this many ticks times the square of the lots, and the search ends after so many coolings. */
const COOLING_TICKS = 400;
const COOLINGS = 12;

/** Simulated annealing on the whole model. Small problems are cooled several times, each from the best so far. */
export function anneal(incumbent: Incumbent, budget: Budget): void {
  const lots = incumbent.timing.schedule.freeLots().length;
  const annealer = new Annealer(incumbent);
  for (let cooling = 0; cooling < COOLINGS && lots > 0 && !budget.isSpent && !incumbent.isSettled; cooling++) {
    const part = budget.part(1, COOLING_TICKS * (lots + 5) ** 2);
    // A hot start undoes more than a short run can redo.
    const warmth =
      Math.sqrt(Math.min(1, part.size / lots / AMPLE_TICKS)) *
      (cooling === 0 ? 1 : 8 ** (incumbent.random.next() * 1.5 - 0.5));
    annealer.cool(part, TEMPERATURE.first * warmth * costScale(incumbent.timing));
    incumbent.returnToBest();
  }
}

/** Roughly what it costs to make one order wait for one lot, or to give one lot a worse machine. */
function costScale({ schedule, ledger }: Timing): number {
  const { jobs, typicalTime, lotCount } = schedule.network;
  const latest = ledger.latestJobs();
  const rates = sum(jobs, (job) => {
    const completion = schedule.completion[job.index];
    if (completion < 0) return 0;
    const change =
      Math.abs(ledger.costAt(job, completion + typicalTime) - ledger.costAt(job, completion - typicalTime)) / 2;
    return (
      change +
      (job.index === latest.last || job.index === latest.tardiest
        ? Math.min(1e3, ledger.rateOf(job, latest)) * typicalTime
        : 0)
    );
  });
  const costs = sum(
    ["holdingCost", "setupCost", "transportCost", "productionCost"] as const,
    (term) => ledger.weights[TERMS.indexOf(term)] * schedule.totals[TERMS.indexOf(term)],
  );
  return rates / jobs.length + costs / lotCount;
}

class Annealer {
  private readonly pressure: Pressure;
  private readonly focus: Focus;
  private readonly moves: readonly Move[];
  private readonly earnings: Earnings;
  private readonly mayWait: boolean;
  private cost = 0.5;
  private fault = 0.5;
  /** The ticks of the moves kept since the rates were worked out. */
  private drift = 0.5;

  constructor(private readonly incumbent: Incumbent) {
    const { timing, random } = incumbent;
    this.pressure = new Pressure(timing);
    this.focus = new Focus(timing, random);
    this.moves = movesFor(timing, this.focus, random);
    this.earnings = new Earnings(this.moves.length);
    this.mayWait = timing.ledger.rewardsWaiting;
  }

  cool(budget: Budget, startTemperature: number): void {
    const { timing } = this.incumbent;
    const { schedule, ledger } = timing;
    const { typicalTime } = schedule.network;
    const round = 40 * schedule.network.lotCount + 1000;
    ({ cost: this.cost, fault: this.fault } = ledger);
    while (!budget.isSpent && !this.incumbent.isSettled) {
      const cooled = TEMPERATURE.last ** budget.used;
      alignKeys(schedule);
      this.refresh();
      while (timing.ticks < round && !this.focus.isEmpty) {
        const kind = this.earnings.next();
        const ticks = timing.ticks;
        const earned = this.tryMove(this.moves[kind], startTemperature * cooled, 0.2 * typicalTime * cooled);
        this.earnings.record(kind, timing.ticks - ticks, earned);
      }
      this.earnings.review();
      timing.ledger.total();
      this.incumbent.offer();
      budget.spend(timing.takeTicks() + schedule.network.lotCount);
      if (this.focus.isEmpty) return;
    }
  }

  /**
   * Returns what the move has earned: how far it has changed the score, if it is kept. A step up counts like a step
   * down, as a search that has settled at its temperature gets on only by both.
   */
  private tryMove(move: Move, temperature: number, faultTemperature: number): number {
    const { incumbent, pressure } = this;
    const { timing, random } = incumbent;
    const { schedule, ledger } = timing;
    const luck = random.exponential(1);
    const ticksBefore = (timing.ticks += TICKS_PER_MOVE);
    // The estimates take earlier to be better, and know nothing of misses.
    const isWatched = move.isLocal && this.fault === 0 && !this.mayWait;
    if (isWatched) pressure.begin(luck * temperature);
    const isKept =
      move.make() &&
      timing.settle(isWatched ? pressure : undefined) &&
      (Math.abs(ledger.fault - this.fault) < 1e-4
        ? ledger.cost <= this.cost + luck * temperature
        : // Misses may grow for a while only as long as no plan without any is known.
          ledger.fault <= this.fault + (incumbent.isValid ? 0 : luck * faultTemperature));
    if (!isKept) {
      schedule.rollBack();
      return 0;
    }
    const change = Math.abs(ledger.cost - this.cost);
    const mended = Math.log1p(Math.abs(ledger.fault - this.fault) / faultTemperature) * temperature;
    const earned = this.fault > 0 ? mended + COST_WHILE_MISSING * change : change;
    schedule.commit();
    this.cost = ledger.cost;
    this.fault = ledger.fault;
    incumbent.offerNowAndThen();
    this.drift += timing.ticks - ticksBefore;
    if (!move.isLocal || this.drift > DRIFT * schedule.network.lotCount) this.refresh();
    else if (isWatched) pressure.commit();
    return earned;
  }

  private refresh(): void {
    this.incumbent.timing.ledger.total();
    this.pressure.refresh();
    this.focus.refresh(this.pressure.rate);
    this.drift = 0;
  }
}
