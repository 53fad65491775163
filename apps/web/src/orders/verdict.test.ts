import { CAUSES } from "#twin/analysis/explanation";
import { expect, test } from "@jest/globals";
import { PlantTime } from "../time/plant-time";
import { verdictOf } from "./verdict";

const time = new PlantTime({ unit: "hour", origin: "2027-03-15", timeZone: "UTC" });
const explained = (given: Record<string, number>, waits: { machine: string; time: number }[] = []) => ({
  from: 0,
  to: Object.values(given).reduce((a, b) => a + b),
  parts: { ...Object.fromEntries(CAUSES.map((cause) => [cause, 0])), ...given } as never,
  waits,
  awaited: [],
});

test("a late order blames the machine that it waits for, and not the nights that pass meanwhile", () => {
  const explanation = explained({ working: 6, waitingForMachine: 34, offShift: 128 }, [{ machine: "MILL", time: 34 }]);
  expect(verdictOf(time, 48, explanation)).toBe(
    "Work, setups and transport take 6 h of its 40 h in shifts. The largest loss is waiting for a machine, 34 h. It waits 34 h for MILL.",
  );
});

test("one that never waits has too few shifts", () => {
  expect(verdictOf(time, 24, explained({ working: 12, offShift: 16 }))).toBe(
    "Work, setups and transport take 12 h of its 12 h in shifts. That alone does not fit into the shifts between its release and its due date.",
  );
});
