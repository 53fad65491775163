import { ticksOf, type Tick } from "../time/ticks";
import { AXIS_HEIGHT, SCROLLBAR_WIDTH } from "./frame";
import type { Painting } from "./painting";

const TICK_GAP = 76;
const [UPPER_LINE, LOWER_LINE] = [12, 31];

/** The fine ticks, and the days above them unless those are days already. */
function ticks({ time, frame }: Painting): { fine: Tick[]; days: Tick[] } {
  const [gap, day] = [TICK_GAP * frame.grain, 86_400 / time.clock.secondsPerUnit];
  const hasDays = time.hasDates && gap <= day / 2;
  // Where time is hidden, the last of the ticks that crowd together stands for them.
  let next = Infinity;
  const hasRoom = (tick: Tick): boolean =>
    frame.x(tick.time) + TICK_GAP * 0.9 <= next && (next = frame.x(tick.time)) < Infinity;
  const fine = ticksOf(time, frame.viewport, gap).reverse().filter(hasRoom);
  const days = hasDays ? ticksOf(time, frame.viewport, day) : [];
  return { fine, days: days.map((tick) => ({ ...tick, label: time.date(tick.time) })) };
}

export function paintGrid(painting: Painting): void {
  const { pen, frame } = painting;
  const { width, height, layout } = frame;
  const { fine, days } = ticks(painting);
  const upright = ({ time }: Tick, colour: string, alpha: number): void =>
    pen.fill({ x: Math.round(frame.x(time)), y: AXIS_HEIGHT, width: 1, height }, colour, alpha);
  for (const heading of frame.visible(layout.headings))
    pen.fill({ x: 0, y: frame.y(heading), width, height: heading.height }, pen.palette.sunken);
  for (const row of frame.visible([...layout.rows, ...layout.lanes]))
    pen.fill({ x: 0, y: frame.y(row) + row.height - 1, width, height: 1 }, pen.palette.line, 0.5);
  for (const tick of fine) upright(tick, pen.palette.line, 0.7);
  for (const day of days) upright(day, pen.palette.muted, 0.35);
}

export function paintMachines({ pen, frame, chart: { folded } }: Painting): void {
  const { palette } = pen;
  const { gutter, height, layout } = frame;
  pen.fill({ x: 0, y: 0, width: gutter, height }, palette.surface);
  pen.fill({ x: gutter - 1, y: 0, width: 1, height }, palette.line);
  pen.setFont(600, 11);
  for (const heading of frame.visible(layout.headings)) {
    pen.fill({ x: 0, y: frame.y(heading), width: gutter, height: heading.height }, palette.sunken);
    const sign = folded && heading.workshop !== undefined ? (folded.has(heading.workshop) ? "+ " : "− ") : "";
    pen.text(sign + heading.name, 10, frame.y(heading) + heading.height / 2 + 1, palette.muted);
  }
  pen.setFont(560, 12.5);
  for (const row of frame.visible(layout.rows)) {
    const { id, state } = row.machine;
    const [x, y] = [state ? 25 : 10, frame.y(row) + row.height / 2];
    if (state) pen.dot(14, y, 4, palette[state]);
    pen.text(pen.shortened(id, gutter - x - 6), x, y + 1, state === "down" ? palette.bad : palette.ink);
  }
  for (const { resource, ...lane } of frame.visible(layout.lanes)) {
    const name = resource.count === 1 ? resource.name : `${resource.name} ×${resource.count}`;
    pen.text(pen.shortened(name, gutter - 16), 10, frame.y(lane) + lane.height / 2 + 1, palette.ink);
  }

  if (frame.mostTop === 0) return;
  const scale = frame.plotHeight / layout.height;
  const thumb = {
    x: frame.width - SCROLLBAR_WIDTH + 2,
    y: AXIS_HEIGHT + frame.top * scale,
    width: 6,
    height: frame.plotHeight * scale,
  };
  pen.fill(thumb, palette.muted, 0.55, 2);
}

export function paintAxis(painting: Painting): void {
  const { pen, frame, time } = painting;
  const { palette } = pen;
  const { fine, days } = ticks(painting);
  pen.fill({ x: 0, y: 0, width: frame.width, height: AXIS_HEIGHT }, palette.surface);
  pen.fill({ x: 0, y: AXIS_HEIGHT - 1, width: frame.width, height: 1 }, palette.line);
  pen.setFont(450, 11.5);
  pen.text(
    pen.shortened(
      time.hasDates ? time.spec.timeZone.replace(/.*\//, "").replaceAll("_", " ") + " time" : `${time.spec.unit}s`,
      frame.gutter - 14,
    ),
    10,
    LOWER_LINE,
    palette.muted,
  );
  const taken = flagsOf(painting);
  for (const { time: at, label } of fine) {
    const x = Math.round(frame.x(at));
    const [left, right] = [x + 5, x + 5 + pen.widthOf(label)];
    if (x < frame.gutter) continue;
    pen.fill({ x, y: LOWER_LINE - 6, width: 1, height: AXIS_HEIGHT - LOWER_LINE + 6 }, palette.line);
    if (right < frame.width && !taken.some((flag) => left < flag.x + flag.width + 3 && right > flag.x - 3))
      pen.text(label, left, LOWER_LINE, palette.muted);
  }
  pen.setFont(620, 12);
  days.forEach(({ time: at, label }, index) => {
    // The day that began out of view keeps its name at the left edge.
    const x = Math.max(frame.gutter, frame.x(at)) + 5;
    const end = index + 1 < days.length ? frame.x(days[index + 1].time) : frame.width;
    if (x + pen.widthOf(label) + 4 < end) pen.text(label, x, UPPER_LINE + 1, palette.ink);
  });
}

/** The labels of the lines at now and at a due date. */
function flagsOf({
  pen,
  frame,
  chart,
  time,
  now,
}: Painting): { at: number; label: string; colour: string; x: number; width: number }[] {
  const lines = [
    { at: chart.due, label: "Due", colour: pen.palette.bad },
    { at: now, label: chart.nowLabel ?? (time.hasDates ? time.timeOfDay(now) : "Now"), colour: pen.palette.accent },
  ];
  return lines.flatMap(({ at, label, colour }) => {
    if (at === undefined || !frame.shows(at, at)) return [];
    const width = pen.widthOf(label) + 14;
    return [
      { at, label, colour, width, x: Math.min(frame.width - width, Math.max(frame.gutter, frame.x(at) - width / 2)) },
    ];
  });
}

export function paintNow(painting: Painting): void {
  const { pen, frame } = painting;
  pen.setFont(650, 11.5);
  for (const { at, label, colour, x, width } of flagsOf(painting)) {
    pen.fill({ x: frame.x(at) - 1, y: LOWER_LINE, width: 2, height: frame.height }, colour);
    pen.fill({ x, y: LOWER_LINE - 9, width, height: 18 }, colour, 1, 5);
    pen.text(label, x + 7, LOWER_LINE + 1, pen.palette["on-accent"]);
  }
}
