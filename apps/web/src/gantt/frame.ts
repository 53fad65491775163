import type { Size } from "../ui/use-size";
import type { Band, Bar, Layout, Row } from "./layout";
import type { Viewport } from "./viewport";

export const AXIS_HEIGHT = 42;
export const SCROLLBAR_WIDTH = 10;
/** A lot of no length must still be there to see and to grab. */
const LEAST_WIDTH = 2;

export interface Box extends Band {
  x: number;
  width: number;
}

/** Converts between a chart's pixels, and its times and rows. */
export class Frame {
  readonly width: number;
  readonly height: number;
  /** The width of the machines' names. */
  readonly gutter: number;

  constructor(
    { width, height }: Size,
    readonly layout: Layout,
    readonly viewport: Viewport,
  ) {
    [this.width, this.height] = [width, height];
    const names = [
      ...layout.rows.map(({ machine }) => machine.id),
      ...layout.lanes.map(({ resource }) => resource.name),
    ];
    const longest = Math.max(...names.map(({ length }) => length * 7.5 + 40));
    this.gutter = Math.round(Math.max(90, Math.min(longest, 190, width / 4)));
  }

  get plotWidth(): number {
    return Math.max(1, this.width - this.gutter);
  }

  get plotHeight(): number {
    return this.height - AXIS_HEIGHT;
  }

  get mostTop(): number {
    return Math.max(0, this.layout.height - this.plotHeight);
  }

  get top(): number {
    return Math.min(this.viewport.top, this.mostTop);
  }

  /** Clock units for each pixel. */
  get grain(): number {
    return this.viewport.span / this.plotWidth;
  }

  x(time: number): number {
    return this.gutter + (this.viewport.scale.placeOf(time) - this.viewport.left) / this.grain;
  }

  y({ y }: Pick<Band, "y">): number {
    return AXIS_HEIGHT + y - Math.round(this.top);
  }

  timeAt(x: number): number {
    return this.viewport.scale.timeAt(this.viewport.left + (x - this.gutter) * this.grain);
  }

  /** Cut off a little outside the chart, since a canvas is slow with shapes far larger than itself. */
  box(from: number, to: number, band: Band): Box {
    const [left, right] = [Math.max(this.gutter - 20, this.x(from)), Math.min(this.width + 20, this.x(to))];
    return { x: left, width: Math.max(LEAST_WIDTH, right - left), y: this.y(band), height: band.height };
  }

  shows(from: number, to: number): boolean {
    return to >= this.viewport.from && from <= this.viewport.to;
  }

  visible<T extends Band>(bands: readonly T[]): T[] {
    return bands.filter((band) => this.y(band) < this.height && this.y(band) + band.height > AXIS_HEIGHT);
  }

  rowAt(y: number): Row | undefined {
    return y < AXIS_HEIGHT ? undefined : this.layout.rows.find((row) => this.isIn(row, y));
  }

  /** The workshop whose heading is there. */
  workshopAt(y: number): string | undefined {
    return y < AXIS_HEIGHT ? undefined : this.layout.headings.find((heading) => this.isIn(heading, y))?.workshop;
  }

  laneAt(y: number): Layout["lanes"][number] | undefined {
    return y < AXIS_HEIGHT ? undefined : this.layout.lanes.find((lane) => this.isIn(lane, y));
  }

  barAt(x: number, y: number): Bar | undefined {
    if (x < this.gutter) return undefined;
    const bars = (this.rowAt(y) ?? this.laneAt(y))?.bars.filter((bar) => this.isIn(bar, y)) ?? [];
    const within = (reach: number): Bar | undefined =>
      bars.findLast(({ from, to }) => x >= this.x(from) - reach && x <= this.x(to) + reach);
    return within(0) ?? within(LEAST_WIDTH + 1);
  }

  /** By pixels. */
  pan(right: number, down: number): void {
    const top = Math.max(0, Math.min(this.mostTop, this.top + down));
    this.viewport.pan(right / this.plotWidth, top - this.viewport.top);
  }

  zoom(factor: number, x: number): void {
    this.viewport.zoom(factor, Math.max(0, x - this.gutter) / this.plotWidth);
  }

  private isIn(band: Band, y: number): boolean {
    return y >= this.y(band) && y < this.y(band) + band.height;
  }
}
