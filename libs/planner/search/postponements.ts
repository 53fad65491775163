const EPSILON = 1e-9;

/**
 * Shifts events later, as far as lowers a cost that is convex and piecewise linear in each of them, while no event
 * gains more on another than the slack between them. It is the dual of a flow problem, solved by augmenting paths: an
 * event that would gain by a shift pushes with that force along links without slack, and all that it reaches shift
 * together unless one of them can take the force up.
 */
export class Postponements {
  readonly shift: Float64Array;
  /** The events and links looked at. */
  work = 0;
  /** By event: what is left of its push; below 0, how much it can still take up. */
  private readonly force: Float64Array;
  /** By event, the nearest last: the shifts at which its cost gets steeper. */
  private readonly kinks: { at: number; rise: number }[][];
  // Link l is l in its own direction, and l ^ 1 against it. `head` and `nextLink` list those that leave an event.
  private readonly head: Int32Array;
  private readonly nextLink: number[] = [];
  private readonly target: number[] = [];
  private readonly slack: number[] = [];
  private readonly carried: number[] = [];
  private readonly reached: Int32Array;
  private readonly reachedBy: Int32Array;

  constructor(events: number) {
    this.shift = new Float64Array(events);
    this.force = new Float64Array(events);
    this.kinks = Array.from({ length: events }, () => []);
    this.head = new Int32Array(events).fill(-1);
    this.reached = new Int32Array(events);
    this.reachedBy = new Int32Array(events).fill(-1);
  }

  /** Each unit of shift beyond `from` costs this much more. Infinity bars it. */
  charge(event: number, slope: number, from: number = 0): void {
    if (from <= EPSILON) this.force[event] -= slope;
    else if (slope > 0)
      this.kinks[event] = [...this.kinks[event], { at: from, rise: slope }].sort((a, b) => b.at - a.at);
  }

  /** `to` shifts by at least as much as `from`, less the slack. */
  link(from: number, to: number, slack: number): void {
    const { head, target } = this;
    this.nextLink.push(head[from], head[to]);
    head[from] = target.length;
    head[to] = target.length + 1;
    target.push(to, from);
    this.slack.push(Math.max(0, slack));
    this.carried.push(0);
  }

  /** The shifts are optimal once this has been done for every event, and keep all links at any time. Late events first is quickest. */
  relax(event: number): void {
    const { force, reached, reachedBy } = this;
    while (force[event] > EPSILON) {
      const count = this.reachFrom(event);
      if (force[reached[count - 1]] < -EPSILON) this.pass(event, reached[count - 1]);
      else if (!this.shiftReached(count)) force[event] = 0;
      for (let at = 0; at < count; at++) reachedBy[reached[at]] = -1;
      this.work += count;
    }
  }

  private slackOf(link: number): number {
    return this.slack[link >> 1] + this.shift[this.target[link]] - this.shift[this.target[link ^ 1]];
  }

  /** Lists the events that the force reaches, up to the first that can take some up, and counts them. */
  private reachFrom(event: number): number {
    const { reached, reachedBy, head, nextLink, target, carried, force } = this;
    reached[0] = event;
    reachedBy[event] = 0;
    let count = 1;
    for (let at = 0; at < count; at++) {
      for (let link = head[reached[at]]; link >= 0; link = nextLink[link]) {
        const next = target[link];
        if (reachedBy[next] >= 0 || (link & 1 ? carried[link >> 1] <= EPSILON : this.slackOf(link) > 1e-7)) continue;
        reachedBy[next] = link;
        reached[count++] = next;
        if (force[next] < -EPSILON) return count;
      }
    }
    return count;
  }

  private pass(from: number, to: number): void {
    const { force, reachedBy, target, carried } = this;
    let amount = Math.min(force[from], -force[to]);
    for (let at = to; at !== from; at = target[reachedBy[at] ^ 1])
      if (reachedBy[at] & 1) amount = Math.min(amount, carried[reachedBy[at] >> 1]);
    for (let at = to; at !== from; at = target[reachedBy[at] ^ 1])
      carried[reachedBy[at] >> 1] += reachedBy[at] & 1 ? -amount : amount;
    force[from] -= amount;
    force[to] += amount;
  }

  /** Up to the next kink, or until a link runs out of slack. False if nothing would ever stop them. */
  private shiftReached(count: number): boolean {
    const { reached, reachedBy, head, nextLink, target, kinks, shift } = this;
    let step = Infinity;
    for (const event of reached.subarray(0, count)) {
      if (kinks[event].length > 0) step = Math.min(step, kinks[event][kinks[event].length - 1].at - shift[event]);
      for (let link = head[event]; link >= 0; link = nextLink[link])
        if (!(link & 1) && reachedBy[target[link]] < 0) step = Math.min(step, this.slackOf(link));
    }
    if (step === Infinity) return false;
    for (const event of reached.subarray(0, count)) {
      shift[event] += step;
      for (const own = kinks[event]; own.length > 0 && own[own.length - 1].at <= shift[event] + 1e-7; own.pop())
        this.force[event] -= own[own.length - 1].rise;
    }
    return true;
  }
}
