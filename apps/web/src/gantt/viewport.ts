import { greatest, least } from "#model/collections";
import type { Interval } from "#model/interval";
import type { Lot } from "#model/plan";
import { TimeScale } from "./time-scale";

/** Where "now" stands, as a share of the width. */
const NOW_AT = 0.28;
/** A first look shows this many typical lots side by side. */
const LOTS_ACROSS = 16;

/** The stretch of time that a chart shows, and how far down it is scrolled. Charts that share one move together. */
export class Viewport {
  scale = new TimeScale();
  /** The place of its left edge on the scale, and its width there. */
  left = 0;
  span = 100;
  /** The times at its edges. */
  from = 0;
  to = 100;
  top = 0;
  /** Until the user pans, the view turns the page whenever now runs out of it. */
  private followsNow = true;
  private readonly usualSpan: number;
  private readonly listeners = new Set<() => void>();

  constructor(lots: readonly Lot[], now: number, fallbackSpan: number) {
    const lengths = lots
      .map(({ setupStart, end }) => end - setupStart)
      .filter((length) => length > 0)
      .sort((a, b) => a - b);
    this.span = this.usualSpan = lengths.length > 0 ? LOTS_ACROSS * lengths[lengths.length >> 1] : fallbackSpan;
    const all = extentOf(lots);
    if (lots.length > 0 && Math.max(all.to, now) - Math.min(all.from, now) < this.span * 1.25)
      this.fit({ from: Math.min(all.from, now), to: Math.max(all.to, now) });
    else this.goTo(now);
  }

  /** Keeps the time at the left edge in place. */
  rescale(scale: TimeScale): void {
    this.scale = scale;
    this.show(scale.placeOf(this.from), this.span);
  }

  subscribe(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** By a share of the width, and by pixels down. */
  pan(share: number, down = 0): void {
    if (share !== 0) this.followsNow = false;
    this.top = Math.max(0, this.top + down);
    this.show(this.left + share * this.span, this.span);
  }

  /** Keeps the time at this share of the width in place. */
  zoom(factor: number, about = 0.5): void {
    const span = Math.min(this.usualSpan * 1000, Math.max(this.usualSpan / 500, this.span / factor));
    this.followsNow = false;
    this.show(this.left + about * (this.span - span), span);
  }

  fit(times: Interval): void {
    if (times.from > times.to) return;
    const { from, to } = this.placesOf(times);
    const span = to - from || this.usualSpan;
    this.followsNow = false;
    this.show(from - 0.03 * span, 1.06 * span);
  }

  /** Moves no more than it takes to show all of it. */
  reveal(times: Interval): void {
    if (times.from > times.to || (times.from >= this.from && times.to <= this.to)) return;
    const { from, to } = this.placesOf(times);
    this.followsNow = false;
    if (to - from > 0.94 * this.span) this.fit(times);
    else this.show((from + to - this.span) / 2, this.span);
  }

  goTo(now: number): void {
    this.followsNow = true;
    // There is nothing to see before the plant's time begins.
    this.show(Math.max(this.scale.placeOf(now) - NOW_AT * this.span, -0.02 * this.span), this.span);
  }

  follow(now: number): void {
    if (this.followsNow && (now < this.from || this.scale.placeOf(now) > this.left + 0.6 * this.span)) this.goTo(now);
  }

  private placesOf({ from, to }: Interval): Interval {
    return { from: this.scale.placeOf(from), to: this.scale.placeOf(to) };
  }

  private show(left: number, span: number): void {
    [this.left, this.span] = [Math.max(left, -span / 2), span];
    [this.from, this.to] = [this.scale.timeAt(this.left), this.scale.timeAt(this.left + span)];
    for (const listener of this.listeners) listener();
  }
}

export function extentOf(lots: readonly Lot[]): Interval {
  return { from: least(lots, ({ setupStart }) => setupStart), to: greatest(lots, ({ end }) => end) };
}
