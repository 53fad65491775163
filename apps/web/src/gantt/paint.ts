import type { Interval } from "#model/interval";
import type { Drop } from "./chart";
import { AXIS_HEIGHT } from "./frame";
import type { Bar } from "./layout";
import { paintAxis, paintGrid, paintMachines, paintNow } from "./paint-axes";
import { paintBreak, paintCrewPauses, paintLanes } from "./paint-lanes";
import { paintDrop, paintFlows, paintLabel, paintLot, paintMoves, shapesOf } from "./paint-lots";
import { paintOvertime } from "./paint-overtime";
import type { Painting } from "./painting";
import { restsOf } from "./rests";

/** Draws what is in view, from the back to the front. */
export function paint(painting: Painting, drop?: Drop): void {
  painting.pen.begin(painting.frame.width, painting.frame.height);
  paintGrid(painting);
  paintFrozenZone(painting);
  paintOvertime(painting);
  const shapes = shapesOf(painting);
  for (const shape of shapes) paintLot(painting, shape);
  if (painting.chart.presence) for (const shape of shapes) paintCrewPauses(painting, shape);
  paintPauses(painting);
  paintLanes(painting);
  paintMoves(painting);
  for (const shape of shapes) paintLabel(painting, shape);

  paintFlows(painting);
  if (drop) paintDrop(painting, drop);
  paintMachines(painting);
  paintAxis(painting);
  paintNow(painting);
}

function paintFrozenZone({ pen, frame, chart: { frozen }, now }: Painting): void {
  if (!frozen || !frame.shows(now, now + frozen)) return;
  const zone = { ...frame.box(now, now + frozen, { y: 0, height: frame.plotHeight }), y: AXIS_HEIGHT };
  pen.fill(zone, pen.palette.frozen, 0.22);
  pen.fill({ ...zone, x: zone.x + zone.width, width: 1 }, pen.palette.frozen);
}

/** A lot that rests overnight is cut there, and only a thread below its label joins its parts. */
function paintRests({ pen, frame, chart }: Painting, bars: readonly Bar[], breaks: readonly Interval[]): void {
  for (const { stay, rest } of restsOf(bars, breaks)) {
    if (!frame.shows(rest.from, rest.to)) continue;
    const box = frame.box(rest.from, rest.to, stay);
    pen.fill(box, pen.palette.surface);
    if (box.width > 4 && chart.lit?.has(stay.lot.id) !== false)
      pen.fill({ ...box, y: box.y + box.height - 1, height: 1 }, pen.palette.ink);
  }
}

/** Over the lots, so that work outside a shift is pale. */
function paintPauses(painting: Painting): void {
  const { pen, frame, chart } = painting;
  const { palette } = pen;
  for (const row of frame.visible(frame.layout.rows)) {
    const pauses = chart.pauses.find(({ id }) => id === row.machine.id);
    paintRests(painting, row.bars, pauses?.offShift ?? []);
    for (const kind of ["offShift", "pausing", "blocked", "down"] as const) {
      for (const { from, to } of pauses?.[kind] ?? []) {
        if (!frame.shows(from, to)) continue;
        const box = frame.box(from, to, row);
        if (kind === "offShift") paintBreak(painting, box);
        else if (kind === "pausing") pen.fill(box, palette.hatches.maintenance, 0.35);
        else {
          const state = kind === "down" ? "down" : "maintenance";
          pen.fill(box, palette[state], 0.14);
          pen.fill(box, palette.hatches[state], 0.7);
        }
      }
    }
  }
}
