import type { Box } from "./frame";
import type { Palette } from "./palette";

type Paint = string | CanvasPattern;

/** The few strokes that a chart is made of. */
export class Pen {
  private font = "";
  private readonly widths = new Map<string, number>();

  constructor(
    readonly context: CanvasRenderingContext2D,
    readonly palette: Palette,
  ) {}

  /** Starts a frame of this size in CSS pixels. */
  begin(width: number, height: number): void {
    const { context } = this;
    const [across, down] = [width, height].map((length) => Math.round(length * devicePixelRatio));
    if (context.canvas.width !== across || context.canvas.height !== down)
      Object.assign(context.canvas, { width: across, height: down });
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.textBaseline = "middle";
    this.font = "";
    if (this.widths.size > 20_000) this.widths.clear();
    this.fill({ x: 0, y: 0, width, height }, this.palette.surface);
  }

  fill({ x, y, width, height }: Box, paint: Paint, alpha = 1, radius = 0): void {
    const { context } = this;
    context.fillStyle = paint;
    context.globalAlpha = alpha;
    if (radius === 0 || width < 3 * radius) return context.fillRect(x, y, width, height);
    context.beginPath();
    context.roundRect(x, y, width, height, radius);
    context.fill();
  }

  stroke(colour: string, lineWidth: number, dash: number[], trace: (path: CanvasPath) => void): void {
    const { context } = this;
    Object.assign(context, { strokeStyle: colour, lineWidth, globalAlpha: 1 });
    context.setLineDash(dash);
    context.beginPath();
    trace(context);
    context.stroke();
  }

  outline({ x, y, width, height }: Box, colour: string, lineWidth: number, dash: number[] = []): void {
    this.stroke(colour, lineWidth, dash, (path) => path.roundRect(x, y, width, height, 3));
  }

  dot(x: number, y: number, radius: number, colour: string): void {
    const { context } = this;
    Object.assign(context, { fillStyle: colour, globalAlpha: 1 });
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.fill();
  }

  setFont(weight: number, size: number): void {
    const font = `${weight} ${size}px ${this.palette.font}`;
    if (font !== this.font) this.context.font = this.font = font;
  }

  widthOf(text: string): number {
    const key = this.font + text;
    let width = this.widths.get(key);
    if (width === undefined) this.widths.set(key, (width = this.context.measureText(text).width));
    return width;
  }

  /** Without its middle if need be, since long ids tend to differ at their ends. */
  shortened(text: string, room: number): string {
    const width = this.widthOf(text);
    if (width <= room) return text;
    const kept = Math.floor((text.length * room) / width) - 2;
    return kept < 5 ? "" : `${text.slice(0, kept >> 1)}…${text.slice((kept >> 1) - kept)}`;
  }

  text(text: string, x: number, y: number, colour: string, alpha = 1): void {
    this.context.fillStyle = colour;
    this.context.globalAlpha = alpha;
    this.context.fillText(text, Math.round(x), Math.round(y));
  }
}
