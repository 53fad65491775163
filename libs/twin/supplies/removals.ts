import { byId } from "#model/collections";
import type { Order } from "#model/order";
import { machinesOf } from "#model/revision";
import { routingSpecOf } from "#model/routings";
import { listOf, type NeedSpec, type Scenario, type StepSpec, type UseSpec } from "#model/scenario";
import { productOf } from "#model/shop";
import { TOLERANCE } from "#model/tolerance";
import { workOf } from "#model/work";
import { hasBegun, modeAt } from "#simulation/state";
import { doneOf } from "../orders/refit.js";
import type { Plant } from "../plant.js";

type Asking = { needs?: readonly NeedSpec[]; uses?: readonly UseSpec[] };

/** The resources, skills and materials that a scenario no longer has, each with the work of these orders that needs it. */
export function* stillNeeded(plant: Plant, after: Scenario, orders: readonly Order[]): Iterable<[string, string[]]> {
  const { shop, state } = plant;
  const { skills, materials, resourceById } = shop.supplies;
  const able = new Set(after.resources?.flatMap(({ id, skills: own = [] }) => [id, ...own]));
  const kept = byId(after.materials ?? []);
  const lost = [
    ...skills
      .filter(({ id }) => !able.has(id))
      .map(({ id, resources }) => ({
        what: resourceById.has(id)
          ? `the resource ${id}`
          : `the skill ${id}, of ${resources.map((own) => own.id).join(", ")},`,
        isIn: ({ needs }: Asking) => needs?.some(({ resource }) => resource === id),
      })),
    ...materials
      .filter(({ id }) => !kept.has(id))
      .map(({ id }) => ({
        what: `the material ${id}`,
        isIn: ({ uses }: Asking) => uses?.some(({ material }) => material === id),
      })),
  ];
  if (lost.length === 0) return;
  const [products, machines] = [byId(after.products), machinesOf(after)];
  const partsOf = (step: StepSpec): Asking[] => [
    step,
    ...Object.values(step.machines).flatMap(listOf),
    ...machines.filter(
      ({ id, workshop }) => Object.hasOwn(step.machines, id) || Object.hasOwn(step.machines, workshop),
    ),
  ];
  const work = orders.flatMap((order) => {
    const own = state.orders.get(order.id);
    const done = own && doneOf(plant, own);
    const isOver = (id: string): boolean => {
      const step = productOf(shop, order).stepById.get(id);
      return step !== undefined && (done?.get(id) ?? 0) >= workOf(order, step).wanted - TOLERANCE;
    };
    const steps = (routingSpecOf(products.get(order.product), order)?.steps ?? []).filter(({ id }) => !isOver(id));
    const going = own?.lots.filter((lot) => hasBegun(lot) && lot.phase !== "finished") ?? [];
    return [
      ...going.map((lot) => {
        const { needs, uses } = modeAt(plant, lot).details ?? {};
        const parts: Asking[] = [{ needs, uses: lot.phase === "setup" ? uses : [] }];
        return { name: `order ${order.id} (step ${lot.step})`, parts };
      }),
      ...steps.map((step) => ({ name: `order ${order.id} (step ${step.id})`, parts: partsOf(step) })),
    ];
  });
  for (const { what, isIn } of lost)
    yield [what, [...new Set(work.filter(({ parts }) => parts.some(isIn)).map(({ name }) => name))]];
}
