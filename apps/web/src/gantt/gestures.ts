import type { PlantTime } from "../time/plant-time";
import { roundStep, snap } from "../time/ticks";
import type { ChartLot, Drop } from "./chart";
import { SCROLLBAR_WIDTH, type Frame } from "./frame";
import { extentOf } from "./viewport";

/** A press that moves fewer pixels than this is a click. */
const CLICK_REACH = 4;
const KEY_STEP = 90;
export const ZOOM_STEP = 1.5;

export interface Point {
  x: number;
  y: number;
}

/** What the gestures act on, as it is at the moment. */
export interface Stage {
  frame: Frame;
  time: PlantTime;
  now(): number;
  canDrag(lot: ChartLot, byTouch: boolean): boolean;
  select(lot: ChartLot | undefined): void;
  fold(workshop: string): void;
  hover(point: Point | undefined): void;
  drag(drop: Drop | undefined): void;
  drop(drop: Drop): void;
}

interface Press {
  origin: Point;
  /** The time under the pointer when it went down. */
  grabbedAt: number;
  lot?: ChartLot;
  intent: "pan" | "scroll" | "drag";
  hasMoved: boolean;
  drop?: Drop;
}

/** Turns pointers, the wheel and keys into panning, zooming, selecting and dragging. */
export class Gestures {
  private readonly pointers = new Map<number, Point>();
  private press?: Press;

  constructor(private readonly stage: () => Stage) {}

  /** Returns what detaches them again. */
  attach(canvas: HTMLCanvasElement): () => void {
    const attached = new AbortController();
    const on = <Name extends keyof HTMLElementEventMap>(
      name: Name,
      act: (event: HTMLElementEventMap[Name]) => void,
    ): void => canvas.addEventListener(name, act, { signal: attached.signal, passive: false });
    on("pointerdown", (event) => {
      if (event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      this.down(event);
    });
    on("pointermove", (event) => this.move(event));
    on("pointerup", (event) => this.up(event));
    on("pointercancel", () => this.cancel());
    on("pointerleave", () => this.stage().hover(undefined));
    on("wheel", (event) => this.wheel(event));
    on("keydown", (event) => this.key(event));
    return () => attached.abort();
  }

  private down(event: PointerEvent): void {
    const { frame, canDrag, drag } = this.stage();
    const origin = pointOf(event);
    this.pointers.set(event.pointerId, origin);
    const isPinch = this.pointers.size > 1;
    const isOnScrollbar = frame.mostTop > 0 && origin.x > frame.width - SCROLLBAR_WIDTH;
    const lot = isPinch || isOnScrollbar ? undefined : frame.barAt(origin.x, origin.y)?.lot;
    const isDragged = lot && frame.rowAt(origin.y) && canDrag(lot, event.pointerType === "touch");
    const intent = isOnScrollbar ? "scroll" : isDragged ? "drag" : "pan";
    this.press = { origin, grabbedAt: frame.timeAt(origin.x), lot, intent, hasMoved: isPinch };
    drag(undefined);
  }

  private move(event: PointerEvent): void {
    const { frame, time, hover, drag } = this.stage();
    const { press } = this;
    const [point, last] = [pointOf(event), this.pointers.get(event.pointerId)];
    if (!press || !last) return hover(point);
    press.hasMoved ||= distance(point, press.origin) > CLICK_REACH;
    if (!press.hasMoved) return;
    hover(undefined);
    this.pointers.set(event.pointerId, point);
    const other = [...this.pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) frame.zoom(Math.max(1, distance(point, other)) / Math.max(1, distance(last, other)), other.x);
    else if (press.intent === "scroll") frame.pan(0, ((point.y - last.y) * frame.layout.height) / frame.plotHeight);
    else if (press.intent === "pan") frame.pan(last.x - point.x, last.y - point.y);
    else if (press.lot) {
      const { lot } = press;
      const start = snap(
        time,
        frame.timeAt(frame.x(lot.start) + point.x - frame.x(press.grabbedAt)),
        roundStep(time, 2 * frame.grain),
      );
      const machine = frame.rowAt(point.y)?.machine.id ?? press.drop?.machine ?? lot.machine;
      drag((press.drop = { lot, machine, start: Math.max(0, start) }));
    }
  }

  private up(event: PointerEvent): void {
    const { frame, select, fold, drop } = this.stage();
    const { press } = this;
    this.pointers.delete(event.pointerId);
    if (this.pointers.size > 0) return;
    this.cancel();
    const workshop = press && !press.hasMoved ? frame.workshopAt(press.origin.y) : undefined;
    if (press?.drop) drop(press.drop);
    else if (workshop !== undefined) fold(workshop);
    else if (press && !press.hasMoved) select(press.lot);
  }

  private cancel(): void {
    this.press = undefined;
    this.pointers.clear();
    this.stage().drag(undefined);
  }

  private wheel(event: WheelEvent): void {
    const { frame, hover } = this.stage();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
    const [right, down] = [event.deltaX * pixels, event.deltaY * pixels];
    hover(undefined);
    if (event.ctrlKey || event.metaKey) frame.zoom(Math.exp(-Math.max(-40, Math.min(40, down)) / 150), event.offsetX);
    else if (event.shiftKey || Math.abs(right) > Math.abs(down)) frame.pan(right || down, 0);
    else if (down < 0 ? frame.top > 0 : frame.top < frame.mostTop) frame.pan(0, down);
    // With no rows left to scroll to, the wheel belongs to the page.
    else return;
    event.preventDefault();
  }

  private key(event: KeyboardEvent): void {
    const { frame, now, select } = this.stage();
    const { viewport } = frame;
    const acts: Partial<Record<string, () => void>> = {
      ArrowLeft: () => frame.pan(-KEY_STEP, 0),
      ArrowRight: () => frame.pan(KEY_STEP, 0),
      ArrowUp: () => frame.pan(0, -KEY_STEP),
      ArrowDown: () => frame.pan(0, KEY_STEP),
      "+": () => viewport.zoom(ZOOM_STEP),
      "=": () => viewport.zoom(ZOOM_STEP),
      "-": () => viewport.zoom(1 / ZOOM_STEP),
      n: () => viewport.goTo(now()),
      f: () => viewport.fit(extentOf([...frame.layout.bars.values()].map(({ lot }) => lot))),
      Escape: () => (this.press ? this.cancel() : select(undefined)),
    };
    const act = event.ctrlKey || event.metaKey || event.altKey ? undefined : acts[event.key];
    if (act) event.preventDefault();
    act?.();
  }
}

function pointOf({ offsetX, offsetY }: PointerEvent): Point {
  return { x: offsetX, y: offsetY };
}

function distance(a: Point, b: Point): number {
  return Math.hypot(a.x - b.x, a.y - b.y);
}
