import type { ScheduleView } from "#twin/views/details";
import type { OrderView } from "#twin/views/present";
import { expect, test } from "@jest/globals";
import { workByMachine } from "./work";

test("a queue holds the lots whose parts are made, and not all that are planned", () => {
  const lot = (id: string, machine: string, phase: string) => ({ id, order: id[0], machine, phase, setupStart: 0 });
  const schedule = {
    time: 10,
    lots: [
      lot("A1", "SAW", "finished"),
      lot("A2", "MILL", "planned"),
      lot("B1", "SAW", "running"),
      lot("B2", "MILL", "planned"),
      lot("C1", "MILL", "planned"),
      lot("D1", "MILL", "planned"),
    ],
    flows: [
      { from: "A1", to: "A2" },
      { from: "B1", to: "B2" },
    ],
    machines: [{ id: "MILL", offShift: [], down: [] }],
  } as unknown as ScheduleView;
  const orders = [..."ABCD"].map((id) => ({ id, arrival: 0, release: id === "D" ? 50 : 0 })) as OrderView[];
  const { queue, planned } = workByMachine(schedule, orders).get("MILL")!;
  expect([queue.map(({ id }) => id), planned.length]).toEqual([["A2", "C1"], 4]);
});
