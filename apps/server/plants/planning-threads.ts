import { WorkerPool } from "#workers/pool";
import { availableParallelism } from "node:os";

/** Each search holds a whole plant, so many cores do not get a thread each. */
const MOST_SEARCHES = 4;

/**
 * The threads that all plants of a server plan on. Each kind of work has its own, so that none queues behind a longer
 * kind, and within a kind the plants take turns.
 */
export class PlanningThreads {
  /** Two, so that one plant's large or hung plan does not hold up the news of all others. */
  readonly news = new WorkerPool(2);
  readonly shortRounds = searchPool();
  readonly longRounds = searchPool();

  warmUp(): void {
    this.news.warmUp(1);
    this.shortRounds.warmUp(1);
  }

  async close(): Promise<void> {
    await Promise.all([this.news.close(), this.shortRounds.close(), this.longRounds.close()]);
  }
}

function searchPool(): WorkerPool {
  const size = Math.max(1, Math.min(MOST_SEARCHES, Math.floor(availableParallelism() / 2)));
  return new WorkerPool(size, { isBackground: true });
}
