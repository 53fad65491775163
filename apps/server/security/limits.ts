import type { Source } from "#formats/source";
import { sum } from "#model/collections";
import { InputError, type Path } from "#model/input-error";

const MB = 1024 * 1024;

/** Each is well above real use, and keeps one request from holding up the server. docs/operations.md lists them. */
export const LIMITS = {
  bodyBytes: 20 * MB,
  /** YAML takes some thirty times as long to read as JSON. */
  yamlBytes: 2 * MB,
  /** Tables, workbooks and YAML files in one request. */
  fileBytes: 10 * MB,
  /** For reading one upload on its thread. */
  uploadSeconds: 60,
  uploadHeapMegabytes: 1024,
  uploadsWaiting: 50,
  events: 10_000,
  bookings: 50_000,
  machines: 2000,
  steps: 100_000,
  orders: 20_000,
  /** A short scenario can stand for a huge shop: a workshop for all its machines, an order for all its steps. */
  "pairs of a step and a machine": 1_000_000,
  "steps of orders": 1_000_000,
  "steps in one routing": 5000,
  labels: 1000,
  /** Each one rebuilds the shop. */
  "changes to blocks and master data": 500,
  sockets: 5000,
  socketMessageBytes: 16 * 1024,
  /** For each socket. */
  subscriptionsPerSecond: 20,
  /** What may wait for one socket client before it is dropped. */
  socketBacklogBytes: 16 * MB,
  /** Rates are counted over this window, so that a burst is fine. */
  rateWindowSeconds: 5,
};

export class TooLargeError extends InputError {}

export function requireAtMost(limit: keyof typeof LIMITS, count: number, path: Path): void {
  if (count > LIMITS[limit])
    throw new TooLargeError(path, `${count} ${limit} are too many; the limit is ${LIMITS[limit]}`);
}

/** Counts before anything is checked or built, since that is what takes the time. */
export function requireScenarioInLimits(scenario: unknown): void {
  const [workshops, products, orders] = ["workshops", "products", "orders"].map((key) => listIn(scenario, key));
  const sizes = (items: unknown[], key: string): Map<unknown, number> =>
    new Map(items.map((item) => [valueIn(item, "id"), listIn(item, key).length]));
  const machinesIn = sizes(workshops, "machines");
  const stepsOf = new Map(products.map((product) => [valueIn(product, "id"), stepsIn(product).length]));
  const steps = [...products, ...orders].flatMap(stepsIn);
  const machinesFor = (step: unknown): number => sum(keysIn(step, "machines"), (place) => machinesIn.get(place) ?? 1);
  requireAtMost(
    "machines",
    sum(workshops, (workshop) => listIn(workshop, "machines").length),
    ["workshops"],
  );
  requireAtMost(
    "steps",
    sum(products, (product) => stepsIn(product).length),
    ["products"],
  );
  requireAtMost("orders", orders.length, ["orders"]);
  products.forEach((product, at) => requireModestItem(product, ["products", at]));
  orders.forEach((order, at) => requireModestItem(order, ["orders", at]));
  requireAtMost("pairs of a step and a machine", sum(steps, machinesFor), ["products"]);
  const stepsFor = (order: unknown): number =>
    listIn(order, "steps").length || (stepsOf.get(valueIn(order, "product")) ?? 0);
  requireAtMost("steps of orders", sum(orders, stepsFor), ["orders"]);
}

/** An event can bring an order, or any part of a scenario. */
export function requireEventInLimits(event: unknown, path: Path): void {
  const data = valueIn(event, "data");
  requireModestItem(data, [...path, "data"]);
  if (valueIn(event, "type") === "shoptwin.plant.revised") requireScenarioInLimits(data);
}

/** A product or an order. */
function requireModestItem(item: unknown, path: Path): void {
  for (const routing of routingsIn(item)) requireAtMost("steps in one routing", listIn(routing, "steps").length, path);
  requireAtMost("labels", keysIn(item, "labels").length, path);
}

function routingsIn(item: unknown): unknown[] {
  return [item, ...listIn(item, "alternatives")];
}

function stepsIn(item: unknown): unknown[] {
  return routingsIn(item).flatMap((routing) => listIn(routing, "steps"));
}

function keysIn(parent: unknown, key: string): string[] {
  const value = valueIn(parent, key);
  return typeof value === "object" && value !== null ? Object.keys(value) : [];
}

function valueIn(parent: unknown, key: string): unknown {
  return (parent as Record<string, unknown> | null | undefined)?.[key];
}

function listIn(parent: unknown, key: string): unknown[] {
  const value = valueIn(parent, key);
  return Array.isArray(value) ? value : [];
}

/** Only JSON is quick enough for a body of the full size. */
export function requireModest(sources: readonly Source[]): void {
  if (sum(sources, ({ name, bytes }) => (/\.json$/i.test(name) ? 0 : bytes.length)) <= LIMITS.fileBytes) return;
  const way = "turn larger ones into JSON with shoptwin import";
  throw new TooLargeError([], `tables and YAML may have at most ${LIMITS.fileBytes} bytes; ${way}`);
}
