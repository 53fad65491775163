import { isWorking, type Calendar } from "#model/calendar";
import { greatest, groupBy, least, lookUp } from "#model/collections";
import { withoutIntervals, type Interval } from "#model/interval";
import { isIn } from "#model/machine";
import { inSequence, type Lot } from "#model/plan";
import { shown, TOLERANCE } from "#model/tolerance";
import type { FloorPlan } from "../floor/floor-plan.js";
import { completions } from "../floor/lists.js";
import { modesOf, suppliesInWords } from "../floor/supplies.js";
import { element, escaped, label, svgDocument } from "./markup.js";
import { timeTicks } from "./time-axis.js";

const TOP = 78;
const MARGIN = 16;
const LANE = { height: 22, thin: 8, gap: 3 };
/** A machine with more lots at once than this gets thin lanes. */
const THICK_LANES = 4;
const PLOT_WIDTH = { least: 1000, perLot: 36, most: 6000 };
/** About what a character of a label takes. */
const CHARACTER = 6.5;
const LONGEST_NAME = 32;
/** More shift changes than this would be a grey blur. */
const MOST_PAUSES = 1500;
const FILL = {
  setup: "#7b8794",
  pause: "#dde2e7",
  noCrew: "#8e6bbf",
  blocked: "#f5c77e",
  overtime: "#c6ebd5",
  late: "#c81e1e",
  grid: "#cbd2d9",
};
const NO_CREW = { fill: FILL.noCrew, "fill-opacity": 0.55 };

/** A row for each machine and a bar for each lot, coloured by order. A bar's tooltip has the details. */
export function ganttSvg(floor: FloorPlan): string {
  const { shop, orders, plan } = floor;
  const from = plan.lots.length > 0 ? least(plan.lots, ({ setupStart }) => setupStart) : 0;
  const to = Math.max(
    from + 1,
    greatest(plan.lots, ({ end }) => end),
  );
  const lotsOn = groupBy(inSequence(plan.lots), ({ machine }) => machine);
  const busiest = greatest(lotsOn.values(), ({ length }) => length);
  const plotWidth = Math.min(PLOT_WIDTH.most, Math.max(PLOT_WIDTH.least, busiest * PLOT_WIDTH.perLot));
  const left =
    2 * MARGIN +
    CHARACTER *
      Math.min(
        LONGEST_NAME,
        greatest(shop.machines, ({ name }) => name.length),
      );
  const x = (time: number): number => left + ((Math.min(to, Math.max(from, time)) - from) / (to - from)) * plotWidth;
  const box = (span: Interval, y: number, height: number, style: Record<string, string | number>): string =>
    element("rect", { x: x(span.from), y, width: Math.max(0.5, x(span.to) - x(span.from)), height, ...style });

  const ends = completions(floor);
  const modes = modesOf(floor);
  const suppliesOf = suppliesInWords(floor, modes);
  /** Where a lot stands still though its machine works. */
  const unstaffed = ({ id, setupStart, start, end }: Lot): Interval[] => {
    const mode = modes.get(id);
    const during = (calendar: Calendar, begin: number, until: number): Interval[] =>
      !mode || calendar === mode.machine.calendar
        ? []
        : withoutIntervals(pausesOf(calendar, begin, until), pausesOf(mode.machine.calendar, begin, until));
    return mode ? [...during(mode.setupCalendar, setupStart, start), ...during(mode.calendar, start, end)] : [];
  };
  // Steps of the golden angle keep neighbouring orders far apart in hue.
  const hues = new Map(orders.map(({ id }, at) => [id, Math.round(210 + at * 137.5) % 360]));
  const bar = (lot: Lot, y: number, height: number): string => {
    const isLate = lookUp(ends, lot.order).late > 0;
    const edge = isLate ? { stroke: FILL.late, "stroke-width": 1.5 } : { stroke: "#52606d", "stroke-width": 0.5 };
    const times = `${shop.clock.show(lot.start)} to ${shop.clock.show(lot.end)}`;
    const tip = `${lot.order}, step ${lot.step}: ${shown(lot.quantity)} on ${lot.machine}, ${times}${isLate ? " (late)" : ""}`;
    const details = Object.entries(suppliesOf(lot)).flatMap(([what, text]) => (text ? `${what}: ${text}` : []));
    return element(
      "g",
      {},
      element("title", {}, escaped([tip, ...details].join("\n"))),
      lot.start > lot.setupStart
        ? box({ from: lot.setupStart, to: lot.start }, y + height / 4, height / 2, { fill: FILL.setup })
        : "",
      box({ from: lot.start, to: lot.end }, y, height, { fill: colour(lookUp(hues, lot.order)), ...edge }),
      ...unstaffed(lot).map((pause) => box(pause, y, height, NO_CREW)),
    );
  };
  const caption = (lot: Lot, y: number): string => {
    const room = (x(lot.end) - x(lot.start) - 4) / CHARACTER;
    const text = [`${lot.order} · ${lot.step}`, lot.order].find(({ length }) => length <= room);
    return text ? label(x(lot.start) + 3, y + 15, text, { "font-size": 11, "pointer-events": "none" }) : "";
  };

  const rows: string[] = [];
  let y = TOP;
  for (const [id, machines] of groupBy(
    shop.machines.filter((own) => isIn(own, floor.place)),
    ({ workshop }) => workshop,
  )) {
    const name = shop.scenario.workshops.find((workshop) => workshop.id === id)?.name ?? id;
    rows.push(label(MARGIN / 2, y + 14, name, { "font-weight": "bold" }));
    y += 20;
    for (const machine of machines) {
      const lanes = inLanes(lotsOn.get(machine.id) ?? []);
      const lane = lanes.length > THICK_LANES ? LANE.thin : LANE.height;
      const [top, height] = [y, Math.max(1, lanes.length) * lane];
      const each = (draw: (lot: Lot, y: number) => string): string =>
        lanes.flatMap((lots, at) => lots.map((lot) => draw(lot, top + at * lane))).join("");
      // Pauses lie over the bars, since a lot that spans a night does not run through it.
      const veil = { fill: FILL.pause, "fill-opacity": 0.92, "pointer-events": "none" };
      rows.push(
        label(
          MARGIN,
          top + 15,
          machine.name.length > LONGEST_NAME ? `${machine.name.slice(0, LONGEST_NAME - 1)}…` : machine.name,
        ),
        ...shop.overtime
          .boughtFor(machine.id)
          .filter((own) => own.to > from && own.from < to)
          .map((own) => box(own, top - 2, height + 4, { fill: FILL.overtime })),
        each((lot, at) => bar(lot, at, lane)),
        ...pausesOf(machine.calendar, from, to).map((pause) => box(pause, top - 1, height + 2, veil)),
        ...machine.blocked
          .filter((own) => own.to > from && own.from < to)
          .map((own) => box(own, top, height, { fill: FILL.blocked })),
        lane === LANE.height ? each(caption) : "",
      );
      y += height + LANE.gap;
    }
  }

  const axis = timeTicks(shop, from, to, plotWidth / 80).map(
    ({ time, text, isMajor }) =>
      element("line", {
        x1: x(time),
        x2: x(time),
        y1: TOP - 4,
        y2: y,
        stroke: FILL.grid,
        "stroke-width": isMajor ? 1 : 0.4,
      }) +
      label(x(time), TOP - 9, text, {
        "text-anchor": "middle",
        "font-weight": isMajor ? "bold" : "normal",
        "font-size": 11,
      }),
  );
  const { name = shop.scenario.id, clock } = shop.scenario;
  const span = `${shop.clock.show(from)} to ${shop.clock.show(to)} (${shop.clock.hasOrigin ? clock.timeZone : `${clock.unit}s`})`;
  const heading = [
    label(MARGIN / 2, 22, name, { "font-size": 16, "font-weight": "bold" }),
    label(MARGIN / 2, 42, span),
  ];
  return svgDocument(Math.ceil(left + plotWidth + 40), y + MARGIN, name, [
    ...heading,
    ...legend(
      shop.supplies.resources.some(({ kind }) => kind === "crew"),
      shop.overtime.bought.length > 0,
    ),
    ...axis,
    ...rows.filter(Boolean),
  ]);
}

function legend(hasCrews: boolean, hasOvertime: boolean): string[] {
  const keys: [string, Record<string, string | number>][] = [
    ["setup", { fill: FILL.setup }],
    ["off shift", { fill: FILL.pause }],
    ["maintenance", { fill: FILL.blocked }],
    ["late order", { fill: "#fff", stroke: FILL.late }],
  ];
  if (hasCrews) keys.splice(2, 0, ["no crew there", NO_CREW]);
  if (hasOvertime) keys.splice(2, 0, ["overtime", { fill: FILL.overtime }]);
  const left = 1020 - keys.length * 115;
  return keys.map(
    ([text, style], at) =>
      element("rect", { x: left + at * 115, y: 32, width: 16, height: 12, ...style }) +
      label(left + 22 + at * 115, 42, text),
  );
}

/** A pale colour of this hue. Office programs do not know hsl(). */
function colour(hue: number): string {
  const channel = (shift: number): number => Math.round(200 + 42 * Math.cos(((hue - shift) * Math.PI) / 180));
  return `#${[0, 120, 240].map((shift) => channel(shift).toString(16)).join("")}`;
}

/** Lots that share a machine at the same time go side by side. */
function inLanes(lots: readonly Lot[]): Lot[][] {
  const lanes: Lot[][] = [];
  for (const lot of lots) {
    const free = lanes.find((lane) => lane[lane.length - 1].end <= lot.setupStart + TOLERANCE);
    if (free) free.push(lot);
    else lanes.push([lot]);
  }
  return lanes;
}

function pausesOf(calendar: Calendar, from: number, to: number): Interval[] {
  const pauses: Interval[] = [];
  for (let time = from, changes = 0; time < to; changes++) {
    if (changes > 2 * MOST_PAUSES) return [];
    const next = Math.min(to, calendar.nextChange(time));
    if (!isWorking(calendar, time)) pauses.push({ from: time, to: next });
    time = next;
  }
  return pauses;
}
