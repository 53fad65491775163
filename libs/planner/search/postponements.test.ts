import { expect, test } from "@jest/globals";
import { runs } from "#test/arbitrary";
import fc from "fast-check";
import { Postponements } from "./postponements.js";

const [EVENTS, FAR] = [4, 5];
const event = fc.integer({ min: 0, max: EVENTS - 1 });
const cost = fc.record({ slope: fc.integer({ min: -4, max: 3 }), at: fc.nat(FAR), rise: fc.nat(6) });

test("the shifts keep every link, and no others cost less", () => {
  fc.assert(
    fc.property(
      fc.array(cost, { minLength: EVENTS, maxLength: EVENTS }),
      fc.array(fc.tuple(event, event, fc.nat(2)), { maxLength: 6 }),
      (costs, links) => {
        const shifts = new Postponements(EVENTS);
        costs.forEach(({ slope, at, rise }, own) => {
          shifts.charge(own, slope);
          shifts.charge(own, rise, at);
          shifts.charge(own, Infinity, FAR);
        });
        for (const link of links) shifts.link(...link);
        for (const own of costs.keys()) shifts.relax(own);

        const costOf = (shift: ArrayLike<number>) =>
          links.some(([from, to, slack]) => shift[to] < shift[from] - slack)
            ? Infinity
            : costs.reduce(
                (sum, { slope, at, rise }, own) => sum + slope * shift[own] + rise * Math.max(0, shift[own] - at),
                0,
              );
        const all = Array.from({ length: (FAR + 1) ** EVENTS }, (_, code) =>
          costs.map((_, own) => Math.floor(code / (FAR + 1) ** own) % (FAR + 1)),
        );
        expect(costOf(shifts.shift)).toBeCloseTo(Math.min(...all.map(costOf)), 6);
      },
    ),
    runs(150),
  );
});
