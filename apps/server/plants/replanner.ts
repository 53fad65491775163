import { isCertain } from "#simulation/luck";
import { UnavailableError } from "#store/errors";
import { whySetAside } from "#twin/alerts";
import type { Replanned } from "#twin/rolling/replan";
import type { ReplanRequest } from "#twin/rolling/situation";
import type { Twin } from "#twin/twin";
import { wallClock } from "#workers/limit";
import type { WorkerPool } from "#workers/pool";
import type { Logger } from "pino";
import type { Metrics } from "../operations/metrics.js";

/** Real seconds. */
const THOROUGH_SECONDS = { least: 0.1, most: 2 };
const PAUSE_AFTER_FAILURE = 1;
/** After this many failures in a row, the fault may lie in the plan that replans start from. */
const FAILURES_BEFORE_AFRESH = 3;
/** Events this close together are a burst. The next plan waits for its end, but only so long. */
const BURST = { gap: 0.15, longest: 2 };

export interface ReplanDependencies {
  pool: WorkerPool;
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
  /** Offers a plan to the twin in its turn, and says whether it was taken. */
  adopt(request: ReplanRequest, replanned: Replanned): Promise<boolean>;
  /** Puts into the log why there is no new plan. */
  noteFailedReplan(reason: string): Promise<void>;
  /** Asks for `poll` to be called again. */
  wake(): void;
}

/**
 * Keeps a plant's plan fresh without ever holding up its floor. News gets a quick plan first, which only fits it into
 * the gaps, and a thorough one after that. News that comes meanwhile is gathered into the next quick plan. On an
 * uncertain floor, mere drift goes straight to the thorough plan.
 */
export class Replanner {
  private isQuickRunning = false;
  private thorough?: AbortController;
  private wantsThorough = false;
  /** False if the floor overtook the last thorough plan. */
  private keepsUp = true;
  /** Real seconds from a request to its adoption, beyond the planning time allowed. */
  private overhead = 0.2;
  private restUntil = 0;
  private failuresInRow = 0;
  private eventsCameAt = 0;
  private quickBeganAt = 0;
  private isStopped = false;

  constructor(
    private readonly host: ReplanHost,
    private readonly dependencies: ReplanDependencies,
  ) {}

  /** Whether a plan is being made, or is about to be. */
  get isBusy(): boolean {
    return this.isQuickRunning || this.thorough !== undefined;
  }

  /** Starts a replan if one is due. Call it whenever the twin has moved on. */
  poll(): void {
    const { twin } = this.host;
    if (this.isStopped || this.isQuickRunning || wallClock() < this.restUntil) return;
    if (twin.state.policy !== "rolling") return;
    const { news, plan, upsetSeq, planSeq, orders, scenario } = twin.state;
    // News waits for a thorough plan that is under way, unless it spoils that plan or leaves an order without one.
    const isUrgent = (): boolean =>
      upsetSeq > planSeq ||
      [...orders.values()].some(({ order, lots }) => lots.length === 0 && !whySetAside(twin.state, order.id));
    // Only a plan with news may give up some of its objective for a hedge, so drift is left to the thorough one.
    const isDrift = this.keepsUp && !isCertain(scenario) && news.every((own) => own.isDrift);
    if (!plan || this.failuresInRow > 0 || (news.length > 0 && ((!this.thorough && !isDrift) || isUrgent()))) {
      this.thorough?.abort();
      this.isQuickRunning = true;
      this.quickBeganAt = wallClock();
      void this.run(0).then((adopted) => {
        this.isQuickRunning = false;
        this.wantsThorough = adopted && twin.state.orders.size > 0 && twin.state.plan?.status !== "optimal";
        this.host.wake();
      });
    } else if (!this.thorough && (this.wantsThorough || twin.nextReplan <= twin.time)) {
      this.wantsThorough = false;
      this.thorough = new AbortController();
      void this.run(this.thoroughSeconds(), this.thorough.signal).then((adopted) => {
        this.keepsUp = adopted;
        this.thorough = undefined;
        this.host.wake();
      });
    }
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
    this.thorough?.abort();
  }

  /** The floor should not get further than the frozen window while a plan is made. */
  private thoroughSeconds(): number {
    const { frozen, interval } = this.host.twin.state.rolling;
    const seconds = Math.max(frozen, interval / 16) / this.host.rate;
    return Math.min(THOROUGH_SECONDS.most, Math.max(THOROUGH_SECONDS.least, seconds));
  }

  private async run(seconds: number, wrapUp?: AbortSignal): Promise<boolean> {
    const { pool, log, metrics, replanTimeout } = this.dependencies;
    const began = wallClock();
    let outcome: "adopted" | "dropped" | "failed" = "dropped";
    try {
      const lead = this.host.rate * (seconds + 1.5 * this.overhead);
      const request = this.host.twin.replanRequest(lead, this.failuresInRow >= FAILURES_BEFORE_AFRESH);
      const limit = seconds > 0 ? { until: began + seconds } : { effort: 0 };
      const replanned = await pool.run(
        "replan",
        { request, limit },
        { wrapUp, timeoutSeconds: seconds + replanTimeout },
      );
      if (wrapUp?.aborted || this.isStopped) return false;
      const adopted = await this.host.adopt(request, replanned);
      const overhead = Math.max(0.01, wallClock() - began - seconds);
      this.overhead = Math.max(overhead, (this.overhead + overhead) / 2);
      log.debug({ adopted, seconds: wallClock() - began, objective: replanned.plan.objective }, "replanned");
      if (adopted) [outcome, this.failuresInRow] = ["adopted", 0];
      return adopted;
    } catch (error) {
      this.restUntil = wallClock() + PAUSE_AFTER_FAILURE;
      outcome = "failed";
      if (this.isStopped) return false;
      log.error({ err: error }, "a replan failed; the floor goes on with the last plan");
      // A store that is away says so itself, and is no fault of the plan.
      if (error instanceof UnavailableError) return false;
      this.failuresInRow++;
      metrics.replanFailures.inc({ plant: this.host.id });
      await this.host.noteFailedReplan((error as Error).message).catch(() => undefined);
      return false;
    } finally {
      metrics.replanSeconds.observe({ plant: this.host.id, outcome }, wallClock() - began);
    }
  }
}
