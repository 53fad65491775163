import { expect, test } from "@jest/globals";
import { running } from "#test/plant";
import { scenario } from "#test/scenarios";
import { plantBottlenecks } from "../views/details.js";
import { loadView } from "../views/load.js";

const DAY = 1440;

/** Six orders, a day apart by their releases, wait at a quick saw. Each then takes the mill's whole shift, and half an oven. */
function planned() {
  const plant = running(
    scenario({
      clock: { origin: "2027-03-15" },
      calendars: [{ id: "day", shifts: [{ days: ["mon", "tue", "wed", "thu", "fri"], from: "08:00", to: "16:00" }] }],
      workshops: [
        { id: "sawing", machines: [{ id: "SAW", blocked: [{ from: 0, to: 7 * DAY }] }] },
        { id: "milling", machines: [{ id: "MILL", calendar: "day" }] },
        {
          id: "drying",
          machines: [
            { id: "ROOM", kind: "shared", capacity: 2 },
            { id: "YARD", kind: "shared" },
          ],
        },
      ],
      steps: [
        { id: "saw", machines: { SAW: { timePerLot: 70 } } },
        { id: "mill", inputs: [{ step: "saw" }], machines: { MILL: { timePerLot: 480 } } },
        { id: "dry", inputs: [{ step: "mill" }], machines: { ROOM: { timePerLot: 100 } } },
      ],
      orders: [..."ABCDEF"].map((id) => ({ id, product: "P", quantity: 1 })),
    }),
  );
  plant.twin.advance(0);
  expect(plant.replan().alerts).toEqual([]);
  return plant.twin.plant;
}

test("the bottleneck is the machine with the longest backlog, not the first that orders wait at", () => {
  const [first, ...others] = plantBottlenecks(planned(), 0);
  expect([first.machine, first.backlog]).toEqual(["MILL", 7 * DAY + 16 * 60]);
  expect(others.map(({ machine, backlog }) => [machine, backlog])).toEqual([
    ["SAW", 420],
    ["ROOM", 300],
    ["YARD", 0],
  ]);
});

test("a workshop's load by week is held against its shifts less its blocks, and leads to its orders", () => {
  const { workshops, orders } = loadView(planned(), 0, "week", "milling");
  expect(workshops.map(({ id, load, capacity }) => [id, load, capacity])).toEqual([
    ["sawing", [0, 420, 0], [0, 7 * DAY, 7 * DAY]],
    ["milling", [0, 2400, 480], [2400, 2400, 2400]],
    ["drying", [0, 250, 50], [7 * DAY, 7 * DAY, 7 * DAY]],
  ]);
  expect(orders?.map(({ load }) => load.join()).sort()).toEqual(["0,0,480", ...Array(5).fill("0,480,0")]);
});
