import { shown } from "#model/tolerance";
import type { Tradeoff } from "#planner/tradeoff";
import { element, escaped, label, roundTicks, svgDocument } from "./markup.js";

const [WIDTH, HEIGHT] = [720, 480];
const PLOT = { left: 90, right: 690, top: 50, bottom: 420 };
const INK = "#1d63b8";

/** The efficient points, joined by the staircase that bounds what they beat. Unproven ones are hollow. */
export function tradeoffSvg({ terms, points }: Tradeoff): string {
  const axis = (term: 0 | 1, from: number, to: number): { ticks: number[]; at: (value: number) => number } => {
    const values = points.map((point) => point.values[term]);
    const [least, most] = [Math.min(...values), Math.max(...values)];
    const margin = (most - least) * 0.08 || Math.max(1, most * 0.05);
    const [low, high] = [least - margin, most + margin];
    return { ticks: roundTicks(low, high, 7), at: (value) => from + ((value - low) / (high - low)) * (to - from) };
  };
  const [x, y] = [axis(0, PLOT.left, PLOT.right), axis(1, PLOT.bottom, PLOT.top)];
  const grid = { stroke: "#e1e6eb" };
  const title = `${terms[1]} against ${terms[0]}`;
  const stairs = points.map(
    ({ values }, at) =>
      `${at === 0 ? "M" : "H"}${x.at(values[0]).toFixed(1)}${at === 0 ? " " : "V"}${y.at(values[1]).toFixed(1)}`,
  );
  return svgDocument(WIDTH, HEIGHT, title, [
    label(PLOT.left, 28, title, { "font-size": 16 }),
    ...x.ticks.map(
      (tick) =>
        element("line", { x1: x.at(tick), x2: x.at(tick), y1: PLOT.top, y2: PLOT.bottom, ...grid }) +
        label(x.at(tick), PLOT.bottom + 18, shown(tick), { "text-anchor": "middle" }),
    ),
    ...y.ticks.map(
      (tick) =>
        element("line", { x1: PLOT.left, x2: PLOT.right, y1: y.at(tick), y2: y.at(tick), ...grid }) +
        label(PLOT.left - 8, y.at(tick) + 4, shown(tick), { "text-anchor": "end" }),
    ),
    label((PLOT.left + PLOT.right) / 2, HEIGHT - 18, terms[0], { "text-anchor": "middle" }),
    label(0, 0, terms[1], {
      "text-anchor": "middle",
      transform: `translate(22 ${(PLOT.top + PLOT.bottom) / 2}) rotate(-90)`,
    }),
    element("path", { d: stairs.join(""), fill: "none", stroke: INK, "stroke-dasharray": "4 3" }),
    ...points.map(({ values, proven }) =>
      element(
        "circle",
        { cx: x.at(values[0]), cy: y.at(values[1]), r: 5, stroke: INK, fill: proven ? INK : "#fff" },
        element("title", {}, escaped(values.map(shown).join(", "))),
      ),
    ),
  ]);
}
