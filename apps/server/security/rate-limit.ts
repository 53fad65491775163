import { RateLimiterMemory, type RateLimiterRes } from "rate-limiter-flexible";
import { LIMITS } from "./limits.js";

export class RateLimit {
  private readonly limiter: RateLimiterMemory;

  constructor(readonly perSecond: number) {
    const duration = LIMITS.rateWindowSeconds;
    this.limiter = new RateLimiterMemory({ points: perSecond * duration, duration });
  }

  /** Counts one use. Gives 0 if it is allowed, and otherwise the seconds to wait. */
  secondsToWait(client = ""): Promise<number> {
    return this.limiter.consume(client).then(
      () => 0,
      ({ msBeforeNext }: RateLimiterRes) => Math.max(1, Math.ceil(msBeforeNext / 1000)),
    );
  }
}
