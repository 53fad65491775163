import { expect, test } from "@jest/globals";
import { checkPlan } from "#model/check/check";
import { isTarget } from "#model/check/violation";
import { sum } from "#model/collections";
import { InputError } from "#model/input-error";
import { Random } from "#model/random";
import { hasAlternatives } from "#model/routing-choice";
import type { ScenarioInput } from "#model/scenario";
import { productOf } from "#model/shop";
import { hasBegun } from "#simulation/state";
import { living, runs, staffed } from "#test/arbitrary";
import { folded, running } from "#test/plant";
import type { Json } from "#test/server";
import { expectSoundSupplies, suppliesNews } from "#test/supplies";
import fc from "fast-check";
import { orderDetail, plantBottlenecks, scheduleView } from "../views/details.js";
import { Narrator } from "../views/messages.js";
import { evolve } from "../evolve.js";
import { routingOf } from "../orders/change.js";
import { historyOf } from "../rolling/situation.js";
import { update } from "./update.js";
import { stateView } from "../views/present.js";

/** Lets a plant live through random revisions, order books and restarts, on a simulated floor or one that reports. */
function live(data: ScenarioInput, seed: number, mode: "simulate" | "shadow") {
  const random = new Random(seed);
  const pick = <T>(items: readonly T[]) => items[random.below(items.length)];
  let plant = running(data, { mode, effort: 0 }).runTo(random.below(120) + 1e-3);
  let count = 0;
  const machines = () => plant.state.scenario.workshops.flatMap((own) => own.machines);

  const reworked = (given: readonly Json[]) => {
    const steps: Json[] = structuredClone([...given]);
    const step = pick(steps);
    const mode = pick(Object.values<Json>(step.machines).flat());
    const dice = random.below(8);
    const { resources = [], materials = [] } = plant.state.scenario;
    if (dice === 6) mode.needs = resources.filter(() => random.chance(0.5)).map(({ id }) => ({ resource: id }));
    else if (dice === 7)
      step.uses = materials.filter(() => random.chance(0.5)).map(({ id }) => ({ material: id, perLot: 2 }));
    else if (dice <= 1) Object.assign(mode, { timePerUnit: pick([0, 0.5, 4]), setup: pick([0, 7]) });
    else if (dice === 2) step.machines = { [pick(machines()).id]: mode };
    else if (dice === 3) step.yield = pick([1, 0.8]);
    else if (dice === 4) {
      const id = `new${++count}`;
      steps.push({ id, machines: { [pick(machines()).id]: { timePerUnit: 1 } }, inputs: step.inputs });
      step.inputs = [{ step: id }];
    } else if (steps.length > 1) {
      const lost = steps.find(({ id, inputs = [] }) => inputs.length === 0 && id !== step.id) ?? step;
      for (const own of steps) own.inputs = own.inputs?.filter((input: Json) => input.step !== lost.id);
      return steps.filter((own) => own !== lost);
    }
    return steps;
  };
  const revision = () => {
    const { scenario } = plant.state;
    const [machine, product, workshop] = [pick(machines()), pick(scenario.products), scenario.workshops[0].id];
    const change = (more: object) => ({ workshops: [{ id: workshop, machines: [{ ...machine, ...more }] }] });
    const calendar = pick(scenario.calendars ?? []);
    const [resource, material] = [pick(scenario.resources ?? []), pick(scenario.materials ?? [])];
    const { time } = plant.twin;
    return pick([
      { resources: [{ id: "R-new", ...resource, count: pick([0, 1, 3]) }] },
      { materials: [{ id: "S-new", ...material, stock: pick([0, 3, 400]) }] },
      pick([{ removed: { resources: [resource?.id ?? ""] } }, { removed: { materials: [material?.id ?? ""] } }]),
      change({ efficiency: pick([0.5, 2]) }),
      change({ capacity: pick([3, 50]), kind: pick([machine.kind, machine.kind, "single"]) }),
      change({ id: `M-${++count}` }),
      { removed: { machines: [machine.id] } },
      { transport: { defaultTime: pick([0, 9]) } },
      { objective: { flowTime: 1 } },
      calendar ? { calendars: [{ ...calendar, extra: [{ from: time, to: time + 200 }] }] } : {},
      calendar ? change({ calendar: pick([calendar.id, undefined]) }) : {},
      ...(scenario.overtime ?? [])
        .slice(0, 1)
        .flatMap((offer) => [
          { overtime: [{ ...offer, from: time + pick([0, 20]), to: time + 90, agreed: random.chance(0.5) }] },
          { removed: { overtime: [offer.id] } },
        ]),
      product ? { removed: { products: [product.id] } } : {},
      ...(product ? [1, 2, 3].map(() => ({ products: [{ id: product.id, steps: reworked(product.steps) }] })) : []),
      ...(product?.alternatives ?? []).map((own) => ({
        products: [{ ...product, alternatives: [{ id: own.id, steps: reworked(own.steps) }] }],
      })),
    ]);
  };
  const progressOf = (steps: readonly Json[], quantity: number) => {
    const step = pick(steps);
    const machine = pick([undefined, pick(Object.keys(step.machines).filter((id) => id !== "shop"))]);
    return [{ step: step.id, good: random.below(quantity + 1), machine }];
  };
  const sync = () => {
    const { shop } = plant.twin.plant;
    const rows = [...plant.state.orders.values()].flatMap(({ order }): Json[] => {
      const { id, quantity } = order;
      const spec = pick([
        {},
        {},
        { quantity: quantity + 1 },
        { due: 90 },
        { progress: progressOf(routingOf(shop, order).steps, quantity) },
        ...(hasAlternatives(shop, order) ? shop.routings.allOf(order).map(({ routing }) => ({ routing })) : []),
      ]);
      return random.chance(0.1) ? [] : [{ id, status: random.chance(0.1) ? "closed" : "open", spec }];
    });
    const product = pick(plant.state.scenario.products)?.id;
    rows.push({ id: `N${++count}`, status: "open", spec: { product, quantity: 2 } });
    const book = { rows, blank: [], labels: [], unread: [], missing: pick(["keep", "cancel", "close"] as const) };
    update(plant.twin, { book, isPartial: true });
    const { seq } = plant.state;
    const again = update(plant.twin, { book, isPartial: true });
    expect([again.changes, plant.state.seq]).toEqual([[], seq]);
  };
  const report = () => {
    const lot = pick([...plant.state.lots.values()].filter(({ phase }) => phase !== "finished"));
    if (!lot || mode !== "shadow") return;
    const kind =
      lot.phase === "planned" ? pick(["started", "started", "finished"]) : pick(["progressed", "paused", "finished"]);
    const good = kind === "started" ? undefined : pick([Math.ceil(lot.quantity), 1]);
    plant.send(`lot.${kind}`, { order: lot.order, step: lot.step, machine: lot.machine, good });
  };
  /** What has been worked on, wherever the state keeps it. */
  const begun = () =>
    [...plant.state.orders.values(), ...plant.state.closed.values()]
      .flatMap(({ lots, past = [] }) => [...lots, ...past])
      .filter((lot) => hasBegun(lot) && lot.phase !== "setup" && !lot.assumed && !lot.startAssumed && lot.quantity > 0)
      .map(({ order, step, machine, start, end, phase, quantity }) =>
        [order, step, machine, start, ...(phase === "finished" ? [quantity, end] : [])].join(" "),
      );

  for (let turn = 0; turn < 14; turn++) {
    const own = pick([...plant.state.orders.values(), ...plant.state.closed.values()]);
    const [dice, before] = [random.below(10), begun()];
    const underWay = new Map(
      [...plant.state.lots.values()].filter(({ phase }) => phase === "running").map((lot) => [lot.id, { ...lot }]),
    );
    try {
      if (dice < 5) {
        plant.send("plant.revised", JSON.parse(JSON.stringify(revision())));
        const after = begun();
        for (const lot of before) expect(after).toContainEqual(expect.stringContaining(lot));
        for (const [id, { quantity, work }] of underWay) {
          const lot = plant.state.lots.get(id);
          if (lot?.quantity === quantity) expect(lot.work).toBeCloseTo(work);
        }
      } else if (dice < 7) sync();
      else if (dice < 9 && own) {
        const { steps } = routingOf(plant.twin.plant.shop, own.order);
        const changes =
          steps.length === 0
            ? {}
            : pick([{ steps: reworked(steps) }, { progress: progressOf(steps, own.order.quantity) }]);
        plant.send("order.changed", JSON.parse(JSON.stringify({ id: own.order.id, ...changes })));
      } else {
        expect(folded(plant.log).state).toEqual(plant.state);
        const { time } = plant.twin;
        plant = running(data, { past: plant.log, effort: 0 });
        plant.twin.advance(time);
      }
      const news = random.chance(0.5) && suppliesNews(plant.twin, random);
      if (news) plant.send(news.type, news.data);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    const { twin } = plant;
    twin.advance(twin.time);
    plant.replan();
    const plan = plant.plan();
    const { violations } = checkPlan(twin.plant.shop, plan.orders, withFigures(plan), {
      ...historyOf(twin.plant),
      time: twin.time,
    });
    expect(violations.filter(({ rule }) => !isTarget(rule))).toEqual([]);
    const view = stateView(twin.plant, twin.time);
    expect(view.alerts.filter(({ kind, message }) => kind === "event-rejected" && message.includes("failed"))).toEqual(
      [],
    );
    for (const { id, status, completion, setAside } of view.orders) {
      expect([id, status === "cancelled" || completion !== null || setAside !== undefined]).toEqual([id, true]);
      expect(orderDetail(twin.plant, id, twin.time)?.steps.length).toBeGreaterThan(0);
    }
    expect(scheduleView(twin.plant, twin.time).machines).toHaveLength(plantBottlenecks(twin.plant, twin.time).length);
    expectSoundSupplies(twin);
    if (turn % 2 === 0) plant.find(0);
    plant.runTo(twin.time + 25 * random.next());
    report();
    twin.advance(twin.time + 1);
    report();
  }

  function withFigures(plan: Json) {
    return {
      ...plan,
      lots: plan.lots.map((lot: Json) => ({ ...lot, figures: plant.state.lots.get(lot.id)?.figures })),
    };
  }

  // A server that follows the log tells its clients of each entry.
  const follower = folded(plant.log.slice(0, 1));
  const narrator = new Narrator(follower);
  for (const entry of JSON.parse(JSON.stringify(plant.log.slice(1))))
    narrator.messagesOf(entry, evolve(follower, entry));
  expect(follower.state).toEqual(plant.state);
  if (mode === "shadow" || [...plant.state.alerts.values()].some(({ kind }) => kind === "unplannable")) return;
  plant.finish();
  for (const { order, lots, status, closing, isSealed } of plant.state.closed.values()) {
    if (status !== "completed" || closing || isSealed) continue;
    const { id } = productOf(plant.twin.plant.shop, order).steps.at(-1)!;
    const made =
      sum(lots, (lot) => (lot.step === id ? lot.quantity : 0)) +
      (order.progress?.find(({ step }) => step === id)?.good ?? 0);
    expect(made).toBeGreaterThan(order.quantity - 1e-3);
  }
}

test.each(["simulate", "shadow"] as const)(
  "through revisions, order books, absences, counts and restarts, plans are valid, begun work stays and replay is exact (%s)",
  (mode) => {
    fc.assert(
      fc.property(fc.oneof(living, staffed), fc.nat(9999), (data, seed) => live(data, seed, mode)),
      { ...runs(10), endOnFailure: true },
    );
  },
);
