import type { Decisions } from "#model/plan";
import { isCertain } from "#simulation/luck";
import { UnavailableError } from "#store/errors";
import { whySetAside } from "#twin/alerts";
import { hasty } from "#twin/rolling/append";
import { fromScratch, withFinding } from "#twin/rolling/finding";
import type { Replanned } from "#twin/rolling/replan";
import type { ReplanRequest } from "#twin/rolling/situation";
import type { PlantState, Stage } from "#twin/state";
import type { Twin } from "#twin/twin";
import type { ReplanInput } from "#workers/jobs";
import { wallClock } from "#workers/limit";
import { packRequest, packScenario, unpackResult } from "#workers/packed";
import type { Logger } from "pino";
import type { Metrics } from "../operations/metrics.js";
import { Course, type Round } from "./course.js";
import type { PlanningThreads } from "./planning-threads.js";

/** Real seconds. */
const PAUSE_AFTER_FAILURE = 1;
/** After this many failures in a row, the fault may lie in the plan that replans start from. */
const FAILURES_BEFORE_AFRESH = 3;
/** Events this close together are a burst. The next plan waits for its end, but only so long. */
const BURST = { gap: 0.15, longest: 2 };
/**
 * How many times its usual overhead a plan allows the floor to run on for. One afresh has to last through its weighing,
 * as any other lot that freezes meanwhile is in its way.
 */
const LEAD = { quick: 1.5, refine: 1.5, weigh: 1.5, afresh: 5 };
/** A long round ends early after this much counted work for each lot, as a small plant has long stopped gaining then. */
const TICKS_PER_LOT = 30_000;
/** A quick plan with this many times the lots that were planned before is as good as made from nothing. */
const DRAFT_GROWTH = 10;
/** A small plant's short round counts its work. On a busy machine its time would be over before it had begun. */
const SMALL_PLANT = { lots: 50, effort: 50 };
/** A bound is news if it closes this share of the gap. */
const TIGHTER = 0.05;

export interface ReplanDependencies {
  threads: PlanningThreads;
  log: Logger;
  metrics: Metrics;
  /** A replan that overruns by this many seconds counts as hung, and its thread is replaced. */
  replanTimeout: number;
}

export interface ReplanHost {
  readonly id: string;
  readonly twin: Twin;
  /** Clock units for each real second. */
  readonly rate: number;
  read<T>(view: (twin: Twin) => T): Promise<T>;
  /** Changes the twin in its turn, if this server still writes it. */
  offer(change: (twin: Twin) => void): Promise<void>;
  /** Puts into the log why there is no new plan. */
  noteFailedReplan(reason: string): Promise<void>;
  /** Asks for `poll` to be called again. */
  wake(): void;
}

/** "dropped" is overtaken by events. "unpublished" is no better than the plan in force, or has yet to be weighed. */
type Outcome = "adopted" | "unpublished" | "dropped" | "failed";

/** A request with the twin that it was taken from. One that was rebuilt from the log since may have gone another way. */
interface Asked {
  readonly twin: Twin;
  readonly request: ReplanRequest;
  /** When, in real seconds. */
  readonly at: number;
}

/**
 * Keeps a plant's plan fresh without ever holding up its floor. News gets a quick plan at once, which only fits it in.
 * Beside that the search goes on, in the rounds of its `Course`. What a round has found when events overtake it is
 * carried into the next.
 */
export class Replanner {
  private readonly course = new Course<Decisions>();
  private isQuickRunning = false;
  private running?: { round: Round; wrapUp: AbortController };
  /** False if the floor overtook the last round. */
  private keepsUp = true;
  /** Real seconds from a request to its adoption, beyond the planning time allowed. */
  private readonly overhead = { quick: 0.2, round: 0.2 };
  /** The entry of the last plan that it knows of. */
  private planSeq: number;
  private restUntil = 0;
  private failuresInRow = 0;
  private eventsCameAt = 0;
  private quickBeganAt = 0;
  private isStopped = false;

  constructor(
    private readonly host: ReplanHost,
    private readonly dependencies: ReplanDependencies,
  ) {
    const { plan: { stage = "settled" } = {}, planSeq, tally, lots } = host.twin.state;
    this.planSeq = planSeq;
    if (stage === "provisional" && tally.replans === 1) this.course.beginDraft(lots.size);
    else if (stage !== "settled") this.course.noteNews(wallClock(), false);
  }

  /** Whether a plan is being made, or is about to be. */
  get isBusy(): boolean {
    return this.isQuickRunning || this.running !== undefined;
  }

  /** Starts a replan if one is due. Call it whenever the twin has moved on. */
  poll(): void {
    const { twin, rate } = this.host;
    const { state } = twin;
    if (this.isStopped || this.isQuickRunning || wallClock() < this.restUntil || state.policy !== "rolling") return;
    // Somebody else's plan, such as an adopted remedy, is news to the search.
    const isForeign = state.planSeq !== this.planSeq;
    this.planSeq = state.planSeq;
    if (isForeign || state.news.length > 0) {
      this.course.noteNews(wallClock(), !isForeign && state.news.every(({ isDrift }) => isDrift));
      if (this.running?.round.givesWay) this.endRound();
    } else if (twin.nextReplan <= twin.time && !this.running) {
      // A routine look is a whole one. The last search may have settled only because the cores were taken.
      this.course.noteNews(wallClock(), false);
    }
    if (this.wantsQuickPlan(state)) return void this.planQuickly();
    if (this.running) return;
    if (state.news.length === 0 && this.dependencies.threads.takesRehearsal(state.lots.size))
      return void this.rehearse();
    const { frozen, interval } = state.rolling;
    const round = this.course.next({
      lots: state.lots.size,
      mostSeconds: Math.max(frozen, interval / 16) / rate,
      isMilp: state.method === "milp",
      isDue: twin.nextReplan <= twin.time,
      now: wallClock(),
    });
    if (round) void this.search(round);
    else if (state.plan?.stage !== undefined && state.plan.stage !== "settled") void this.settle();
  }

  /** A lone event gets its plan at once. Only those that follow on its heels are made to wait. */
  noteEvents(): void {
    const now = wallClock();
    if (now - this.eventsCameAt < BURST.gap)
      this.restUntil = Math.max(this.restUntil, Math.min(now + BURST.gap, this.quickBeganAt + BURST.longest));
    this.eventsCameAt = now;
  }

  stop(): void {
    this.isStopped = true;
    this.endRound();
  }

  private endRound(): void {
    this.running?.wrapUp.abort();
    this.running = undefined;
  }

  /** Drift, and orders that have a stopgap place, leave the plan valid. They can wait for a short round. */
  private wantsQuickPlan(state: PlantState): boolean {
    const { news, plan, appended, upsetSeq, planSeq, orders, scenario } = state;
    if (!plan || this.failuresInRow > 0) return true;
    if (news.length === 0) return false;
    if (upsetSeq > planSeq || news.filter(({ isDrift }) => !isDrift).length > appended.length) return true;
    if ([...orders.values()].some(({ order, lots }) => lots.length === 0 && !whySetAside(state, order.id))) return true;
    if (this.running) return this.running.round.isLong;
    // Only a plan with news may give up some of its objective for a hedge, or place a new order free of charge.
    return !this.keepsUp || (appended.length === 0 && isCertain(scenario));
  }

  private async planQuickly(): Promise<void> {
    const { threads } = this.dependencies;
    this.isQuickRunning = true;
    this.quickBeganAt = wallClock();
    const fitIn = async (): Promise<Outcome> => {
      // After an absence or a revision, the thread builds the new shop while the request is put together.
      threads.news.prepare("keepShop", packScenario(this.host.twin.state.scenario));
      const asked = this.ask(this.host.twin, LEAD.quick * this.overhead.quick);
      const replanned = await this.quickPlanFor(asked);
      let outcome: Outcome = "dropped";
      await this.host.offer((twin) => {
        if (!this.adopt(twin, asked, replanned, "provisional")) return;
        outcome = "adopted";
        const [{ fixed, previous }, { lots }] = [asked.request.situation, replanned.plan];
        if (twin.state.plan?.stage === "settled") return;
        if (lots.length > DRAFT_GROWTH * (fixed.lots.length + previous.lots.length))
          this.course.beginDraft(lots.length);
      });
      this.noteOverhead("quick", wallClock() - asked.at);
      return outcome;
    };
    await this.attempt(() => threads.pause.during(fitIn));
    this.isQuickRunning = false;
    this.host.wake();
  }

  private async rehearse(): Promise<void> {
    this.isQuickRunning = true;
    // If anything is wrong, the next real replan says so.
    await this.host
      .read((twin) => this.ask(twin, 0))
      .then((asked) => this.quickPlanFor(asked))
      .catch(() => undefined);
    this.isQuickRunning = false;
    this.host.wake();
  }

  private async quickPlanFor({ request }: Asked): Promise<Replanned> {
    const { threads, replanTimeout } = this.dependencies;
    const input = { request: packRequest(hasty(request)), limit: { effort: 0 } };
    return unpackResult(await threads.news.run("replan", input, { timeoutSeconds: replanTimeout }));
  }

  private async search(round: Round): Promise<void> {
    const { threads, replanTimeout } = this.dependencies;
    const { kind, seconds, isLong } = round;
    const running = (this.running = { round, wrapUp: new AbortController() });
    const wrapUp = running.wrapUp.signal;
    await this.attempt(async () => {
      let asked!: Asked;
      const finding = kind === "afresh" ? undefined : this.course.finding;
      const input = async (): Promise<ReplanInput> => {
        // The turn's own messages go out first.
        await new Promise(setImmediate);
        wrapUp.throwIfAborted();
        asked = await this.host.read((twin) => this.ask(twin, seconds + LEAD[kind] * this.overhead.round));
        return {
          request: packRequest(this.requestFor(round, asked.request, finding)),
          limit: limitOf(round, asked),
          ticksPerLot: isLong ? TICKS_PER_LOT : undefined,
        };
      };
      const replanned = await threads
        .forRound(round)
        .run("replan", input, { wrapUp, timeoutSeconds: seconds + replanTimeout })
        .then(unpackResult, (error: unknown) => (error === wrapUp.reason ? undefined : Promise.reject(error as Error)));
      if (!replanned) return "dropped";
      if (wrapUp.aborted || kind === "afresh") {
        if (kind === "afresh" ? !wrapUp.aborted : replanned.gain > 0) this.course.keep(round, replanned.plan);
        return wrapUp.aborted ? "dropped" : "unpublished";
      }
      let outcome: Outcome = "dropped";
      await this.host.offer((twin) => {
        this.course.noteGain(round, replanned.gain, finding);
        outcome = this.publish(twin, asked, replanned);
        this.keepsUp = outcome !== "dropped";
        if (this.keepsUp) this.course.conclude();
        else if (replanned.gain > 0) this.course.keep(round, replanned.plan);
      });
      this.noteOverhead("round", wallClock() - asked.at - seconds);
      return outcome;
    });
    if (this.running === running) this.running = undefined;
    this.host.wake();
  }

  private ask(twin: Twin, leadSeconds: number): Asked {
    const at = wallClock();
    const request = twin.replanRequest(this.host.rate * leadSeconds, this.failuresInRow >= FAILURES_BEFORE_AFRESH);
    return { twin, request, at };
  }

  private requestFor({ kind }: Round, request: ReplanRequest, finding: Decisions | undefined): ReplanRequest {
    if (kind === "afresh") return fromScratch(request);
    const situation = { ...request.situation, ...(this.course.isDraft && { stability: 0 }) };
    return withFinding({ ...request, situation }, finding);
  }

  /** A round's plan goes into the log only if it has something to say. */
  private publish(twin: Twin, asked: Asked, replanned: Replanned): Outcome {
    const { plan, upsetSeq } = twin.state;
    // It would spoil the quick plan, for which news is waiting.
    if (this.isQuickRunning || upsetSeq > asked.request.basis) return "dropped";
    const { status, objective, bound } = replanned.plan;
    // Every round has a bound of its own, and one that is only a little better is not worth an entry.
    const known = plan?.bound ?? null;
    const isTighter = bound !== null && (known === null || bound - known > TIGHTER * (objective - known));
    const hasProof = status === "optimal" || isTighter;
    const isAsked = asked.request.reasons.length > 0 || twin.nextReplan <= twin.time || plan?.stage === "provisional";
    if (replanned.gain > 0 || hasProof || isAsked)
      return this.adopt(twin, asked, replanned, this.course.stage) ? "adopted" : "dropped";
    twin.noteStage(this.course.stage);
    return "unpublished";
  }

  private adopt(twin: Twin, asked: Asked, replanned: Replanned, stage: Stage): boolean {
    const isFinal = replanned.plan.status === "optimal" || replanned.plan.lots.length === 0;
    if (this.isStopped || twin !== asked.twin) return false;
    if (!twin.adopt(asked.request, replanned, isFinal ? "settled" : stage)) return false;
    [this.planSeq, this.failuresInRow] = [twin.state.planSeq, 0];
    if (isFinal) this.course.end();
    return true;
  }

  /** For a search that has ended with no round to say so, as when the clock is too fast for the last one. */
  private async settle(): Promise<void> {
    await this.host.offer((twin) => void (this.isBusy || twin.noteStage(this.course.stage))).catch(() => undefined);
  }

  private noteOverhead(of: "quick" | "round", seconds: number): void {
    const own = Math.max(0.01, seconds);
    this.overhead[of] = Math.max(own, (this.overhead[of] + own) / 2);
  }

  private async attempt(work: () => Promise<Outcome>): Promise<void> {
    const { log, metrics } = this.dependencies;
    const began = wallClock();
    let outcome: Outcome = "failed";
    try {
      outcome = await work();
      log.debug(
        { outcome, seconds: wallClock() - began, objective: this.host.twin.state.plan?.objective },
        "replanned",
      );
    } catch (error) {
      this.restUntil = wallClock() + PAUSE_AFTER_FAILURE;
      if (this.isStopped) return;
      log.error({ err: error }, "a replan failed; the floor goes on with the last plan");
      // A store that is away says so itself, and is no fault of the plan. The round that it has cost is made up for.
      if (error instanceof UnavailableError) return this.course.noteNews(wallClock(), false);
      this.course.end();
      this.course.noteNews(wallClock(), true);
      this.failuresInRow++;
      metrics.replanFailures.inc({ plant: this.host.id });
      await this.host.noteFailedReplan((error as Error).message).catch(() => undefined);
    } finally {
      metrics.replanSeconds.observe({ plant: this.host.id, outcome }, wallClock() - began);
    }
  }
}

function limitOf({ seconds, isLong }: Round, { at, request: { method, situation } }: Asked): ReplanInput["limit"] {
  if (seconds === 0) return { effort: 0 };
  const isSmall = situation.fixed.lots.length + situation.previous.lots.length < SMALL_PLANT.lots;
  return isSmall && !isLong && method !== "milp" ? { effort: SMALL_PLANT.effort } : { until: at + seconds };
}
