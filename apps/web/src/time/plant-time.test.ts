import { expect, test } from "@jest/globals";
import { PlantTime } from "./plant-time";
import { snap, ticksOf } from "./ticks";

// The clocks go forward at 02:00 on the next day.
const berlin = new PlantTime({ unit: "minute", origin: "2027-03-27T22:00", timeZone: "Europe/Berlin" });
const plain = new PlantTime({ unit: "hour", timeZone: "UTC" });

test("times are shown and read in the plant's zone, across a clock change", () => {
  expect([0, 239, 240].map((time) => berlin.full(time))).toEqual([
    "Sat 27 Mar 2027 22:00",
    "Sun 28 Mar 2027 01:59",
    "Sun 28 Mar 2027 03:00",
  ]);
  expect(berlin.toInput(300)).toBe("2027-03-28T04:00");
  expect(berlin.fromInput("2027-03-28T04:00")).toBe(300);
});

test("a due day is shown and edited as that day, not as the midnight that ends it", () => {
  expect([berlin.due(120), berlin.dueToInput(120)]).toEqual(["Sat 27 Mar 2027", { date: "2027-03-27", timeOfDay: "" }]);
  expect(berlin.dueToInput(300)).toEqual({ date: "2027-03-28", timeOfDay: "04:00" });
});

test("ticks and snapping keep to the wall clock", () => {
  const ticks = ticksOf(berlin, { from: 130, to: 310 }, 45).map(({ time, label }) => `${time} ${label}`);
  expect(ticks).toEqual(["120 00:00", "180 01:00", "240 03:00", "300 04:00"]);
  const kathmandu = new PlantTime({ unit: "minute", origin: "2027-03-15T06:10", timeZone: "Asia/Kathmandu" });
  expect(kathmandu.timeOfDay(snap(kathmandu, 47, 30))).toBe("07:00");
});

test("durations take the two largest units", () => {
  expect([0, 0.5, 59.8, 135, 1439.9, 3000].map((span) => berlin.duration(span))).toEqual([
    "0 min",
    "30 s",
    "1 h",
    "2 h 15 min",
    "1 d",
    "2 d 2 h",
  ]);
  const seconds = new PlantTime({ unit: "second", origin: "2027-03-15T06:00", timeZone: "UTC" });
  expect([seconds.duration(95), seconds.full(95)]).toEqual(["1 min 35 s", "Mon 15 Mar 2027 06:01:35"]);
});

test("without an origin, times are plain numbers", () => {
  expect([plain.full(1234.5), plain.shift(-2.5), plain.fromInput("7.25")]).toEqual(["1,235", "−2.5 h", 7.25]);
  expect(ticksOf(plain, { from: -3, to: 11 }, 4).map(({ label }) => label)).toEqual(["0", "5", "10"]);
});

test("the last day of 9999 fits a date field", () => {
  const [nextYear, never] = ["2028-03-27", "9999-12-31"].map((date) => berlin.clock.dueTime(date, []));
  expect([berlin.due(nextYear), berlin.due(never)]).toEqual(["Mon 27 Mar 2028", "31 Dec 9999 (open)"]);
  expect(berlin.dueToInput(never)).toEqual({ date: "9999-12-31", timeOfDay: "" });
  expect(berlin.duration(berlin.clock.years(3))).toBe("3 years");
  expect([1204 * 1440, 90].map((span) => berlin.total(span))).toEqual(["1,204 d", "1 h 30 min"]);
});
