import { sum } from "#model/collections";
import type { Budget } from "../budget.js";
import type { Incumbent } from "../incumbent.js";
import { HOLDING_COST, INTEREST_LOSS, PRODUCTION_COST, SETUP_COST, TRANSPORT_COST } from "../objective.js";
import { alignKeys } from "../schedule/keys.js";
import { isBetter } from "../schedule/ledger.js";
import type { Timing } from "../schedule/timing.js";
import { Acceptance } from "./acceptance.js";
import { Earnings } from "./earnings.js";
import { Focus } from "./focus.js";
import { movesFor, type Move } from "./moves.js";
import { Pressure } from "./pressure.js";

/** The first temperature as a share of the cost scale, and the last as a share of the first. */
const TEMPERATURE = { first: 0.4, last: 0.15 };
/** With fewer ticks than this for each lot, a cooling starts colder. */
const AMPLE_TICKS = 30_000;
/** For this share of a cooling, at its end, the temperature falls to nothing. */
const QUENCH = 0.1;
/**
 * Heating takes at most this share of a cooling, and raises the temperature by at most this factor. The schedule gives
 * way with some delay, so only a part of that temperature is kept.
 */
const HEATING = { share: 0.4, most: 200, kept: 0.5 };
/** Heating ends when the lots have strayed by some distance in this range, on average and in typical lot times. */
const STRAYING = { least: 0.7, most: 2.5 };
/** A gain below this share of the cost is little. After so many such coolings, the heat starts from low again. */
const LITTLE = 0.02;
const MOST_STALLED = 6;
/** The rates are worked out afresh once kept moves have re-timed this share of the lots. */
const DRIFT = 0.5;
/** What making a move costs before anything is timed. */
const TICKS_PER_MOVE = 12;
/** A cooling takes this many ticks times the square of the lots, and the search ends after so many without a gain. */
const COOLING_TICKS = 200;
const PATIENCE = 24;

/**
 * Simulated annealing on the whole model. Where there is time for several coolings, each later one first heats the best
 * schedule until it gives way, which finds the temperature that the problem needs.
 */
export function anneal(incumbent: Incumbent, budget: Budget): void {
  const { timing, random } = incumbent;
  const lots = timing.schedule.freeLots().length;
  if (lots === 0 || budget.isSpent) return;
  const annealer = new Annealer(incumbent);
  const length = coolingTicks(lots);
  for (
    let [fruitless, stalled, isFirst] = [0, 0, true];
    fruitless < PATIENCE && !budget.isSpent && !incumbent.isSettled;
  ) {
    const before = incumbent.score;
    const part = budget.part(1, budget.size < length ? Infinity : length);
    // A hot start undoes more than a short run can redo.
    const warmth = Math.sqrt(Math.min(1, part.size / lots / AMPLE_TICKS));
    const mild = TEMPERATURE.first * warmth * costScale(timing);
    const distance = STRAYING.least * (STRAYING.most / STRAYING.least) ** random.next();
    // Lots that cost nothing can stray far while the costly ones stay put, so coolings that gain little call for more heat.
    const least = mild * (1 + stalled) ** (1 + 2 * random.next());
    const temperature = isFirst ? mild : Math.max(least, HEATING.kept * annealer.heat(part, mild, distance));
    annealer.cool(part.part(1), temperature, TEMPERATURE.last * Math.sqrt(mild / temperature || 1));
    incumbent.returnToBest();
    stalled =
      incumbent.score.cost < (1 - Math.sign(before.cost) * LITTLE) * before.cost ? 0 : (stalled + 1) % MOST_STALLED;
    [fruitless, isFirst] = [isBetter(incumbent.score, before) ? 0 : fruitless + 1, false];
  }
}

export function coolingTicks(lots: number): number {
  return COOLING_TICKS * (lots + 5) ** 2;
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
    [HOLDING_COST, SETUP_COST, TRANSPORT_COST, PRODUCTION_COST],
    (term) => ledger.weights[term] * schedule.totals[term],
  );
  const saved = ledger.weights[INTEREST_LOSS] * (ledger.interest?.rate ?? 0) * schedule.totals[PRODUCTION_COST];
  return rates / jobs.length + (costs + saved * typicalTime) / lotCount;
}

class Annealer {
  private readonly pressure: Pressure;
  private readonly focus: Focus;
  private readonly moves: readonly Move[];
  private readonly earnings: Earnings;
  private readonly acceptance: Acceptance;
  /** The ticks of the moves kept since the rates were worked out. */
  private drift = 0.5;

  constructor(private readonly incumbent: Incumbent) {
    const { timing, random } = incumbent;
    this.pressure = new Pressure(timing);
    this.focus = new Focus(timing, random);
    this.moves = movesFor(timing, this.focus, random);
    this.earnings = new Earnings(this.moves.length);
    this.acceptance = new Acceptance(incumbent);
  }

  /** Raises the temperature until the lots have strayed that far, and returns it. */
  heat(budget: Budget, from: number, distance: number): number {
    const { schedule } = this.incumbent.timing;
    const { axis } = this.pressure;
    const lots = schedule.freeLots();
    const starts = schedule.start.map((start) => axis.workAt(start));
    const strayed = (): number => sum(lots, (lot) => Math.abs(axis.workAt(schedule.start[lot]) - starts[lot]));
    const far = distance * schedule.network.typicalTime * lots.length;
    let temperature = from;
    while (budget.used < HEATING.share && strayed() < far && this.round(budget, temperature, 1))
      temperature = from * HEATING.most ** (budget.used / HEATING.share);
    return temperature;
  }

  /** From a temperature to the share `last` of it. */
  cool(budget: Budget, from: number, last: number): void {
    for (let used = budget.used; used < 1; used = budget.used) {
      const cooled = last ** used * Math.min(1, (1 - used) / QUENCH);
      if (!this.round(budget, from * cooled, cooled)) break;
    }
  }

  /** False if there is nothing more to do. */
  private round(budget: Budget, temperature: number, cooled: number): boolean {
    const { timing } = this.incumbent;
    const { lotCount } = timing.schedule.network;
    alignKeys(timing.schedule);
    this.refresh();
    this.acceptance.begin(temperature, cooled);
    while (timing.ticks < 40 * lotCount + 1000 && !this.focus.isEmpty) {
      const kind = this.earnings.next();
      const ticks = timing.ticks;
      const earned = this.tryMove(this.moves[kind]);
      this.earnings.record(kind, timing.ticks - ticks, earned);
    }
    this.earnings.review();
    timing.ledger.total();
    this.incumbent.offer();
    budget.spend(timing.takeTicks() + lotCount);
    return !this.focus.isEmpty && !this.incumbent.isSettled;
  }

  /** Returns what the move has earned. */
  private tryMove(move: Move): number {
    const { incumbent, pressure, acceptance } = this;
    const { timing, random } = incumbent;
    const { schedule, ledger } = timing;
    const luck = random.exponential(1);
    const ticksBefore = (timing.ticks += TICKS_PER_MOVE);
    // The estimates take earlier to be better, and know nothing of misses.
    const isWatched = move.isLocal && acceptance.fault === 0 && !ledger.rewardsWaiting;
    if (isWatched) pressure.begin(luck * acceptance.temperature);
    if (!move.make() || !timing.settle(isWatched ? pressure : undefined) || !acceptance.accepts(luck)) {
      schedule.rollBack();
      return 0;
    }
    schedule.commit();
    incumbent.offerNowAndThen();
    this.drift += timing.ticks - ticksBefore;
    if (!move.isLocal || this.drift > DRIFT * schedule.network.lotCount) this.refresh();
    else if (isWatched) pressure.commit();
    return acceptance.keep();
  }

  private refresh(): void {
    this.incumbent.timing.ledger.total();
    this.pressure.refresh();
    this.focus.refresh(this.pressure.rate);
    this.drift = 0;
  }
}
