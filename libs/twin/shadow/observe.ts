import { lookUp } from "#model/collections";
import { InputError, resolveId, type Path } from "#model/input-error";
import type { Order } from "#model/order";
import { lotId } from "#model/lot-id";
import { runTime } from "#model/product";
import { productOf } from "#model/shop";
import { isWhole, TOLERANCE } from "#model/tolerance";
import { afterWork, paceOf } from "#simulation/progress";
import { floorLot, hasBegun, type FloorLot, type Inflow } from "#simulation/state";
import { ConflictError } from "../conflict-error.js";
import type { FloorReport, Observation } from "../events.js";
import type { Plant } from "../plant.js";
import { reconstruct, type Fact } from "./reconstruct.js";

export function admitReport({ shop, state }: Plant, order: Order | undefined, report: FloorReport, path: Path): void {
  if (state.mode !== "shadow")
    throw new ConflictError(path, "this plant simulates its floor; only one in shadow mode takes reports of lots");
  if (!order) throw new InputError([...path, "order"], `unknown order "${report.order}"`);
  const step = resolveId(productOf(shop, order).stepById, "step", report.step, [...path, "step"]);
  if (!step.modes.has(report.machine)) {
    throw new InputError(
      [...path, "machine"],
      `${report.machine} cannot run step ${step.id}; the scenario gives ${[...step.modes.keys()].join(", ")}`,
    );
  }
  for (const key of ["good", "scrap"] as const) {
    if (!step.divisible && !isWhole(report[key] ?? 0))
      throw new InputError([...path, key], `step ${step.id} makes whole units, found ${report[key]}`);
  }
}

/** What a report means for its order's lots. The plan stays if the floor has kept to it; if not, the rest is planned anew. */
export function observe(plant: Plant, report: FloorReport): Observation {
  const { state } = plant;
  const closed = state.orders.has(report.order) ? undefined : state.closed.get(report.order);
  const { order, lots: current } = closed ?? lookUp(state.orders, report.order);
  const reports = [...(closed?.reports ?? state.reports.get(order.id) ?? []), report];
  const unmatched = current.toSorted((a, b) => Number(hasBegun(b)) - Number(hasBegun(a)) || a.start - b.start);
  const facts = reconstruct(plant, order, reports, unmatched);
  const taken = new Set(current.map(({ id }) => id));
  const pairs = facts.flat().map((fact) => {
    const at = unmatched.findIndex(
      ({ step, machine }) => step === fact.mode.step.id && machine === fact.mode.machine.id,
    );
    const former = at < 0 ? undefined : unmatched.splice(at, 1)[0];
    let number = 1;
    while (!former && taken.has(lotId(order.id, fact.mode.step.id, number))) number++;
    const id = former?.id ?? lotId(order.id, fact.mode.step.id, number);
    taken.add(id);
    return { former, lot: lotFrom(id, order, fact, former) };
  });
  const lots = pairs.map(({ lot }) => lot);
  const keepsPlan =
    !unmatched.some(hasBegun) &&
    pairs.every(
      ({ former, lot }) =>
        former &&
        Math.abs(former.quantity - lot.quantity) < 1e-9 &&
        former.scrap === lot.scrap &&
        former.inflows.every(({ from }) => lots.some(({ id }) => id === from)),
    );
  if (keepsPlan) {
    for (const { former, lot } of pairs)
      lot.inflows = (former?.inflows ?? []).map((inflow) => arrivedBy(inflow, lot.start));
    const isSame = ({ former, lot }: (typeof pairs)[number]): boolean =>
      (["phase", "start", "end", "done"] as const).every((key) => former?.[key] === lot[key]);
    return { report, lots: pairs.filter((pair) => !isSame(pair)).map(({ lot }) => lot) };
  }
  connect(plant, order, lots);
  const reason = `the floor reported ${order.id}, step ${report.step} ${report.kind} on ${report.machine}${report.scrap ? ` with ${report.scrap} scrap` : ""}, which was not the plan`;
  return { report, lots, freed: { lots: unmatched.map(({ id }) => id), reason } };
}

function lotFrom(
  id: string,
  order: Order,
  { mode, quantity, scrap, start, end, counted }: Fact,
  former: FloorLot | undefined,
): FloorLot {
  const work = runTime(mode, quantity);
  const [done, since] = counted && counted.units > 0 ? [runTime(mode, counted.units), counted.at] : [0, start];
  const expected = end ?? afterWork(paceOf(mode, "running"), since, work - done);
  const lot = {
    id,
    order: order.id,
    step: mode.step.id,
    machine: mode.machine.id,
    quantity,
    setupStart: start,
    start,
    end: expected,
  };
  return {
    ...floorLot(lot, [], end === undefined ? "running" : "finished"),
    work,
    done,
    since,
    scrap,
    sent: former?.sent ?? 0,
  };
}

/** A lot that has started has its material, whatever the plan said. */
function arrivedBy({ from, quantity, transfers }: Inflow, time: number): Inflow {
  const arrived = transfers.map((own): Inflow["transfers"][number] => ({
    ...own,
    phase: "arrived",
    depart: Math.min(own.depart, time),
    arrive: Math.min(own.arrive, time),
  }));
  return { from, quantity, transfers: arrived };
}

/** The floor does not report flows, so the earliest source is taken to have fed the earliest target. */
function connect({ shop }: Plant, order: Order, lots: FloorLot[]): void {
  const unsent = new Map(lots.map((lot) => [lot, lot.quantity - lot.scrap]));
  const byStart = lots.toSorted((a, b) => a.start - b.start);
  for (const target of byStart) {
    for (const { from, ratio } of lookUp(productOf(shop, order).stepById, target.step).inputs) {
      let needed = ratio * target.quantity;
      for (const source of byStart.filter(({ step }) => step === from.id)) {
        const quantity = Math.min(needed, lookUp(unsent, source));
        if (quantity <= TOLERANCE / 100) continue;
        const { time } = shop.transport.route(
          order.product,
          lookUp(shop.machineById, source.machine),
          lookUp(shop.machineById, target.machine),
        );
        const transfer = {
          quantity,
          depart: source.end,
          arrive: source.end + time,
          phase: "arrived",
          gates: true,
        } as const;
        target.inflows.push(arrivedBy({ from: source.id, quantity, transfers: [transfer] }, target.start));
        unsent.set(source, lookUp(unsent, source) - quantity);
        needed -= quantity;
      }
    }
  }
}

/** A single machine holds one lot, so those that started there before its latest must have ended, reported or not. */
export function assumedEnds({ shop, state }: Plant, machine: string): FloorReport[] {
  const active = lookUp(state.machines, machine)
    .active.map((id) => lookUp(state.lots, id))
    .sort((a, b) => a.start - b.start);
  if (lookUp(shop.machineById, machine).kind !== "single") return [];
  return active.slice(0, -1).map(({ order, step }, at) => {
    const last = state.reports
      .get(order)
      ?.filter((own) => own.step === step && own.machine === machine)
      .sort((a, b) => a.at - b.at)
      .at(-1);
    return {
      kind: "finished",
      order,
      step,
      machine,
      lot: last?.lot,
      at: Math.max(active[at + 1].start, last?.at ?? 0),
      assumed: true,
    };
  });
}
