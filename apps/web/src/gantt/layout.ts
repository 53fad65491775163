import { groupBy, sum } from "#model/collections";
import { TOLERANCE } from "#model/tolerance";
import type { Chart, ChartLot, ChartMachine } from "./chart";

const HEADING_HEIGHT = 18;
const ROW_HEIGHT = { single: 26, shared: 36, batch: 36 };
const ROW_PADDING = 3;
const MOST_STRETCH = 1.6;
/** For the machines that are gone, but whose lots are still shown. */
const GONE = { id: "\0", name: "Removed" };

/** Pixels from the top of the first row. */
export interface Band {
  y: number;
  height: number;
}

export interface Bar extends Band {
  lot: ChartLot;
}

export interface Row extends Band {
  machine: ChartMachine;
  /** By their beginning. */
  bars: Bar[];
}

export interface Layout {
  height: number;
  headings: (Band & { name: string })[];
  rows: Row[];
  /** By lot id. */
  bars: Map<string, Bar>;
}

/** Gives every machine and lot its place from top to bottom. A small plant's rows grow to use the `room`. */
export function layOut({ lots, ...given }: Pick<Chart, "workshops" | "machines" | "lots">, room: number): Layout {
  const byMachine = groupBy(
    lots.toSorted((a, b) => a.setupStart - b.setupStart),
    ({ machine }) => machine,
  );
  const known = new Set(given.machines.map(({ id }) => id));
  const gone = [...byMachine.keys()].filter((id) => !known.has(id));
  const machines = [...given.machines, ...gone.map((id): ChartMachine => ({ id, workshop: GONE.id, kind: "shared" }))];
  const workshops = gone.length > 0 ? [...given.workshops, GONE] : given.workshops;
  const byWorkshop = groupBy(machines, ({ workshop }) => workshop);
  const forRows = room - workshops.length * HEADING_HEIGHT;
  const stretch = Math.min(MOST_STRETCH, Math.max(1, forRows / sum(machines, ({ kind }) => ROW_HEIGHT[kind])));
  const layout: Layout = { height: 0, headings: [], rows: [], bars: new Map() };
  const take = (height: number): Band => ({ y: (layout.height += height) - height, height });
  for (const { id, name } of workshops) {
    layout.headings.push({ name, ...take(HEADING_HEIGHT) });
    for (const machine of byWorkshop.get(id) ?? []) {
      const band = take(Math.floor(ROW_HEIGHT[machine.kind] * stretch));
      const bars = barsOf(byMachine.get(machine.id) ?? [], insideOf(band), machine.kind === "single");
      layout.rows.push({ machine, bars, ...band });
      for (const bar of bars) layout.bars.set(bar.lot.id, bar);
    }
  }
  return layout;
}

export function insideOf({ y, height }: Band): Band {
  return { y: y + ROW_PADDING, height: height - 2 * ROW_PADDING };
}

/** Lots that are in a machine together, such as an oven's load, share the row's height. */
function barsOf(lots: ChartLot[], inside: Band, isSingle: boolean): Bar[] {
  if (isSingle) return lots.map((lot) => ({ lot, ...inside }));
  const bars: Bar[] = [];
  let company: { lot: ChartLot; lane: number }[] = [];
  let laneEnds: number[] = [];
  const close = (): void => {
    const height = inside.height / laneEnds.length;
    for (const { lot, lane } of company) bars.push({ lot, y: inside.y + lane * height, height });
    [company, laneEnds] = [[], []];
  };
  for (const lot of lots) {
    const isOver = (end: number): boolean => end <= lot.setupStart + TOLERANCE;
    if (laneEnds.every(isOver)) close();
    const lane = laneEnds.some(isOver) ? laneEnds.findIndex(isOver) : laneEnds.length;
    laneEnds[lane] = lot.end;
    company.push({ lot, lane });
  }
  close();
  return bars;
}
