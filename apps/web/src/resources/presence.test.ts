import { expect, test } from "@jest/globals";
import { Presence } from "./presence";

const crew = (id: string, count: number) => ({
  id,
  name: id,
  kind: "crew" as const,
  count,
  skills: ["fitter"],
  present: count,
});
const lot = { id: "L", order: "A", step: "fit", machine: "M", quantity: 1, setupStart: 0, start: 10, end: 100 };

function pausesOf(staffing: { amount: number; from: number; to: number }[]) {
  return new Presence([crew("early", 2), crew("late", 1)], {
    resources: [
      { id: "early", offShift: [{ from: 40, to: 80 }], absent: [{ from: 2, to: 6, count: 2 }] },
      {
        id: "late",
        offShift: [
          { from: 0, to: 40 },
          { from: 60, to: 100 },
        ],
        absent: [],
      },
    ],
    machines: [{ id: "M", offShift: [{ from: 70, to: 80 }], blocked: [], pausing: [], down: [] }],
    staffing: staffing.map((own) => ({ lot: "L", need: "fitter", resource: "early", ...own })),
  })
    .pausesOf(lot)
    .map(({ from, to }) => [from, to]);
}

test("a lot pauses for its crew while too few are there and its machine works", () => {
  expect(pausesOf([{ amount: 1, from: 10, to: 100 }])).toEqual([[60, 70]]);
  expect(
    pausesOf([
      { amount: 2, from: 10, to: 40 },
      { amount: 2, from: 80, to: 100 },
    ]),
  ).toEqual([[40, 70]]);
});

test("a run that needs nobody does not pause with its setup's people", () => {
  expect(pausesOf([{ amount: 1, from: 0, to: 10 }])).toEqual([[2, 6]]);
});

test("a lot that is set up does not miss its setter", () => {
  expect(pausesOf([{ amount: 1, from: 0, to: 2 }])).toEqual([]);
});
