import { expect, test } from "@jest/globals";
import { checkPlan } from "#model/check/check";
import { isTarget } from "#model/check/violation";
import { groupBy, sum } from "#model/collections";
import { parseEvent } from "#model/events";
import { InputError } from "#model/input-error";
import { takenBy } from "#model/material";
import { Random } from "#model/random";
import type { ScenarioInput } from "#model/scenario";
import { buildShop, productOf } from "#model/shop";
import { workOf } from "#model/work";
import { living, runs, staffed } from "#test/arbitrary";
import { folded, running } from "#test/plant";
import type { Json } from "#test/server";
import { expectSoundSupplies, suppliesNews } from "#test/supplies";
import fc from "fast-check";
import { historyOf } from "../rolling/situation.js";
import { stateView } from "../views/present.js";
import { allOrders, hasStarted, jobsOf } from "../supplies/jobs.js";

/** Sends a shadow whatever a careless floor might, and looks at it after each event. */
function mistreat(data: ScenarioInput, seed: number) {
  const random = new Random(seed);
  const pick = <T>(items: readonly T[]) => items[random.below(items.length)];
  const plant = running(data, { mode: "shadow", effort: 0 }).runTo(125);
  const { twin, state } = plant;
  const { orders } = buildShop(data);
  const told = new Map<string, { type: string; data: Json }>();

  const fresh = () => {
    const order = pick(orders);
    const step = pick(twin.plant.shop.routings.allOf(order).flatMap(({ steps }) => steps));
    const { demand } = workOf(order, step);
    const count = () => pick([0, 1, 2, random.below(demand + 1), 1.5, Math.ceil(demand), Math.ceil(3 * demand), 9e8]);
    const where = { order: order.id, step: step.id, machine: pick([...step.modesOn.keys()]) };
    return { where, good: random.chance(0.7) ? count() : undefined, scrap: random.chance(0.15) ? count() : undefined };
  };
  const next = (): { type: string; data: Json } => {
    const earlier = pick([...told]);
    const at = random.chance(0.5) ? undefined : pick([twin.time - 60 * random.next(), Math.floor(twin.time), 1e9]);
    const { where, good, scrap } = fresh();
    const dice = random.below(100);
    if (earlier && dice < 10) return earlier[1];
    if (earlier && dice < 22) return { type: "event.retracted", data: { source: "floor", id: earlier[0] } };
    if (dice < 27)
      return { type: "machine.failed", data: { machine: where.machine, expectedRepair: pick([20, 1e9]), at } };
    if (dice < 32) return { type: "machine.repaired", data: { machine: where.machine, at } };
    if (dice < 34) return { type: "order.closed", data: { id: where.order } };
    const news = dice >= 85 && suppliesNews(twin, random);
    if (news) return news;
    const kind = pick(["started", "started", "progressed", "paused", "finished", "finished"]);
    const { order, step, machine, lot } =
      earlier?.[1].data.step && dice < 70 ? earlier[1].data : { ...where, lot: pick([undefined, undefined, "x"]) };
    return { type: `lot.${kind}`, data: { order, step, machine, lot, at, ...(kind !== "started" && { good, scrap }) } };
  };

  for (let turn = 0; turn < 30; turn++) {
    twin.advance(twin.time + pick([0, 1, 15 * random.next()]));
    const [id, event] = [String(turn), next()];
    try {
      twin.submit([parseEvent({ specversion: "1.0", source: "floor", id, ...event, type: `shoptwin.${event.type}` })]);
      if (event.type === "event.retracted") told.delete(event.data.id);
      else told.set(id, event);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    twin.advance(twin.time);
    if (random.chance(0.3)) continue;
    plant.replan();

    const plan = plant.plan();
    const view = stateView(twin.plant, twin.time);
    const history = { ...historyOf(twin.plant), time: twin.time };
    // A lot keeps the figures that it began with when the floor takes its order another way.
    const lots = plan.lots.map((lot) => ({ ...lot, figures: state.lots.get(lot.id)?.figures }));
    const { violations } = checkPlan(twin.plant.shop, plan.orders, { ...plan, lots }, history);
    expect(violations.filter(({ rule }) => !isTarget(rule))).toEqual([]);
    for (const { id, status, completion, setAside, closed } of view.orders) {
      expect(completion !== null || setAside !== undefined).toBe(true);
      if (status !== "completed" || closed) continue;
      // The most that the standing reports can mean: each one's count, and a whole order for a finish without one.
      const order = { ...orders.find((own) => own.id === id)!, chosen: state.closed.get(id)!.order.chosen };
      const final = productOf(twin.plant.shop, order).steps.at(-1)!;
      const reports = [...told.values()].filter(({ data }) => data.order === id && data.step === final.id);
      const isBare = reports.some(({ type, data }) => type === "lot.finished" && data.good === undefined);
      const most = sum(groupBy(reports, ({ data }) => data.machine).values(), (own) => {
        const counts = own.map(({ data }) => data.good ?? 0);
        const lots = own.filter(({ type, data }) => type === "lot.finished" || data.lot).length + 1;
        return sum(counts.sort((a, b) => b - a).slice(0, lots), (count) => count);
      });
      expect(isBare || most + workOf(order, final).done >= order.quantity - 1e-3).toBe(true);
    }
    expectSoundSupplies(twin);
    // Until a material is counted, it lacks just what the runs that still stand have taken.
    const started = jobsOf(twin.plant.shop, allOrders(state)).filter(({ lot }) => hasStarted(lot));
    for (const { id } of view.materials.filter(({ countedAt }) => countedAt === null)) {
      const taken = sum(started, ({ lot, mode }) =>
        sum(mode.uses, (use) => (use.material.id === id ? takenBy(use, lot.quantity) : 0)),
      );
      expect(state.taken.get(id) ?? 0).toBeCloseTo(taken, 3);
    }
    for (const { id, kind, lots } of view.machines)
      if (kind === "single") expect([id, lots.length <= 1]).toEqual([id, true]);
    for (const { timeIn } of view.kpis.machines) expect(Math.min(...Object.values(timeIn))).toBeGreaterThanOrEqual(0);
  }
  expect(folded(plant.log).state).toEqual(state);
}

test("a shadow fed messy reports always has a valid plan, and completes no order beyond what was reported", () => {
  fc.assert(fc.property(fc.oneof(living, staffed), fc.nat(9999), mistreat), { ...runs(12), endOnFailure: true });
});
