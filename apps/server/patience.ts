/** The promise's outcome, or an error if it takes longer than this. The work itself goes on. */
export async function within<T>(seconds: number, promise: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no answer within ${seconds} s`)), seconds * 1000);
  });
  try {
    return await Promise.race([promise, late]);
  } finally {
    clearTimeout(timer);
  }
}

/** Lets a loop sleep until there is work. A ring while the loop is awake cuts its next sleep short. */
export class Bell {
  private hasRung = false;
  private wake?: () => void;

  readonly ring = (): void => {
    this.hasRung = true;
    this.wake?.();
  };

  async wait(seconds: number): Promise<void> {
    if (!this.hasRung) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => (timer = setTimeout((this.wake = resolve), seconds * 1000)));
      clearTimeout(timer);
    }
    this.hasRung = false;
  }
}

/** Does a job at once, whenever it is rung, and at least once a second; never twice at the same time. */
export class Chore {
  private readonly bell = new Bell();
  private readonly life: Promise<void>;
  private isStopped = false;
  readonly ring = this.bell.ring;

  /** `onTrouble` hears only of the first failure in a row. */
  constructor(job: () => Promise<void>, onTrouble: (error: unknown) => void) {
    this.life = this.live(job, onTrouble);
  }

  stop(): Promise<void> {
    this.isStopped = true;
    this.ring();
    return this.life;
  }

  private async live(job: () => Promise<void>, onTrouble: (error: unknown) => void): Promise<void> {
    await new Promise(setImmediate);
    for (let isFailing = false; !this.isStopped; await this.bell.wait(1)) {
      try {
        await job();
        isFailing = false;
      } catch (error) {
        if (!isFailing) onTrouble(error);
        isFailing = true;
        // Whatever rings meanwhile would only fail in the same way.
        await new Promise((resolve) => setTimeout(resolve, 250));
      }
    }
  }
}
