import { expect, test } from "@jest/globals";
import { Earnings } from "./earnings.js";

/** The share of the ticks that each kind gets over some rounds, given what a turn of it costs and earns. */
function play(earnings: Earnings, kinds: { ticks: number; earned: number }[]): number[] {
  const spent = kinds.map(() => 0);
  for (let round = 0; round < 400; round++) {
    for (let used = 0; used < 2000;) {
      const kind = earnings.next();
      earnings.record(kind, kinds[kind].ticks, kinds[kind].earned);
      used += kinds[kind].ticks;
      if (round >= 300) spent[kind] += kinds[kind].ticks;
    }
    earnings.review();
  }
  return spent.map((own) => own / spent.reduce((a, b) => a + b));
}

test("kinds that earn nothing share the time evenly, whatever a turn costs", () => {
  const [cheap] = play(new Earnings(2), [
    { ticks: 10, earned: 0 },
    { ticks: 2000, earned: 0 },
  ]);
  expect(cheap).toBeCloseTo(0.5, 1);
});

test("time goes to the kind that earns more for a tick, and follows when that changes", () => {
  const earnings = new Earnings(2);
  const [cheap, dear] = play(earnings, [
    { ticks: 10, earned: 1 },
    { ticks: 500, earned: 2 },
  ]);
  expect(cheap).toBeGreaterThan(0.75);
  expect(dear).toBeGreaterThan(0.05);
  const [, later] = play(earnings, [
    { ticks: 10, earned: 0 },
    { ticks: 500, earned: 2 },
  ]);
  expect(later).toBeGreaterThan(0.75);
});
