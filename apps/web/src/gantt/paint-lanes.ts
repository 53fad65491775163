import type { Box } from "./frame";
import type { Bar } from "./layout";
import { paintLabel, shapeOf, type Shape } from "./paint-lots";
import type { Painting } from "./painting";
import { colourOf } from "./palette";

/** The lots that each crew and tool serves, and the times at which it is not there. */
export function paintLanes(painting: Painting): void {
  const { pen, frame, chart } = painting;
  const { palette } = pen;
  for (const { resource, ...lane } of frame.visible(frame.layout.lanes)) {
    const shapes = lane.bars.filter(({ from, to }) => frame.shows(from, to)).map((bar) => turnOf(painting, bar));
    for (const { lot, box, alpha } of shapes) pen.fill(box, colourOf(palette, chart, lot), alpha, 3);
    for (const { from, to } of resource.offShift)
      if (frame.shows(from, to)) paintBreak(painting, frame.box(from, to, lane));
    for (const { from, to, count } of resource.absent) {
      if (!frame.shows(from, to)) continue;
      // It covers as much of the lane as are away.
      const height = lane.height * Math.min(1, count / resource.count);
      paintAway(painting, frame.box(from, to, { y: lane.y + lane.height - height, height }));
    }
    for (const shape of shapes) paintLabel({ ...painting, chart: { ...chart, pinned: undefined } }, shape);
  }
}

function turnOf(painting: Painting, bar: Bar): Shape {
  const shape = shapeOf(painting, bar);
  return { ...shape, runsFrom: shape.box.x };
}

/** Where a lot on a machine rests for want of its people. */
export function paintCrewPauses(painting: Painting, { lot, box, alpha }: Shape): void {
  const { pen, frame, chart } = painting;
  for (const { from, to } of chart.presence?.pausesOf(lot) ?? []) {
    if (!frame.shows(from, to)) continue;
    const { x, width } = frame.box(from, to, box);
    pen.fill({ ...box, x, width }, pen.palette.surface, 0.7);
    pen.fill({ ...box, x, width }, pen.palette.hatches.away, 0.8 * alpha);
  }
}

export function paintBreak({ pen }: Painting, box: Box): void {
  pen.fill(box, pen.palette.surface, 0.6);
  pen.fill(box, pen.palette.break);
}

function paintAway({ pen }: Painting, box: Box): void {
  pen.fill(box, pen.palette.setup, 0.14);
  pen.fill(box, pen.palette.hatches.away, 0.8);
}
