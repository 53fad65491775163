import { InputError, type Path } from "#model/input-error";

const MB = 1024 * 1024;

/** Each is well above real use, and keeps one request from holding up the server. docs/operations.md lists them. */
export const LIMITS = {
  bodyBytes: 20 * MB,
  /** YAML takes some thirty times as long to read as JSON. */
  yamlBytes: 2 * MB,
  events: 10_000,
  machines: 2000,
  steps: 100_000,
  orders: 20_000,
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

export function requireAtMost(limit: "events" | "machines" | "steps" | "orders", count: number, path: Path): void {
  if (count > LIMITS[limit])
    throw new TooLargeError(path, `${count} ${limit} are too many; the limit is ${LIMITS[limit]}`);
}

/** Counts before anything is checked or built, since that is what takes the time. */
export function requireScenarioInLimits(scenario: unknown): void {
  const listIn = (parent: unknown, key: string): unknown[] => {
    const value = (parent as Record<string, unknown> | null)?.[key];
    return Array.isArray(value) ? value : [];
  };
  const count = (outer: string, inner: string): number =>
    listIn(scenario, outer).reduce((total: number, item) => total + listIn(item, inner).length, 0);
  requireAtMost("machines", count("workshops", "machines"), ["workshops"]);
  requireAtMost("steps", count("products", "steps"), ["products"]);
  requireAtMost("orders", listIn(scenario, "orders").length, ["orders"]);
}
