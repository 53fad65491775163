import { expect, test } from "@jest/globals";
import { scenario } from "#test/scenarios";
import { isWorking, workBetween } from "./calendar.js";
import { WEEKDAYS } from "./scenario.js";
import { buildShop } from "./shop.js";

const daily = (more: object = {}) => ({ days: [...WEEKDAYS], from: "08:00", to: "16:00", ...more });

/** In hours from Monday, 1 March 2027. */
function calendarOf(spec: object | undefined, blocked: object[] = []) {
  const { machines, clock } = buildShop(
    scenario({
      clock: { origin: "2027-03-01", unit: "hour", timeZone: "Europe/Berlin" },
      calendars: spec && [{ id: "c", shifts: [daily()], ...spec }],
      machines: [{ id: "M1", calendar: spec && "c", blocked } as never, { id: "M2" }],
    }),
  );
  return { calendar: machines[0].calendar, end: clock.end };
}

test("a shift starts from validFrom to validTo, both included", () => {
  const { calendar } = calendarOf({ shifts: [daily({ validFrom: "2027-03-02", validTo: "2027-03-03" })] });
  expect([0, 1, 2, 3].map((day) => workBetween(calendar, 24 * day, 24 * day + 24))).toEqual([0, 8, 8, 0]);
});

test("extra time counts on closed days, and can join shifts into a stretch that no week has", () => {
  const { calendar, end } = calendarOf({
    closed: ["2027-03-01"],
    extra: [
      { from: 1, to: 3 },
      { from: 40, to: 57 },
    ],
  });
  expect([workBetween(calendar, 0, 24), calendar.longestStretch]).toEqual([2, 32]);
  expect([calendar.unbrokenFrom(0, 30), calendar.unbrokenFrom(40, 30)]).toEqual([32, end]);
});

test.each([{}, undefined])("a block that pauses is time off shift", (spec) => {
  const { calendar } = calendarOf(spec, [{ from: 10, to: 12, pauses: true }]);
  const work = calendar.workAt(9);
  expect([calendar.endOf(work + 1), calendar.startOf(work + 1), calendar.endOf(work + 2)]).toEqual([10, 12, 13]);
  expect([isWorking(calendar, 11), calendar.nextChange(9), calendar.nextChange(10)]).toEqual([false, 10, 12]);
  expect(calendar.unbrokenFrom(9, 3)).toBe(12);
});

test.each<[string, object, object[], number, number]>([
  ["shifts that run out", { shifts: [daily({ validTo: "2027-03-02" })] }, [], 0, 17],
  ["shifts that have run out", { shifts: [daily({ validTo: "2020-01-01" })] }, [], 0, 1],
  ["a pause until 9999", {}, [{ from: 9, to: "9999-12-31", pauses: true }], 0, 2],
  ["centuries of work", {}, [], 0, 5e5],
  ["a far release", {}, [], 7e7, 1],
])("with %s, work ends past the clock's end", (_, spec, blocked, from, work) => {
  const { calendar, end } = calendarOf(spec, blocked);
  const done = calendar.endOf(calendar.workAt(from) + work);
  expect(done).toBeGreaterThanOrEqual(end);
  expect(done).toBeLessThan(Infinity);
});

test("refuses a shift that ends before it begins to hold", () => {
  expect(() => calendarOf({ shifts: [daily({ validFrom: "2027-03-02", validTo: "2027-03-01" })] })).toThrow(
    "shifts[0].validTo: 2027-03-01 is before validFrom 2027-03-02",
  );
});
