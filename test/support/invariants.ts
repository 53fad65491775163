import { expect } from "@jest/globals";
import { groupBy, sum } from "#model/collections";
import { awaitedBy } from "#model/links";
import type { ScenarioInput } from "#model/scenario";
import { modeOf, productOf } from "#model/shop";
import { workOf } from "#model/work";
import type { Running } from "./plant.js";

/** The scenario with noisy times, frequent failures and, for most seeds, a small fleet. */
export function uncertain(data: ScenarioInput, seed: number, mtbf = 80): ScenarioInput {
  return {
    ...data,
    simulation: { seed, runTimeCv: 0.4, transportCv: 0.3 },
    transport: { ...data.transport, vehicles: seed % 3 || undefined },
    workshops: data.workshops.map((workshop) => ({
      ...workshop,
      machines: workshop.machines.map((machine) => ({ ...machine, failures: { mtbf, mttr: mtbf / 4 } })),
    })),
  };
}

/** What must hold of any plant that has run to its end. */
export function expectSound(
  {
    state,
    log,
    twin: {
      plant: { shop },
    },
  }: Running,
  orders: number,
) {
  expect([state.orders.size, state.closed.size]).toEqual([0, orders]);
  const isReopened = (id: string, since: number) =>
    log.some((entry) => entry.type === "order.changed" && entry.data.id === id && entry.time >= since);
  const all = [...state.closed.values()].flatMap(({ order, lots }) =>
    lots.map((lot) => ({ ...lot, mode: modeOf(shop, order, lot) })),
  );
  for (const { order, status, lots } of state.closed.values()) {
    const final = productOf(shop, order).steps.at(-1)!;
    const made = sum(
      lots.filter(({ step }) => step === final.id),
      ({ quantity, scrap }) => quantity - scrap,
    );
    if (status === "completed") expect(made + workOf(order, final).done).toBeGreaterThan(order.quantity - 1e-3);
    for (const lot of order.after ? lots.filter((own) => !modeOf(shop, order, own).isUnderWay) : []) {
      for (const other of awaitedBy(order, lot.step).map((id) => state.closed.get(id)!))
        if (other.status === "completed" && !isReopened(other.order.id, lot.start))
          expect(other.at).toBeLessThan(lot.start + 1e-3);
    }
  }
  const byId = new Map(all.map((lot) => [lot.id, lot]));
  const outflows = groupBy(
    all.flatMap(({ inflows }) => inflows),
    ({ from }) => from,
  );
  for (const lot of all) {
    expect(sum(outflows.get(lot.id) ?? [], ({ quantity }) => quantity)).toBeLessThan(lot.quantity - lot.scrap + 1e-3);
    for (const { from, ratio, transferLots } of lot.mode.step.inputs) {
      const inflows = lot.inflows.filter((inflow) => byId.get(inflow.from)!.step === from.id);
      const [received, needed] = [sum(inflows, ({ quantity }) => quantity), ratio * lot.quantity];
      if (workOf(state.closed.get(lot.order)!.order, from).done > 0) expect(received).toBeLessThan(needed + 1e-3);
      else expect(received).toBeCloseTo(needed, 3);
      if (transferLots === 1)
        for (const inflow of inflows) expect(byId.get(inflow.from)!.end).toBeLessThan(lot.start + 1e-3);
    }
    if (lot.end - lot.setupStart < 1e-3) continue;
    const { machine } = lot.mode;
    const inside = all.filter(
      (other) =>
        other.machine === lot.machine && other.setupStart <= lot.setupStart && lot.setupStart < other.end - 1e-3,
    );
    if (machine.kind === "single") expect(inside).toHaveLength(1);
    expect(sum(inside, ({ quantity, mode }) => quantity * mode.size)).toBeLessThan(machine.capacity + 1e-3);
  }
}
