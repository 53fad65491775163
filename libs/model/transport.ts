import { groupBy } from "./collections.js";
import { isIn, type Machine } from "./machine.js";
import type { Scenario } from "./scenario.js";

/** What holds for material that moves from one machine to another. */
export interface Route {
  readonly time: number;
  readonly costPerTrip: number;
  readonly costPerUnit: number;
  readonly minQuantity: number;
  readonly maxQuantity: number;
}

type RouteSpec = NonNullable<Scenario["transport"]["routes"]>[number];

/** For material that does not move. */
export const STAY: Route = { time: 0, costPerTrip: 0, costPerUnit: 0, minQuantity: 0, maxQuantity: Infinity };

export class Transport {
  /** Whether any route limits the quantity of a flow. */
  readonly hasLimits: boolean;
  private readonly plain: Route;
  private readonly specsByOrigin: Map<string, (RouteSpec & { position: number })[]>;
  private readonly common = new Map<number, Route>();
  private readonly byProduct = new Map<string, Map<number, Route>>();

  constructor(
    { defaultTime, routes = [] }: Scenario["transport"],
    private readonly machineCount: number,
  ) {
    this.plain = { ...STAY, time: defaultTime };
    this.hasLimits = routes.some((route) => route.minQuantity || route.maxQuantity !== undefined);
    const numbered = routes.map((route, position) => ({ ...route, position }));
    this.specsByOrigin = groupBy(numbered, ({ from }) => from);
    for (const { product } of routes) if (product !== undefined) this.byProduct.set(product, new Map());
  }

  route(product: string, from: Machine, to: Machine): Route {
    if (from === to) return STAY;
    if (this.specsByOrigin.size === 0) return this.plain;
    const known = (this.byProduct.size > 0 && this.byProduct.get(product)) || this.common;
    const pair = from.index * this.machineCount + to.index;
    let route = known.get(pair);
    if (!route) known.set(pair, (route = this.combine(product, from, to)));
    return route;
  }

  /** All routes that match apply in order, a later one overriding the keys that it gives. */
  private combine(product: string, from: Machine, to: Machine): Route {
    return [...(this.specsByOrigin.get(from.id) ?? []), ...(this.specsByOrigin.get(from.workshop) ?? [])]
      .filter((spec) => isIn(to, spec.to) && (spec.product ?? product) === product)
      .sort((a, b) => a.position - b.position)
      .reduce<Route>(
        (route, spec) => ({
          time: spec.time ?? route.time,
          costPerTrip: spec.costPerTrip ?? route.costPerTrip,
          costPerUnit: spec.costPerUnit ?? route.costPerUnit,
          minQuantity: spec.minQuantity ?? route.minQuantity,
          maxQuantity: spec.maxQuantity ?? route.maxQuantity,
        }),
        this.plain,
      );
  }
}
