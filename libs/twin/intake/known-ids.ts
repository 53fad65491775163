import type { IncomingEvent } from "#model/events";
import { tidyId } from "#model/ids";
import type { Order } from "#model/order";
import type { Step } from "#model/product";
import { withAlternatives } from "#model/routings";
import type { Shop } from "#model/shop";

type Data = Record<string, unknown>;

/** An ERP sends its ids as it exports them, padding and all, and tables tidy them. An id that fits only then is tidied. */
export function withKnownIds(
  event: IncomingEvent,
  shop: Shop,
  orderOf: (id: string) => Order | undefined,
): IncomingEvent {
  const isMachine = (id: string): boolean => shop.machineById.has(id);
  const isOrder = (id: string): boolean => orderOf(id) !== undefined;
  const isOfOrder = event.type.startsWith("order.");
  const data = tidied(event.data, {
    machine: isMachine,
    resource: (id) => shop.supplies.resourceById.has(id),
    material: (id) => shop.supplies.materialById.has(id),
    product: (id) => shop.products.has(id),
    [isOfOrder ? "id" : "order"]: isOrder,
  });
  const isStep = (id: string): boolean => {
    const order = orderOf(String(data[isOfOrder ? "id" : "order"]));
    const stepsOf = (name: string): readonly Step[] | undefined => {
      const product = shop.products.get(name);
      return product && withAlternatives(product).flatMap(({ steps }) => steps);
    };
    const steps =
      (data.steps as Order["steps"]) ?? stepsOf(String(data.product)) ?? order?.steps ?? stepsOf(order?.product ?? "");
    return steps?.some((step) => step.id === id) ?? false;
  };
  for (const key of ["progress", "after"]) {
    const items = data[key] as Data[] | undefined;
    if (items) data[key] = items.map((item) => tidied(item, { machine: isMachine, order: isOrder, step: isStep }));
  }
  return { ...event, data: tidied(data, { step: isStep }) } as IncomingEvent;
}

function tidied(given: Data, tests: Record<string, (id: string) => boolean>): Data {
  const data = { ...given };
  for (const key in tests) {
    const id = data[key];
    if (typeof id === "string" && tidyId(id) !== id && !tests[key](id) && tests[key](tidyId(id)))
      data[key] = tidyId(id);
  }
  return data;
}
