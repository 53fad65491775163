import { greatest } from "#model/collections";
import { TERMS } from "#model/scenario";
import { SETUP_COST } from "../../schedule/columns.js";
import { linkByTime } from "../../schedule/decisions.js";
import { connect } from "../../schedule/flows.js";
import type { Timing } from "../../schedule/timing.js";
import type { Timeline } from "./timeline.js";
import type { DraftJob, DraftLot } from "./work.js";

const MAKESPAN = TERMS.indexOf("makespan");
const MAX_TARDINESS = TERMS.indexOf("maxTardiness");
/** What each unit of time past a deadline costs. */
const MISS_RATE = 1e6;
/** What it costs to price a job, to try a machine for a lot, and to look at a booking. */
const TICKS = { job: 1, way: 0.5, step: 0.04 };

/**
 * A rough plan that follows from a ranking of the jobs: each in turn takes the gaps that those before it leave.
 *
 * It does what the Inserter does, many times as fast, because it keeps no journal and leaves rules out: lags, open
 * production, pins, limits and the price of moving a lot. So it only proposes, and the schedule that it is entered
 * into has the last word.
 */
export class Draft {
  /** The jobs that are on the timelines, by rank. */
  private readonly placed: DraftJob[] = [];
  /** By rank. */
  private readonly completions: number[] = [];
  /** By job: its completion when it was last placed. */
  private readonly completionOf: Float64Array;
  /** By rank: what the jobs up to there cost. */
  readonly costs: number[] = [];

  constructor(
    private readonly timing: Timing,
    private readonly timelines: readonly Timeline[],
  ) {
    this.completionOf = new Float64Array(timing.schedule.network.jobs.length);
  }

  /**
   * Makes the draft hold the first `count` jobs of a ranking. Those that are in their places already stay.
   * No job may come before one that it waits for.
   */
  follow(ranking: readonly DraftJob[], count: number = ranking.length): void {
    const { placed } = this;
    let rank = 0;
    while (rank < count && rank < placed.length && placed[rank] === ranking[rank]) rank++;
    if (rank < placed.length) {
      for (const timeline of this.timelines) timeline.clearFrom(rank);
      this.timing.ticks += TICKS.step * placed.length * placed[0].lots.length;
      placed.length = rank;
    }
    for (; rank < count; rank++) this.add(ranking[rank]);
  }

  /** The whole cost of the jobs that it holds. */
  total(): number {
    const { weights, hedge } = this.timing.ledger;
    let [cost, makespan, tardiness] = [this.costs[this.placed.length - 1], 0, 0];
    this.placed.forEach(({ job }, rank) => {
      makespan = Math.max(makespan, this.completions[rank]);
      tardiness = Math.max(tardiness, this.completions[rank] - (job.order.due ?? Infinity));
    });
    for (const timeline of this.timelines) {
      const { machine, bookings } = timeline;
      this.timing.ticks += TICKS.step * (timeline.steps + bookings.length);
      timeline.steps = 0;
      if (machine.kind !== "single" || (!hedge && weights[SETUP_COST] === 0)) continue;
      let { family } = timeline;
      for (const { option, start, end } of bookings) {
        if (option) cost += weights[SETUP_COST] * option.setupCosts[family];
        if (option && hedge) cost += hedge.backlogOf(machine, option.setupTimes[family] + end - start, end);
        family = option?.family ?? 0;
      }
    }
    return cost + weights[MAKESPAN] * makespan + weights[MAX_TARDINESS] * tardiness;
  }

  /** Replaces the jobs' free lots in the schedule by the draft's machines, sizes and sequences. Needs a settle. */
  enter(): void {
    const { schedule } = this.timing;
    const tasks = this.placed.flatMap(({ job }) => job.tasks);
    const lots = this.placed.flatMap((job) => job.lots);
    for (const task of tasks) for (const lot of schedule.freeLotsOf(task)) schedule.remove(lot);
    for (const { slot, way, quantity, start, endsAt, sources } of lots) {
      schedule.assign(slot, way.option, quantity);
      const own = Math.min(endsAt, way.option.machine.calendar.startOf(start));
      const time = Math.max(
        own,
        greatest(sources, (source) => schedule.start[source.slot]),
      );
      schedule.set(schedule.start, slot, time);
      schedule.set(schedule.key, slot, time);
      schedule.set(schedule.end, slot, endsAt);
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
      this.place(lot, rank);
      if (lot.isFinal) completion = Math.max(completion, lot.endsAt);
    }
    this.timing.ticks += TICKS.job;
    const miss = Math.max(0, completion - (job.order.deadline ?? Infinity));
    const cost = ledger.costAt(job, completion) + (ledger.hedge?.riskOf(job, completion) ?? 0) + MISS_RATE * miss;
    this.completionOf[job.index] = completion;
    this.completions[rank] = job.wanted ? completion : 0;
    this.costs[rank] = (rank > 0 ? this.costs[rank - 1] : 0) + (job.wanted ? cost : 0);
  }

  /** Books the lot where its end and the machine time that it takes add up to the least. */
  private place(lot: DraftLot, rank: number): void {
    const { ways, sources, awaited, quantity } = lot;
    let [best, bestReady] = [Infinity, 0];
    for (let index = 0; index < ways.length; index++) {
      const way = ways[index];
      const { timeline, transits } = way;
      const { calendar } = timeline.machine;
      let { ready } = way;
      for (let at = 0; at < awaited.length; at++) ready = Math.max(ready, this.completionOf[awaited[at]]);
      for (let at = 0, offset = 0; at < sources.length; offset += sources[at++].ways.length)
        ready = Math.max(ready, sources[at].endsAt + transits[offset + sources[at].way.index]);
      timeline.find(way.option, quantity, way.run, way.earliest, calendar.workAt(ready));
      // Machines are compared on one work clock, where a night is no delay.
      const common = ways[0].timeline.machine.calendar;
      const end = calendar === common ? timeline.end : common.workAt(calendar.endOf(timeline.end));
      const rating = end + timeline.busy;
      if (rating >= best) continue;
      best = rating;
      lot.way = way;
      bestReady = ready;
    }
    const { timeline, option } = lot.way;
    lot.option = option;
    lot.rank = rank;
    lot.start = timeline.start;
    lot.end = timeline.end;
    lot.endsAt = Math.max(bestReady, timeline.machine.calendar.endOf(timeline.end));
    if (lot.way.run > 0 || timeline.machine.kind === "single") timeline.book(lot, timeline.at);
    this.timing.ticks += TICKS.way * ways.length;
  }
}
