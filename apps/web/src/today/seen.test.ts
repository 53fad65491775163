import type { OrderView } from "#twin/views/present";
import { expect, test } from "@jest/globals";
import { changesSince, seenOf } from "./seen";

const order = (id: string, completion: number | null, status = "planned") =>
  ({ id, completion, status, due: 100, arrival: 0, release: 0 }) as OrderView;

test("since the last look: what became late or early, moved far, came or went", () => {
  const before = [
    order("A", 99),
    order("B", 150),
    order("C", 20),
    order("D", 20),
    order("E", 30),
    order("F", 5, "completed"),
  ];
  const seen = JSON.parse(JSON.stringify(seenOf({ seq: 1, time: 10, orders: before })));
  const now = [
    order("A", 101),
    order("B", 90),
    order("C", 60),
    order("D", 25),
    order("E", 28, "completed"),
    before[5],
    order("G", 200),
  ];
  expect(changesSince(seen, now, 10).map(({ order: { id }, turn, shift }) => [id, turn, shift])).toEqual([
    ["A", "Now late", 2],
    ["B", "No longer late", -60],
    ["C", "Later", 40],
    ["E", "Completed", undefined],
    ["G", "New and late", undefined],
  ]);
});
