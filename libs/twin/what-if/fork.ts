import { lookUp } from "#model/collections";
import { InputError } from "#model/input-error";
import type { Method } from "#model/plan";
import { asStated } from "#model/routing-choice";
import type { OrderSpec } from "#model/scenario";
import type { Shop } from "#model/shop";
import { whySetAside } from "../alerts.js";
import type { Entry } from "../events.js";
import type { Command } from "../commands.js";
import type { Plant } from "../plant.js";
import { backAt } from "../rolling/freeze.js";
import type { Pending, PlantState, Policy } from "../state.js";
import { foundingEntry, plantFrom } from "../twin.js";
import type { Changes } from "./changes.js";

/** Where both sides of a what-if start. Plain data. */
export interface Fork {
  readonly state: PlantState;
  /** When the changes apply. For a scenario it may lie ahead of the state. */
  readonly from: number;
  /** Up to this time, the pending events are what really happened, and no machine fails by chance. */
  readonly replayUntil: number;
  /** After this, `simulation.demand` creates no order. */
  readonly lastArrival: number;
  /** The orders as a patch finds them. */
  readonly orders: readonly OrderSpec[];
  /** The orders that the plant has set aside. A run may leave them unfinished. */
  readonly setAside?: readonly string[];
}

export function forkScenario(shop: Shop, { from = 0, until }: Changes, policy?: Policy, method?: Method): Fork {
  if (shop.scenario.simulation.demand && until === undefined) {
    throw new InputError(
      ["until"],
      "is missing: the scenario creates orders without end, so the runs need a time to stop taking them",
    );
  }
  const lastArrival = until === undefined ? Infinity : shop.clock.time(until, ["until"]);
  const { state } = plantFrom(
    foundingEntry({ ...shop, orders: shop.orders.filter(({ arrival }) => arrival <= lastArrival) }, { policy, method }),
  );
  return {
    state: { ...state, omitted: shop.orders.filter(({ arrival }) => arrival > lastArrival).map(({ id }) => id) },
    from: shop.clock.time(from, ["from"]),
    replayUntil: 0,
    lastArrival,
    orders: shop.scenario.orders ?? [],
  };
}

/**
 * Forks a live plant. `then` is the plant at the fork's time, and is used up; `since` are its entries from there to
 * `now`, and `present` is its state now.
 */
export function forkPlant(
  then: Plant,
  from: number,
  since: readonly Entry[],
  present: PlantState,
  now: number,
  { until }: Changes,
): Fork {
  const { state, shop } = then;
  const happened = since.flatMap((entry) => commandsIn(entry).map((command) => ({ at: entry.time, command })));
  // A machine that is down with no end in sight is taken to be back when the plan assumes it will.
  for (const machine of present.machines.values()) {
    const { id, outage } = machine;
    if (!outage || outage.simulated || outage.expectedUntil !== undefined) continue;
    const back = backAt({ shop, state: { ...present, time: now } }, machine);
    if (from >= now) lookUp(state.machines, id).outage = { ...outage, expectedUntil: back };
    else
      happened.push({
        at: now,
        command: { type: "machine.failed", data: { machine: id, expectedRepair: back - now } },
      });
  }
  const pending = [...happened, ...present.pending.toReversed()].map(({ at, command }, ticket): Pending => ({
    ticket,
    at,
    command,
  }));
  const orders = [
    ...[...state.orders.values()].map(({ order }) => asStated(order)),
    ...pending.flatMap(({ command }) => (command.type === "order.created" ? [command.data] : [])),
  ];
  return {
    state: {
      ...state,
      mode: "simulate",
      pending: pending.reverse(),
      tickets: pending.length,
      generated: { count: present.generated.count, at: now },
      closed: new Map(),
      omitted: [...state.closed.keys()],
      journals: new Map(),
    },
    from,
    replayUntil: now,
    lastArrival: until === undefined ? -Infinity : shop.clock.time(until, ["until"]),
    orders,
    setAside: [...present.orders.keys()].filter((id) => whySetAside(present, id)),
  };
}

/** What came to the plant from outside, or by chance. */
function commandsIn(entry: Entry): Command[] {
  switch (entry.type) {
    case "order.created": {
      const { generated, ...order } = entry.data;
      return [{ type: entry.type, data: order }];
    }
    case "order.changed":
      return [{ type: entry.type, data: { id: entry.data.id, ...entry.data.changes }, isFromBook: true }];
    case "outages.restated": {
      const { machine, outage } = entry.data;
      const expectedRepair = outage?.expectedUntil && Math.max(0, outage.expectedUntil - entry.time);
      return [
        outage
          ? { type: "machine.failed", data: { machine, expectedRepair } }
          : { type: "machine.repaired", data: { machine } },
      ];
    }
    case "machine.unblocked": {
      const { freed, ...block } = entry.data;
      return [{ type: entry.type, data: block }];
    }
    case "plant.revised":
      return [{ type: entry.type, data: entry.data.revision }];
    case "order.cancelled":
    case "order.closed":
      return [{ type: entry.type, data: { id: entry.data.id } }];
    case "machine.failed":
      return [{ type: entry.type, data: { machine: entry.data.machine, expectedRepair: entry.data.expectedRepair } }];
    case "machine.repaired":
    case "machine.blocked":
    case "resource.absent":
    case "resource.returned":
    case "material.counted":
      return [{ type: entry.type, data: entry.data } as Command];
    default:
      return [];
  }
}
