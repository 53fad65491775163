import type { Booking } from "#model/booking";
import { checkPlan } from "#model/check/check";
import { isTarget } from "#model/check/violation";
import { sum } from "#model/collections";
import { Random } from "#model/random";
import type { ScenarioInput } from "#model/scenario";
import { buildShop, productOf } from "#model/shop";
import { living, runs, staffed } from "#test/arbitrary";
import { bookedShop, floorBookings } from "#test/booked-shop";
import { folded, running } from "#test/plant";
import { expect, it } from "@jest/globals";
import fc from "fast-check";
import { historyOf } from "../rolling/situation.js";
import { scheduleView } from "../views/details.js";
import { stateView } from "../views/present.js";
import { standardTimes } from "./standard-times.js";
import { takeBookings, type BookingUpload } from "./taking.js";

function shadow(data: ScenarioInput, now: number, founded = 0) {
  const plant = running(data, { mode: "shadow", effort: 0, time: founded });
  const { twin, log } = plant;
  twin.advance(now);
  const view = () => stateView(twin.plant, twin.time);
  return {
    ...plant,
    /** Replans after it, and checks the plan. */
    book(bookings: Booking[], options: Partial<BookingUpload> = {}, isDryRun = false) {
      const rows = bookings.map((booking) => ({ booking, event: { source: "table", id: JSON.stringify(booking) } }));
      const known = new Set(log.map(({ id }) => id));
      const taken = takeBookings(twin, { rows, ...options }, ({ id }) => known.has(id), isDryRun);
      twin.advance(twin.time);
      if (twin.state.news.length === 0) return taken;
      plant.replan();
      // A lot that was booked on another machine than its step's has figures of its own.
      const shown = plant.plan();
      const plan = {
        ...shown,
        lots: shown.lots.map((lot) => ({ ...lot, figures: twin.state.lots.get(lot.id)!.figures })),
      };
      const { violations } = checkPlan(twin.plant.shop, plan.orders, plan, {
        ...historyOf(twin.plant),
        time: twin.time,
      });
      expect(violations.filter(({ rule }) => !isTarget(rule))).toEqual([]);
      return taken;
    },
    view,
    order: (id: string) => view().orders.find((own) => own.id === id)!,
    kpis: (id: string) => view().kpis.machines.find((own) => own.id === id)!,
    planned: (id: string) =>
      twin.state.orders
        .get(id)!
        .lots.flatMap(({ phase, step, quantity }) => (phase === "planned" ? `${step} ${quantity}` : [])),
  };
}

const withOrders = (...orders: object[]) => ({ ...bookedShop(), orders }) as ScenarioInput;
const A = { id: "A", product: "pair", quantity: 10 };
const saw = (start: number, end: number | undefined, good: number, more: Partial<Booking> = {}): Booking => ({
  ...{ order: "A", step: "saw", machine: "SAW", kind: "run", start, end, good },
  ...more,
});

it("counts overlapping bookings in full, and a machine's time once", () => {
  const plant = shadow(withOrders(A), 900);
  plant.book([
    saw(400, 420, 1, { kind: "setup" }),
    saw(420, 500, 6),
    saw(480, 520, 5),
    saw(490, 495, 0, { kind: "down" }),
    saw(520, 530, 2, { machine: "L1" }),
    saw(530, 560, 3, { step: "deburr" }),
  ]);
  expect(plant.kpis("SAW")).toMatchObject({
    booked: { bookings: 5, setup: 20, run: 150, down: 5, good: 15 },
    timeIn: { setup: 20, running: 125, down: 5 },
    failures: 1,
  });
  expect(plant.planned("A")).toEqual(["saw 6", "grind 10"]);
});

it("an open booking runs until its end comes, and new counts correct the old", () => {
  const plant = shadow(withOrders(A), 450);
  plant.book([saw(400, undefined, 0)]);
  expect(plant.view().machines[0]).toMatchObject({ state: "running", since: 400 });
  expect(plant.book([saw(400, 440, 2)])).toMatchObject({ accepted: 1, corrected: 1 });
  expect(plant.book([saw(400, 440, 12)])).toMatchObject({ accepted: 1, corrected: 1 });
  expect(plant.book([saw(400, undefined, 1), saw(400, 440, 2)])).toMatchObject({ accepted: 0, duplicates: 2 });
  expect([plant.view().machines[0].state, plant.planned("A")]).toEqual(["idle", ["saw 8", "grind 10"]]);
  expect(plant.kpis("SAW").booked).toMatchObject({ bookings: 1, run: 40, good: 12 });
});

it("does not count again what the progress of an order had when it came", () => {
  const plant = shadow(withOrders({ ...A, progress: [{ step: "saw", good: 8 }] }), 900, 600);
  plant.book([saw(400, 450, 8), saw(700, 720, 5)]);
  expect(plant.planned("A")).toEqual(["saw 7", "grind 10"]);
});

it("adds the orders and machines that it lacks, and closes those orders that were delivered short", () => {
  const plant = shadow(withOrders(), 900);
  const of = (order: string, more = {}) => ({ order, product: "pair", quantity: 10, ...more });
  const ground = { step: "grind", machine: "GRIND 2" };
  const bookings = [
    ...[saw(400, 450, 18, of("short", { scrap: 2 })), saw(460, 500, 9, of("short", ground))],
    ...[saw(500, 540, 20, of("cut off")), saw(550, 600, 9, of("cut off", ground))],
    saw(600, 610, 4, of("begun earlier", ground)),
  ];
  const { seq } = plant.state;
  const expected = { created: ["short", "cut off", "begun earlier"], completed: ["short"] };
  expect(plant.book(bookings, {}, true)).toMatchObject(expected);
  expect(plant.state.seq).toBe(seq);
  expect(plant.book(bookings)).toMatchObject(expected);
  expect(plant.order("short")).toMatchObject({ status: "completed", completion: 500 });
  expect([plant.planned("cut off"), plant.planned("begun earlier")]).toEqual([["grind 1"], ["grind 6"]]);
});

it("puts an order on the routing that was booked, and judges that routing's times", () => {
  const data = withOrders(...[0, 1, 2, 3, 4].map((at) => ({ ...A, id: `A${at}` })));
  const [, grind] = data.products[1].steps;
  const steps = [
    { id: "part", machines: { L2: { timePerUnit: 30 } } },
    { ...grind, inputs: [{ step: "part" }] },
  ];
  data.products[1].alternatives = [{ id: "turned", steps }];
  const plant = shadow(data, 1300);
  plant.book(
    [0, 1, 2, 3, 4].map((at) =>
      saw(400 + 100 * at, 500 + 100 * at, 10, { order: `A${at}`, step: "part", machine: "L2" }),
    ),
  );
  expect([plant.order("A0").routingId, plant.planned("A0")]).toEqual(["turned", ["grind 10"]]);
  const { differences, revision } = standardTimes(plant.twin.plant);
  expect(differences).toMatchObject([{ routing: "turned", step: "part", given: 30, found: 10 }]);
  expect(revision.products![0].alternatives![0].steps[0].machines).toMatchObject({ L2: { timePerUnit: 10 } });
});

it("takes nothing of a table with a fault, unless it is to take the good rows", () => {
  const plant = shadow(withOrders(A), 500);
  const bookings = [saw(400, 440, 2), saw(440, 560, 2), saw(400, 440, 2.5), saw(1, 2, 1, { machine: "turning" })];
  expect(plant.book(bookings).faults.map(({ row, column }) => `${row} ${column}`)).toEqual([
    "1 end",
    "2 good",
    "3 machine",
  ]);
  expect(plant.kpis("SAW").booked).toBeUndefined();
  plant.book(bookings, { isPartial: true });
  expect(plant.kpis("SAW").booked?.bookings).toBe(1);
});

it("replays our own floor, and offers to correct the times that differ from it", () => {
  const { bookings, run } = floorBookings(14);
  const data = bookedShop();
  Object.assign(data.products[0].steps[0].machines.SAW, { timePerUnit: 1 });
  const plant = shadow(data, 0);
  for (const end of [3, 9, 30].map((days) => days * 1440)) {
    plant.twin.advance(end);
    plant.book(bookings.filter((own) => own.end! <= end));
  }
  expect([plant.state.orders.size, plant.state.closed.size]).toEqual([0, run.orders.length]);
  for (const { id, timeIn } of run.kpis.machines)
    for (const state of ["setup", "running", "down"] as const)
      expect(plant.kpis(id).timeIn[state]).toBeCloseTo(timeIn[state], 2);
  const { differences, revision } = standardTimes(plant.twin.plant);
  expect(differences).toMatchObject([{ product: "shaft", step: "saw", given: 1, found: expect.closeTo(2, 0) }]);
  plant.send("plant.revised", revision);
  expect(standardTimes(plant.twin.plant).differences).toEqual([]);
});

it("judges standard times by a terminal's reports too", () => {
  const orders = [0, 1, 2, 3, 4].map((at) => ({ ...A, id: `A${at}` }));
  const plant = shadow(withOrders(...orders), 1300);
  orders.forEach(({ id: order }, at) => {
    plant.send("lot.started", { order, step: "saw", machine: "SAW", at: 400 + 100 * at });
    plant.send("lot.finished", { order, step: "saw", machine: "SAW", at: 490 + 100 * at, good: 20 });
  });
  expect(standardTimes(plant.twin.plant).differences).toMatchObject([{ given: 3, found: 4.5, lots: 5 }]);
});

it("whatever is booked, in whatever shop, none of it is lost and the plan is valid", () => {
  const property = (data: ScenarioInput, seed: number) => {
    const random = new Random(seed);
    const plant = shadow(data, 125);
    const { shop } = plant.twin.plant;
    const { orders } = buildShop(data);
    const all: Booking[] = [];
    for (let turn = 0; turn < 3; turn++) {
      const bookings = Array.from({ length: 5 }, (): Booking => {
        const order = random.pick(orders);
        const step = random.pick(productOf(shop, order).steps);
        const start = 100 * random.next();
        return {
          order: order.id,
          step: random.chance(0.1) ? "rework" : step.id,
          machine: random.pick(random.chance(0.2) ? shop.machines : step.modes.map(({ machine }) => machine)).id,
          kind: random.pick(["run", "run", "run", "setup", "down"] as const),
          start,
          end: random.chance(0.15) ? undefined : start + 20 * random.next(),
          good: random.below(Math.ceil(order.quantity) + 1),
          scrap: Number(random.chance(0.1)),
        };
      });
      const { faults } = plant.book(bookings, { isPartial: true });
      all.push(...bookings.filter((_, at) => !faults.some(({ row }) => row === at)));
    }
    const { lots } = scheduleView(plant.twin.plant, plant.twin.time);
    for (const { id } of shop.machines) {
      const own = all.filter(({ machine }) => machine === id);
      expect(plant.kpis(id).booked?.good ?? 0).toBe(sum(own, ({ good }) => good!));
      for (const { order, end } of own.filter((one) => one.kind === "run" && one.end !== undefined))
        expect(lots).toContainEqual(expect.objectContaining({ order, machine: id, end }));
    }
    expect(plant.book(all).accepted).toBe(0);
    expect(folded(plant.log).state).toEqual(plant.state);
  };
  fc.assert(fc.property(fc.oneof(living, staffed), fc.nat(9999), property), { ...runs(15), endOnFailure: true });
});
