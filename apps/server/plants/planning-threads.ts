import { Pause } from "#workers/pause";
import { WorkerPool } from "#workers/pool";
import { availableParallelism } from "node:os";
import type { Round } from "./course.js";

/** Each search holds a whole plant, so many cores do not get a thread each. */
const MOST_SEARCHES = 4;
/** With more cores than this, news finds a free one whatever the searches do. */
const FEW_CORES = 4;
const SHORT_SECONDS = 1.5;
/** A large plan is built and dropped within one collection of a young heap of this size. */
const NEWS_YOUNG_MEGABYTES = 192;
/**
 * Code that has not been compiled yet takes three times as long, so news is rehearsed so often. A smaller plant does not
 * notice, and a larger one has it compiled early in its first plan.
 */
const REHEARSALS = { count: 6, leastLots: 1000, mostLots: 10_000 };

/**
 * The threads that all plants of a server plan on. Each kind of work has its own, so that none queues behind a longer
 * kind, and within a kind the plants take turns.
 */
export class PlanningThreads {
  /** Two, so that one plant's large or hung plan does not hold up the news of all others. */
  readonly news = new WorkerPool(2, { youngMegabytes: NEWS_YOUNG_MEGABYTES });
  /** Of the searches, while news is fitted in. */
  readonly pause = new Pause();
  private readonly shortRounds = searchPool(this.pause);
  private readonly longRounds = searchPool(this.pause);
  private rehearsals = 0;

  /**
   * Even the long rounds of a small plant hold up nobody. A thread for long rounds that has none takes short ones too,
   * since another would have to compile the same code again.
   */
  forRound({ isLong, seconds }: Round): WorkerPool {
    return (isLong && seconds > SHORT_SECONDS) || this.longRounds.hasIdleThread ? this.longRounds : this.shortRounds;
  }

  /** Whether a plant of this size should have a quick plan made for nothing. Each yes counts as one. */
  takesRehearsal(lots: number): boolean {
    return lots >= REHEARSALS.leastLots && lots <= REHEARSALS.mostLots && this.rehearsals++ < REHEARSALS.count;
  }

  warmUp(): void {
    this.news.warmUp(1);
    this.shortRounds.warmUp(1);
  }

  async close(): Promise<void> {
    await Promise.all([this.news.close(), this.shortRounds.close(), this.longRounds.close()]);
  }
}

function searchPool({ flag }: Pause): WorkerPool {
  const size = Math.max(1, Math.min(MOST_SEARCHES, Math.floor(availableParallelism() / 2)));
  return new WorkerPool(size, { isBackground: true, pause: availableParallelism() <= FEW_CORES ? flag : undefined });
}
