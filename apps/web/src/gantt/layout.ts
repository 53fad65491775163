import { byId, greatest, groupBy, sum } from "#model/collections";
import type { Interval } from "#model/interval";
import { TOLERANCE } from "#model/tolerance";
import { KINDS } from "../resources/names";
import { overlapOf, type Attended, type Presence } from "../resources/presence";
import type { Chart, ChartLot, ChartMachine } from "./chart";

const HEADING_HEIGHT = 18;
const ROW_HEIGHT = { single: 26, shared: 36, batch: 36 };
const LEVELS = { height: 13, most: 8 };
const ROW_PADDING = 3;
const MOST_STRETCH = 1.6;
/** For the machines that are gone, but whose lots are still shown. */
const GONE = { id: "\0", name: "Removed" };

/** Pixels from the top of the first row. */
export interface Band {
  y: number;
  height: number;
}

/** The time for which a lot has a machine, a crew or a tool. */
interface Stay extends Interval {
  lot: ChartLot;
}

export interface Bar extends Band, Stay {}

interface Lane extends Band {
  resource: Attended;
  bars: Bar[];
}

export interface Row extends Band {
  machine: ChartMachine;
  /** By their beginning. */
  bars: Bar[];
}

export interface Layout {
  height: number;
  headings: (Band & { name: string; workshop?: string })[];
  rows: Row[];
  lanes: Lane[];
  /** By lot id: its bar on its machine, or else its first in a lane. */
  bars: Map<string, Bar>;
}

/** Gives every machine and lot its place from top to bottom. A small plant's rows grow to use the `room`. */
export function layOut(
  {
    lots,
    presence,
    hidesMachines,
    folded,
    ...given
  }: Pick<Chart, "workshops" | "machines" | "lots" | "presence" | "hidesMachines" | "folded">,
  room: number,
): Layout {
  const byMachine = groupBy(
    lots.toSorted((a, b) => a.setupStart - b.setupStart),
    ({ machine }) => machine,
  );
  const known = new Set(given.machines.map(({ id }) => id));
  const gone = [...byMachine.keys()].filter((id) => !known.has(id));
  const machines = [...given.machines, ...gone.map((id): ChartMachine => ({ id, workshop: GONE.id, kind: "shared" }))];
  const workshops = gone.length > 0 ? [...given.workshops, GONE] : given.workshops;
  const shown = machines.filter(({ workshop }) => !folded?.has(workshop));
  const byWorkshop = groupBy(shown, ({ workshop }) => workshop);
  const forRows = room - workshops.length * HEADING_HEIGHT;
  const stretch = presence
    ? 1
    : Math.min(MOST_STRETCH, Math.max(1, forRows / sum(shown, ({ kind }) => ROW_HEIGHT[kind])));
  const layout: Layout = { height: 0, headings: [], rows: [], lanes: [], bars: new Map() };
  const take = (height: number): Band => ({ y: (layout.height += height) - height, height });
  for (const { id, name } of hidesMachines ? [] : workshops) {
    layout.headings.push({ name, workshop: id, ...take(HEADING_HEIGHT) });
    for (const machine of byWorkshop.get(id) ?? []) {
      const band = take(Math.floor(ROW_HEIGHT[machine.kind] * stretch));
      const bars = barsOf(byMachine.get(machine.id) ?? [], insideOf(band), machine.kind === "single");
      layout.rows.push({ machine, bars, ...band });
      for (const bar of bars) layout.bars.set(bar.lot.id, bar);
    }
  }
  if (presence) addLanes(layout, presence, byId(lots), take);
  return layout;
}

export function insideOf({ y, height }: Band): Band {
  return { y: y + ROW_PADDING, height: height - 2 * ROW_PADDING };
}

/** Lots that are in a machine together, such as an oven's load, share the row's height. */
function barsOf(lots: ChartLot[], inside: Band, isSingle: boolean): Bar[] {
  const stays = lots.map((lot): Stay => ({ lot, from: lot.setupStart, to: lot.end }));
  if (isSingle) return stays.map((stay) => ({ ...stay, ...inside }));
  return stacked(stays).map(({ level, levels, ...stay }) => ({ ...stay, ...partOf(inside, level, levels) }));
}

function partOf({ y, height }: Band, level: number, levels: number): Band {
  return { y: y + (level * height) / levels, height: height / levels };
}

/** Puts stays, which come by their beginning, on levels. `levels` is how many their company takes in all. */
function stacked(stays: Stay[]): (Stay & { level: number; levels: number })[] {
  const placed: ReturnType<typeof stacked> = [];
  let company: (Stay & { level: number })[] = [];
  let ends: number[] = [];
  const close = (): void => {
    for (const stay of company) placed.push({ ...stay, levels: ends.length });
    [company, ends] = [[], []];
  };
  for (const stay of stays) {
    const isOver = (end: number): boolean => end <= stay.from + TOLERANCE;
    if (ends.every(isOver)) close();
    const level = ends.some(isOver) ? ends.findIndex(isOver) : ends.length;
    ends[level] = stay.to;
    company.push({ ...stay, level });
  }
  close();
  return placed;
}

/** A lane has a level for each who can be busy at once, so that its empty part shows who is free. */
function addLanes(
  layout: Layout,
  { resources, staffing }: Presence,
  lots: ReadonlyMap<string, ChartLot>,
  take: (height: number) => Band,
): void {
  const turns = groupBy(staffing, ({ resource }) => resource);
  for (const [kind, name] of Object.entries(KINDS)) {
    const ofKind = resources.filter((resource) => resource.kind === kind);
    if (ofKind.length > 0) layout.headings.push({ name, ...take(HEADING_HEIGHT) });
    for (const resource of ofKind) {
      const stays = (turns.get(resource.id) ?? []).flatMap((turn): Stay[] => {
        const lot = lots.get(turn.lot);
        // The floor may have moved the lot since its people were named.
        const span = lot && overlapOf(turn, { from: lot.setupStart, to: lot.end });
        return span ? [{ lot, ...span }] : [];
      });
      const placed = stacked(stays.sort((a, b) => a.from - b.from));
      const most = Math.max(
        1,
        Math.min(LEVELS.most, Math.ceil(resource.count)),
        greatest(placed, ({ levels }) => levels),
      );
      const band = take(Math.max(ROW_HEIGHT.single, Math.min(most, LEVELS.most) * LEVELS.height + 2 * ROW_PADDING));
      const bars = placed.map(({ level, levels, ...stay }) => ({ ...stay, ...partOf(insideOf(band), level, most) }));
      layout.lanes.push({ resource, bars, ...band });
      for (const bar of bars) if (!layout.bars.has(bar.lot.id)) layout.bars.set(bar.lot.id, bar);
    }
  }
}
