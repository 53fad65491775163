import { TERMS } from "#model/scenario";
import { Bookings, type Snapshot } from "../../capacity/bookings.js";
import { Capacities } from "../../capacity/capacities.js";
import { Placement } from "../../capacity/placement.js";
import { raiseMaxima, SETUP_COST } from "../../objective.js";
import { linkByTime } from "../../schedule/decisions.js";
import { connect } from "../../schedule/flows.js";
import type { Timing } from "../../schedule/timing.js";
import type { DraftJob, DraftLot } from "./work.js";

/** What each unit of time past a deadline costs. */
const MISS_RATE = 1e6;
/** What it costs to price a job, to place a lot once, and to price or release a lot. */
const TICKS = { job: 1, placing: 0.4, lot: 0.06 };

/**
 * A rough plan that follows from a ranking of the jobs: each in turn takes the gaps that those before it leave.
 *
 * It places lots as the Inserter does, but on bookings of its own, without a journal or flows. And it leaves out lags,
 * open production, pins and limits. So it only proposes, and the schedule that it is
 * entered into has the last word.
 */
export class Draft {
  readonly lots: Bookings;
  private readonly capacities: Capacities;
  /** By machine: the key of its last fixed lot. Gaps between fixed lots are not used. */
  private readonly lastFixedKey: Float64Array;
  /** By lot: which of its ways it has taken. */
  private readonly way: Int32Array;
  /** By lot: its end on its machine's work clock. */
  private readonly workAtEnd: Float64Array;
  private readonly terms = new Float64Array(TERMS.length);
  private tried = new Placement();
  private best = new Placement();
  /** The jobs that are booked, by rank. */
  private placed: DraftJob[] = [];
  /** By job: its completion when it was last placed. */
  private readonly completionOf: Float64Array;
  /** By rank: what the jobs up to there cost. */
  costs: number[] = [];
  /** A draft to go back to, which is quicker than placing its first jobs again. */
  private kept: { placed: DraftJob[]; costs: number[]; lots?: Snapshot } = { placed: [], costs: [] };

  constructor(
    private readonly timing: Timing,
    /** What a unit of a typical job's time is worth, to weigh against the price of a change. */
    private readonly rate: number,
  ) {
    const { schedule } = timing;
    const { problem, jobs, lotCount } = schedule.network;
    const lots = (this.lots = new Bookings(
      schedule.first.length,
      schedule.options,
      schedule.status,
      schedule.earliest,
    ));
    this.capacities = new Capacities(problem.shop, lots, schedule.capacities.premises);
    this.lastFixedKey = new Float64Array(schedule.first.length).fill(-Infinity);
    this.way = lots.ints(lotCount, 0);
    this.workAtEnd = lots.floats(lotCount);
    this.completionOf = lots.floats(jobs.length);
    lots.copyLots(schedule);
    for (const lot of schedule.freeLots()) lots.option[lot] = -1;
    for (const { machine, front, sequence } of schedule.capacities.machines) {
      Object.assign(this.capacities.machines[machine.index].front, front);
      for (let lot = sequence.next(-1); lot >= 0; lot = sequence.after[lot]) {
        if (schedule.isFree(lot)) continue;
        this.capacities.book(lot);
        this.lastFixedKey[machine.index] = lots.key[lot];
      }
    }
  }

  /**
   * Makes the draft hold the first `count` jobs of a ranking. Those that are in their places already stay.
   * No job may come before one that it waits for.
   */
  follow(ranking: readonly DraftJob[], count: number = ranking.length): void {
    const { kept } = this;
    let rank = commonStart(this.placed, ranking, count);
    const keptRank = commonStart(kept.placed, ranking, count);
    if (kept.lots && keptRank > rank) {
      this.lots.restore(kept.lots);
      [this.placed, this.costs, rank] = [[...kept.placed], [...kept.costs], keptRank];
    }
    const { placed } = this;
    while (placed.length > rank) {
      const { lots } = placed.pop() as DraftJob;
      for (let at = 0; at < lots.length; at++) this.capacities.release(lots[at].slot);
      this.timing.ticks += TICKS.lot * lots.length;
    }
    for (; rank < count; rank++) this.add(ranking[rank]);
  }

  /** Says that the next rankings will be much like this one. */
  keep(): void {
    this.kept = { placed: [...this.placed], costs: [...this.costs], lots: this.lots.snapshot(this.kept.lots) };
  }

  /** The whole cost of the jobs that it holds. */
  total(): number {
    const { objective, hedge, changes } = this.timing.ledger;
    const { lots, terms, placed } = this;
    let cost = this.costs[placed.length - 1];
    terms.fill(0);
    for (const { job, lots: own } of placed) {
      if (job.wanted) raiseMaxima(terms, job.order, this.completionOf[job.index]);
      for (let at = 0; at < own.length; at++) {
        const { slot } = own[at];
        const { machine, setupTimes, setupCosts } = lots.optionOf(slot);
        const prepared = this.capacities.machines[machine.index].preparedFor(slot);
        terms[SETUP_COST] += setupCosts[prepared];
        if (hedge) cost += hedge.backlogOf(machine, setupTimes[prepared] + lots.run[slot], this.workAtEnd[slot]);
      }
      this.timing.ticks += TICKS.lot * own.length;
    }
    return cost + objective.weigh(terms) + (changes?.priceIn(lots) ?? 0);
  }

  /** Replaces the jobs' free lots in the schedule by the draft's machines, sizes and sequences. Needs a settle. */
  enter(): void {
    const { schedule } = this.timing;
    const tasks = this.placed.flatMap(({ job }) => job.tasks);
    const lots = this.placed.flatMap((job) => job.lots);
    for (const task of tasks) for (const lot of schedule.freeLotsOf(task)) schedule.remove(lot);
    for (const { slot, quantity } of lots) {
      schedule.assign(slot, this.lots.optionOf(slot), quantity);
      schedule.set(schedule.start, slot, this.lots.start[slot]);
      schedule.set(schedule.key, slot, this.lots.start[slot]);
      schedule.set(schedule.end, slot, this.lots.end[slot]);
    }
    for (const { inputs } of tasks) for (const edge of inputs) connect(schedule, edge);
    linkByTime(
      schedule,
      lots.map(({ slot }) => slot),
      schedule.last,
    );
    this.timing.ticks += 3 * lots.length;
  }

  private add(own: DraftJob): void {
    const { ledger } = this.timing;
    const { job, lots } = own;
    const rank = this.placed.push(own) - 1;
    let completion = own.fixedEnd;
    for (const lot of lots) {
      this.place(lot);
      if (lot.isFinal) completion = Math.max(completion, this.lots.end[lot.slot]);
    }
    this.timing.ticks += TICKS.job;
    const miss = Math.max(0, completion - (job.order.deadline ?? Infinity));
    const cost = ledger.costAt(job, completion) + (ledger.hedge?.riskOf(job, completion) ?? 0) + MISS_RATE * miss;
    this.completionOf[job.index] = completion;
    this.costs[rank] = (rank > 0 ? this.costs[rank - 1] : 0) + (job.wanted ? cost : 0);
  }

  /** Books the lot where its end, the machine time that it takes and the price of a change add up to the least. */
  private place(lot: DraftLot): void {
    const { slot, ways, sources, awaited, quantity } = lot;
    const { lots, capacities } = this;
    // Machines are compared on one work clock, where a night is no delay.
    const common = ways[0].option.machine.calendar;
    let bestRating = Infinity;
    let work = 0;
    for (let index = 0; index < ways.length; index++) {
      const way = ways[index];
      const { option, transits } = way;
      let { ready } = way;
      for (let at = 0; at < awaited.length; at++) ready = Math.max(ready, this.completionOf[awaited[at]]);
      for (let at = 0, offset = 0; at < sources.length; offset += sources[at++].ways.length)
        ready = Math.max(ready, lots.end[sources[at].slot] + transits[offset + this.way[sources[at].slot]]);
      const tried = this.tried.of(slot, option, quantity, way.run);
      tried.from = lots.earliest[slot];
      tried.ready = ready;
      work += capacities.placeInGap(tried, this.lastFixedKey[option.machine.index]);
      const taken = capacities.machines[option.machine.index].timeTaken(tried);
      const rating = common.workAt(tried.end) + taken + way.price / this.rate;
      if (index > 0 && rating >= bestRating) continue;
      bestRating = rating;
      this.way[slot] = index;
      this.tried = this.best;
      this.best = tried;
    }
    const { best } = this;
    lots.option[slot] = best.option.index;
    lots.machine[slot] = best.option.machine.index;
    lots.quantity[slot] = quantity;
    lots.run[slot] = best.run;
    lots.key[slot] = best.key;
    lots.setupStart[slot] = best.setupStart;
    lots.start[slot] = best.start;
    lots.end[slot] = best.end;
    capacities.book(slot);
    this.workAtEnd[slot] = best.option.machine.calendar.workAt(best.end);
    this.timing.ticks += TICKS.placing * work;
  }
}

/** How many jobs, of the first `count`, two rankings begin with alike. */
function commonStart(a: readonly DraftJob[], b: readonly DraftJob[], count: number): number {
  let rank = 0;
  while (rank < count && rank < a.length && a[rank] === b[rank]) rank++;
  return rank;
}
