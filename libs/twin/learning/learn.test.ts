import { groupBy, sum } from "#model/collections";
import { Random } from "#model/random";
import { buildShop, shopOf } from "#model/shop";
import { bookedShop, floorBookings } from "#test/booked-shop";
import { running } from "#test/plant";
import { expect, it } from "@jest/globals";
import { forkScenario } from "../what-if/fork.js";
import { parseChanges } from "../what-if/changes.js";
import { quote } from "../what-if/quote.js";
import { reportOf } from "../what-if/report.js";
import { runPair } from "../what-if/run.js";
import { backtest } from "./backtest.js";
import { calibrationOf, dateWith } from "./calibration.js";
import { blankScenario, learn } from "./learn.js";
import { lessonAt } from "./lesson.js";
import { withCalibratedOrders } from "./promises.js";
import { shareWithin } from "./samples.js";
import { progressOf } from "./standing.js";

const DAY = 1440;
const truth = buildShop(bookedShop());
const blank = blankScenario("test", truth.scenario.clock);
const { bookings, run } = floorBookings(84);

it("our floor books just the time that its machines were busy or down", () => {
  for (const { id, timeIn } of run.kpis.machines) {
    const kinds = groupBy(
      bookings.filter(({ machine }) => machine === id),
      ({ kind }) => kind,
    );
    const booked = (["setup", "run", "down"] as const).map((kind) =>
      sum(kinds.get(kind) ?? [], (own) => own.end! - own.start),
    );
    expect(booked).toEqual([timeIn.setup, timeIn.running, timeIn.down].map((time) => expect.closeTo(time, 2)));
  }
});

it.each([
  ["from nothing", blank],
  ["from times that are 40 % too short", buildShop(bookedShop(0.6)).scenario],
])("learns a noisy floor's times %s", (_, base) => {
  const { shop, figures } = lessonAt(base, bookings, Infinity)!;
  const timesOf = ({ products }: typeof shop) =>
    [...products.values()]
      .sort((a, b) => a.id.localeCompare(b.id))
      .flatMap(({ steps }) => steps.flatMap(({ modes }) => modes))
      .sort((a, b) => a.machine.id.localeCompare(b.machine.id))
      .flatMap(({ timePerUnit, setup }) => [timePerUnit, setup]);
  const [found, real] = [timesOf(shop), timesOf(truth)];
  expect(found).toHaveLength(real.length);
  found.forEach((time, at) => expect(Math.abs(time / real[at] - 1)).toBeLessThan(0.1));
  const { calendars, simulation } = shop.scenario;
  expect(calendars!.map(({ shifts }) => shifts)).toContainEqual(truth.scenario.calendars![0].shifts);
  expect(simulation.runTimeCv).toBeCloseTo(0.15, 1);
  expect(shop.products.get("shaft")!.steps.map((step) => [step.id, step.yield])).toEqual([
    ["saw", 1],
    ["turn", expect.closeTo(0.9, 1)],
    ["grind", 1],
  ]);
  expect(shop.products.get("pair")!.steps[1].inputs[0].ratio).toBe(2);
  expect(Math.abs(Math.log(shop.machineById.get("L1")!.failures!.mtbf / 1000))).toBeLessThan(0.4);
  const sawn = bookings.filter((own) => own.product === "pair" && own.step === "saw" && own.kind === "run");
  expect(figures).toContainEqual(
    expect.objectContaining({ figure: "timePerUnit", product: "pair", step: "saw", bookings: sawn.length }),
  );
});

it("keeps the given times where bookings are too few, though they are older than the scenario", () => {
  const given = buildShop({
    ...bookedShop(0.6),
    clock: { ...bookedShop().clock, origin: "2026-01-19T00:00" },
  }).scenario;
  const earlier = bookings.map((own) => ({ ...own, start: own.start - 14 * DAY, end: own.end! - 14 * DAY }));
  const { scenario, figures } = learn(given, earlier, -13 * DAY);
  expect(figures.length).toBeGreaterThan(3);
  expect(scenario).toEqual(given);
});

it("writes the orders that the log cuts off as open, with what is done of them", () => {
  const until = 7.5 * DAY;
  const { scenario, orders } = learn(blank, bookings, until);
  const begun = groupBy(
    bookings.filter(({ end }) => end! <= until),
    ({ order }) => order!,
  );
  const open = [...begun.keys()].filter((id) => run.lots.some(({ order, end }) => order === id && end > until));
  expect(open.length).toBeGreaterThan(1);
  expect(
    shopOf(scenario)
      .orders.map(({ id }) => id)
      .sort(),
  ).toEqual(open.sort());
  expect(orders).toEqual({ open: open.length, complete: begun.size - open.length });
  expect(scenario.orders!.some(({ progress }) => progress)).toBe(true);
});

it("takes a step for done that made the order's quantity, though its yield asks for spare units", () => {
  const booked = { order: "A", product: "shaft", quantity: 5, step: "saw", machine: "SAW", kind: "run" } as const;
  const { orders } = lessonAt(truth.scenario, [{ ...booked, start: 400, end: 410, good: 5 }], 500)!;
  expect(progressOf(orders[0].trace, orders[0].product)).toEqual([{ step: "saw", good: 6 }]);
});

it("does not take the time of one single piece for that of each unit", () => {
  const booked = { order: "A", product: "P", quantity: 80, step: "fix", machine: "M", kind: "run" } as const;
  const modeAfter = (good: number) =>
    lessonAt(blank, [{ ...booked, start: 400, end: 1000, good }], 2000)!.shop.products.get("P")!.steps[0].modes[0];
  expect([1, 2].map(modeAfter)).toMatchObject([
    { timePerLot: 600, timePerUnit: 0 },
    { timePerLot: 0, timePerUnit: 300 },
  ]);
});

it("a backtest knows nothing of the future, and counts no order that the log cuts off as complete", () => {
  const at = 21.5 * DAY;
  const upTo = (end: number) => bookings.filter((own) => own.end! <= end);
  const [long, short] = [26 * DAY, at + 60].map((end) => backtest(blank, upTo(end), at));
  const datesOf = ({ orders }: typeof long) => orders.map(({ order, twin, naive }) => [order, twin, naive]);
  expect(long.rounds).toMatchObject([{ isCalibrated: true }]);
  expect(datesOf(short)).toEqual(datesOf(long));
  for (const { orders, end } of [long, short]) {
    for (const { order, completion } of orders) {
      const real = Math.max(...run.lots.filter((lot) => lot.order === order).map((lot) => lot.end));
      expect(completion).toBe(real <= end ? real : null);
    }
  }
  expect(short.completed).toBeLessThan(long.completed);
  const kept = long.orders.filter(({ completion, twin }) => completion! <= twin.p50).length / long.forecasts;
  expect([long.completed, long.twin.held50, long.twin.estimated50]).toEqual([
    long.forecasts,
    kept,
    expect.closeTo(kept),
  ]);
});

it("calibrated 90 % dates hold nine times in ten, though the slow orders were still open", () => {
  const random = new Random(1);
  const draws = Array.from({ length: 2000 }, (_, at) => {
    const forecast = 20 + 200 * random.next();
    return { order: String(at), forecast, actual: 1.5 * forecast * random.gamma(0.4), seen: 500 * random.next() };
  });
  const trials = draws.map(({ seen, ...own }) => ({
    ...own,
    actual: Math.min(seen, own.actual),
    isOpen: seen < own.actual,
  }));
  const calibration = calibrationOf(trials, 120)!;
  const held = (chance: number) =>
    draws.filter(({ forecast, actual }) => actual <= dateWith(calibration, chance, 0, forecast)).length / draws.length;
  expect([held(0.5), held(0.9)]).toEqual([expect.closeTo(0.5, 1), expect.closeTo(0.9, 1)]);
});

it("orders that went silent widen the 90 % date, and leave the 50 % date as it is", () => {
  const random = new Random(1);
  const moving = Array.from({ length: 80 }, (_, at) => {
    const forecast = 20 + 200 * random.next();
    return { order: String(at), forecast, actual: forecast * random.gamma(0.1), isOpen: false };
  });
  const silent = moving.slice(0, 20).map((own) => ({ ...own, actual: 500, isOpen: true, isDoubtful: true }));
  const [without, withSilent] = [moving, [...moving, ...silent]].map((trials) => calibrationOf(trials, 120)!);
  expect(dateWith(withSilent, 0.5, 0, 100)).toBe(dateWith(without, 0.5, 0, 100));
  expect(dateWith(without, 0.9, 0, 100)).toBeLessThan(120);
  expect(dateWith(withSilent, 0.9, 0, 100)).toBeGreaterThan(250);
});

it("estimates the share of dates that hold, which the decided ones overstate in a short log", () => {
  const random = new Random(1);
  const spans = Array.from({ length: 4000 }, () => {
    const [needed, seen] = [2 * random.next(), 1.2 * random.next()];
    return { length: Math.min(needed, seen), isCutOff: seen < needed };
  });
  const decided = spans.filter(({ length, isCutOff }) => !isCutOff || length > 1);
  expect(decided.filter(({ length }) => length <= 1).length / decided.length).toBeGreaterThan(0.7);
  expect(shareWithin(spans, 1)).toBeCloseTo(0.5, 1);
  expect(shareWithin(spans, 1.5)).toBeNull();
});

it("quotes and what-ifs promise by past errors", () => {
  const order = { id: "A", product: "P", quantity: 1, due: 600 };
  const data = {
    ...bookedShop(),
    workshops: [{ id: "W", machines: [{ id: "M" }] }],
    products: [{ id: "P", steps: [{ id: "S", machines: { M: { timePerLot: 490 } } }] }],
    simulation: { calibration: { orders: 50, offset: 100, factor: 2, power: 1, spread: 0.5 } },
  };
  // 2 × (490 + 100) − 100, and the same with a factor of e to the 1.28 × 0.5.
  const promise = { p50: expect.closeTo(1080), p90: expect.closeTo(2139.6, 0), onTime: expect.closeTo(0.148) };
  expect(quote({ state: running(data).state, time: 0, order })).toMatchObject({ completion: 490, ...promise });
  const changes = parseChanges({});
  const fork = forkScenario(buildShop({ ...data, orders: [order] }), changes, "fifo");
  const report = reportOf([runPair({ fork, changes, settings: { runs: 1, effort: 0 }, run: 0 })]);
  expect(withCalibratedOrders(report, fork).orders[0].variant).toMatchObject(promise);
});
