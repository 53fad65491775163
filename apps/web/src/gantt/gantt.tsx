import { useEffect, useEffectEvent, useLayoutEffect, useMemo, useRef, useState, type ReactNode } from "react";
import { useScene } from "../plant/scene";
import { useTheme } from "../ui/theme";
import { useSize } from "../ui/use-size";
import { counted } from "../ui/words";
import type { Chart, ChartLot, Drop } from "./chart";
import { AXIS_HEIGHT, Frame } from "./frame";
import { Gestures, type Point, type Stage } from "./gestures";
import { layOut, type Bar } from "./layout";
import { paint } from "./paint";
import { paletteOf } from "./palette";
import { Pen } from "./pen";
import { Tooltip } from "./tooltip";
import { extentOf, type Viewport } from "./viewport";

/** Milliseconds between two looks at whether now has moved. */
const TICK = 100;

interface Props {
  label: string;
  chart: Chart;
  viewport: Viewport;
  /** The lot with a ring around it. */
  selected?: string;
  /** These lots are brought into view whenever the key changes. */
  reveal?: { key: string; lots: ChartLot[] };
  onSelect?(lot: ChartLot | undefined): void;
  /** With this, planned lots can be dragged. */
  onDrop?(drop: Drop): void;
  /** Told where a dragged lot would go, and undefined when the drag ends. */
  onDrag?(drop: Drop | undefined): void;
  onFold?(workshop: string): void;
  machinesFor?(lot: ChartLot): ReadonlySet<string> | undefined;
}

/** A Gantt chart by machine, crew and tool. It is one canvas, and panning redraws it without React. */
export function Gantt({ label, chart, viewport, selected, reveal, ...acts }: Props): ReactNode {
  const { onSelect, onDrop, onDrag, onFold, machinesFor } = acts;
  const { time } = useScene();
  const [holder, canvas, ring] = [
    useRef<HTMLDivElement>(null),
    useRef<HTMLCanvasElement>(null),
    useRef<HTMLDivElement>(null),
  ];
  const [size, theme] = [useSize(holder), useTheme()];
  const [pointer, setPointer] = useState<Point>();
  const { workshops, machines, lots, presence, hidesMachines, folded } = chart;
  const layout = useMemo(
    () => layOut({ workshops, machines, lots, presence, hidesMachines, folded }, size.height - AXIS_HEIGHT),
    [workshops, machines, lots, presence, hidesMachines, folded, size.height],
  );
  const frame = new Frame(size, layout, viewport);
  const drawing = useRef<{ pen?: Pen; drop?: Drop; request?: number; now?: number }>({}).current;
  const ringed = layout.bars.get(selected ?? "");

  const draw = useEffectEvent(() => {
    const { pen, drop } = drawing;
    if (!pen || size.width === 0) return;
    paint({ pen, frame, chart, time, now: (drawing.now = chart.now()) }, drop);
    if (!ring.current || !ringed) return;
    const { x, y, width, height } = frame.box(ringed.lot.setupStart, ringed.lot.end, ringed);
    const place = `left:${x - frame.gutter}px;top:${y - AXIS_HEIGHT}px;width:${width}px;height:${height}px`;
    ring.current.style.cssText = frame.shows(ringed.lot.setupStart, ringed.lot.end) ? place : "display:none";
  });
  const drawSoon = useEffectEvent(() => {
    drawing.request ??= requestAnimationFrame(() => {
      drawing.request = undefined;
      draw();
    });
  });
  const tick = useEffectEvent(() => {
    if (!drawing.drop) viewport.follow(chart.now());
    if (Math.abs(chart.now() - (drawing.now ?? 0)) > frame.grain / 4) drawSoon();
  });
  const canDrag = (lot: ChartLot, byTouch: boolean): boolean =>
    // A finger must be able to pan a full chart, so it drags only the lot that it has selected.
    onDrop !== undefined && lot.phase === "planned" && (!byTouch || lot.id === selected);
  const stage = useEffectEvent((): Stage => ({
    frame,
    time,
    canDrag,
    now: chart.now,
    hover: setPointer,
    select: (lot) => onSelect?.(lot),
    drop: (drop) => onDrop?.(drop),
    fold: (workshop) => onFold?.(workshop),
    drag(drop) {
      if (drop?.start !== drawing.drop?.start || drop?.machine !== drawing.drop?.machine) onDrag?.(drop);
      drawing.drop = drop && { ...drop, allowed: machinesFor?.(drop.lot) };
      drawSoon();
    },
  }));

  useLayoutEffect(() => {
    const takePen = (): void => {
      const context = canvas.current?.getContext("2d", { alpha: false });
      if (context) drawing.pen = new Pen(context, paletteOf(context.canvas));
      drawSoon();
    };
    takePen();
    // A pen remembers the widths of texts, which change when the typeface arrives.
    document.fonts.addEventListener("loadingdone", takePen);
    return () => document.fonts.removeEventListener("loadingdone", takePen);
  }, [theme]);
  useLayoutEffect(() => drawSoon());
  useEffect(() => viewport.subscribe(() => drawSoon()), [viewport]);
  useEffect(() => {
    const detach = new Gestures(() => stage()).attach(canvas.current as HTMLCanvasElement);
    const timer = setInterval(() => tick(), TICK);
    return () => {
      detach();
      clearInterval(timer);
    };
  }, []);
  useEffect(() => {
    if (reveal && size.width > 0) bringIntoView(frame, reveal.lots);
  }, [reveal?.key, reveal?.lots.length === 0, size.height]);

  const hovered = pointer && frame.barAt(pointer.x, pointer.y)?.lot;
  return (
    <div className="gantt" ref={holder}>
      <canvas
        ref={canvas}
        role="img"
        tabIndex={0}
        aria-label={`${label}: ${counted(lots.length, "lot")} on ${counted(machines.length, "machine")}${presence ? ", with lanes for people and tools" : ""}`}
        style={{ cursor: hovered && (frame.rowAt(pointer.y) && canDrag(hovered, false) ? "grab" : "pointer") }}
      />
      <div className="plot" style={{ left: frame.gutter, top: AXIS_HEIGHT }}>
        {ringed && <div ref={ring} className="ring" role="img" aria-label={`Selected lot ${ringed.lot.id}`} />}
      </div>
      {pointer && <Tooltip {...{ chart, frame, pointer }} />}
    </div>
  );
}

function bringIntoView(frame: Frame, lots: ChartLot[]): void {
  frame.viewport.reveal(extentOf(lots));
  const bars = lots.flatMap(({ id }) => frame.layout.bars.get(id) ?? []);
  const isWhollyInView = (bar: Bar): boolean =>
    frame.y(bar) >= AXIS_HEIGHT && frame.y(bar) + bar.height <= frame.height;
  if (bars.length === 0 || bars.some(isWhollyInView)) return;
  frame.pan(0, bars.reduce((a, b) => (b.y < a.y ? b : a)).y - frame.plotHeight / 4 - frame.top);
}
