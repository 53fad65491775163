import type { Painting } from "./painting";

/** Behind the lots: the time that is bought for each machine. */
export function paintOvertime({ pen, frame, chart }: Painting): void {
  for (const row of frame.visible(frame.layout.rows)) {
    for (const { from, to } of chart.pauses.find(({ id }) => id === row.machine.id)?.overtime ?? []) {
      if (!frame.shows(from, to)) continue;
      const box = frame.box(from, to, row);
      pen.fill(box, pen.palette.running, 0.2);
      pen.fill({ ...box, height: 2 }, pen.palette.running);
    }
  }
}
