import { amount } from "../ui/words";
import type { ChartLot, Drop } from "./chart";
import type { Box } from "./frame";
import { insideOf, type Bar } from "./layout";
import type { Painting } from "./painting";
import { colourOf } from "./palette";

const ALPHA = { faded: 0.16, finished: 0.5 };
/** Only the first moves show where they came from. More outlines would hide the chart. */
const MOVES_TRACED = 12;

/** A lot in view. */
export interface Shape {
  lot: ChartLot;
  box: Box;
  /** Where its setup ends. */
  runsFrom: number;
  alpha: number;
}

export function shapeOf({ frame, chart: { lit } }: Painting, bar: Bar): Shape {
  const { lot } = bar;
  const box = frame.box(bar.from, bar.to, bar);
  // A hair's breadth keeps neighbours apart.
  if (box.width > 3) box.width--;
  if (box.height > 4) box.height--;
  const alpha = lit ? (lit.has(lot.id) ? 1 : ALPHA.faded) : lot.phase === "finished" ? ALPHA.finished : 1;
  return { lot, box, alpha, runsFrom: Math.min(frame.x(lot.start), box.x + box.width) };
}

export function shapesOf(painting: Painting): Shape[] {
  const { frame } = painting;
  return frame
    .visible(frame.layout.rows)
    .flatMap(({ bars }) => bars.filter(({ from, to }) => frame.shows(from, to)).map((bar) => shapeOf(painting, bar)));
}

export function paintLot({ pen, chart }: Painting, { lot, box, runsFrom, alpha }: Shape): void {
  const { palette } = pen;
  pen.fill(box, colourOf(palette, chart, lot), alpha, 3);
  if (alpha === ALPHA.faded) return;
  if (runsFrom - box.x >= 1.5) pen.fill({ ...box, width: runsFrom - box.x }, palette.hatches.setup, 0.85);
  if (chart.lateOrders?.has(lot.order))
    pen.fill({ ...box, y: box.y + box.height - 2.5, height: 2.5 }, palette.down, alpha);
  if (lot.assumed) pen.outline(box, palette.ink, 1, [3, 2]);
  if (lot.paused && box.width > 7)
    for (const left of [5, 2]) pen.fill({ ...box, x: box.x + box.width - left, width: 1.5 }, palette.ink, 0.8);
  if (chart.moved?.has(lot.id)) pen.fill({ ...box, height: 2 }, palette.moved);
}

export function paintLabel({ pen, frame, chart }: Painting, { lot, box, runsFrom, alpha }: Shape): void {
  const { palette } = pen;
  if (alpha === ALPHA.faded) return;
  let left = Math.max(runsFrom, frame.gutter) + 4;
  if (chart.pinned?.has(lot.id)) {
    pen.outline(box, palette.ink, 1.5);
    if (left + 8 > box.x + box.width) return;
    pen.dot(left + 3, middleOf(box) - 2, 3, palette.ink);
    pen.fill({ x: left + 2.25, y: middleOf(box), width: 1.5, height: 6 }, palette.ink);
    left += 10;
  }
  const room = Math.min(box.x + box.width, frame.width) - left - (lot.paused ? 7 : 2);
  if (room < 20 || box.height < 10) return;
  pen.setFont(560, 11);
  // The number at the end of an order's id is what people call it by.
  const labels = [
    `${lot.order} ${lot.step} ×${amount(lot.quantity)}`,
    `${lot.order} ${lot.step}`,
    lot.order,
    /(?<!\d)\d{2,6}$/.exec(lot.order)?.[0],
  ];
  const label = labels.find((text) => text && pen.widthOf(text) <= room) ?? pen.shortened(lot.order, room);
  pen.text(label, left, box.y + box.height / 2 + 0.5, palette["on-lot"], alpha < 1 ? 0.7 : 1);
}

function middleOf({ y, height }: Pick<Box, "y" | "height">): number {
  return y + height / 2;
}

/** One arrow for each transfer, from where it leaves to where it is used. */
export function paintFlows({ pen, frame, chart }: Painting): void {
  for (const { from, to, transfers } of chart.flows ?? []) {
    const [source, target] = [from, to].map((id) => frame.layout.bars.get(id));
    if (!source || !target) continue;
    const [y1, y2] = [source, target].map((bar) => frame.y({ y: middleOf(bar) }));
    for (const { depart, arrive } of transfers) {
      const [x1, x2] = [frame.x(Math.min(depart, source.lot.end)), frame.x(Math.max(arrive, target.lot.start))];
      const bend = Math.min(40, Math.max(14, (x2 - x1) / 2));
      pen.stroke(pen.palette.ink, 1.2, [], (path) => {
        path.moveTo(x1, y1);
        path.bezierCurveTo(x1 + bend, y1, x2 - bend, y2, x2, y2);
        path.moveTo(x2 - 4, y2 - 3.5);
        path.lineTo(x2, y2);
        path.lineTo(x2 - 4, y2 + 3.5);
      });
      pen.dot(x1, y1, 2, pen.palette.ink);
    }
  }
}

export function paintMoves({ pen, frame, chart: { moves = [] } }: Painting): void {
  const rows = new Map(frame.layout.rows.map((row) => [row.machine.id, row]));
  for (const { before, after } of moves.slice(0, MOVES_TRACED)) {
    const [row, bar] = [rows.get(before.machine), frame.layout.bars.get(after.id)];
    if (!row || !bar) continue;
    const ghost = frame.box(before.setupStart, before.end, insideOf(row));
    if (frame.shows(before.setupStart, before.end)) pen.outline(ghost, pen.palette.moved, 1, [3, 2]);
    const [fromX, x, y] = [frame.x(before.setupStart), frame.x(bar.lot.setupStart), frame.y(bar)];
    pen.stroke(pen.palette.moved, 1, [], (path) => {
      path.moveTo(fromX, ghost.y);
      path.quadraticCurveTo((fromX + x) / 2, (ghost.y + y) / 2 - Math.min(30, Math.abs(x - fromX) / 3), x, y);
    });
    pen.dot(x, y, 2.5, pen.palette.moved);
  }
}

export function paintDrop({ pen, frame, chart, time }: Painting, { lot, machine, start, allowed }: Drop): void {
  const { palette } = pen;
  for (const row of frame.visible(frame.layout.rows)) {
    if (allowed?.has(row.machine.id) === false)
      pen.fill({ x: 0, y: frame.y(row), width: frame.width, height: row.height }, palette.surface, 0.65);
  }
  const row = frame.layout.rows.find((own) => own.machine.id === machine);
  if (!row) return;
  const box = frame.box(start - (lot.start - lot.setupStart), start + lot.end - lot.start, insideOf(row));
  const colour = allowed?.has(machine) === false ? palette.bad : palette.accent;
  pen.fill(box, colourOf(palette, chart, lot), 0.9, 3);
  pen.outline(box, colour, 2);
  pen.setFont(600, 11.5);
  const label = `${machine} · ${time.full(start)}`;
  const width = pen.widthOf(label) + 14;
  const x = Math.max(frame.gutter, Math.min(box.x, frame.width - width));
  const y = row === frame.visible(frame.layout.rows)[0] ? box.y + box.height + 4 : box.y - 24;
  pen.fill({ x, y, width, height: 20 }, colour, 1, 5);
  pen.text(label, x + 7, y + 11, palette["on-accent"]);
}
