import { expect, test } from "@jest/globals";
import { runs } from "#test/arbitrary";
import fc from "fast-check";
import { overlap } from "./overlap.js";

const close = (...values: number[]) => values.map((value) => expect.closeTo(value, 3));

test("a slow follower takes growing transfers, and needs no buffer", () => {
  const result = overlap({ first: 100, second: 300, quantity: 1000, transit: 15, transfers: 4 });
  expect(result.transfers.map(({ quantity }) => quantity)).toEqual(close(25, 75, 225, 675));
  expect(result).toMatchObject({ overlap: expect.closeTo(82.5), binding: [1, 2, 3, 4], buffer: 0 });
  expect(result.gains.slice(0, 4).map((row) => row.overlap)).toEqual(close(-15, 60, 77.308, 82.5));
  expect(result.gains[1].gain).toBeCloseTo(75);
});

test("a fast follower takes shrinking ones", () => {
  const result = overlap({ first: 12000, second: 2700, quantity: 1500, transfers: 4 });
  expect([result.overlap, result.transfers[0].quantity]).toEqual(close(2676.104, 1165.487));
});

test.each([
  [64 / 3, 26 / 3, [2, 3], 1],
  [48, 12, [1, 2], 4],
])("given transfers 1, 3, 4 before a run of %d overlap by %d", (second, expected, binding, buffer) => {
  const result = overlap({ first: 16, second, quantity: 8, transit: 2, transfers: [1, 3, 4] });
  expect(result).toMatchObject({ overlap: expect.closeTo(expected), binding });
  expect(result.buffer).toBe(buffer);
});

test("whole units are sized at least as well as any other three sizes", () => {
  const time = fc.integer({ min: 1, max: 60 });
  fc.assert(
    fc.property(time, time, fc.integer({ min: 3, max: 12 }), (first, second, quantity) => {
      const best = overlap({ first, second, quantity, transfers: 3, whole: true });
      expect(best.transfers.every((transfer) => Number.isInteger(transfer.quantity))).toBe(true);
      for (let a = 1; a < quantity - 1; a++) {
        for (let b = 1; a + b < quantity; b++) {
          expect(overlap({ first, second, quantity, transfers: [a, b, quantity - a - b] }).overlap).toBeLessThanOrEqual(
            best.overlap + 1e-6,
          );
        }
      }
    }),
    runs(30),
  );
});

test("refuses sizes that do not add up", () => {
  expect(() => overlap({ first: 1, second: 1, quantity: 8, transfers: [1, 3] })).toThrow(
    "they add up to 4, but the quantity is 8",
  );
});
