import { workBetween } from "#model/calendar";
import { byId, greatest, groupBy, lookUp } from "#model/collections";
import { releaseOf, type Order } from "#model/order";
import type { Decisions, Lot } from "#model/plan";
import { runTime, type Mode } from "#model/product";
import { withRoutings } from "#model/routing-choice";
import { modeOf, type Shop } from "#model/shop";
import { shown, TOLERANCE } from "#model/tolerance";

export interface Warning {
  readonly machine: string;
  readonly message: string;
}

/**
 * Lots that fit between none of a row of blocks and so wait for the last, though they would have been done by then if
 * the blocks only paused them. One warning for each machine, about the lot that waits longest from `now` on.
 */
export function blockWarnings(shop: Shop, orders: readonly Order[], decisions: Decisions, now = 0): Warning[] {
  return warningsOf(shop, heldLots(shop, withRoutings(shop, orders, decisions), decisions, now));
}

/** A lot that needs this much working time, and waits for this many blocks. */
export interface HeldLot extends Lot {
  readonly needed: number;
  readonly blocks: number;
}

export function heldLots(shop: Shop, orders: readonly Order[], { lots, flows }: Decisions, now = 0): HeldLot[] {
  const machines = new Set(shop.machines.filter(({ blocked }) => blocked.length > 1).map(({ id }) => id));
  if (machines.size === 0) return [];
  const [orderById, lotById, inflows] = [byId(orders), byId(lots), groupBy(flows, ({ to }) => to)];
  return lots.flatMap((lot) => {
    if (!machines.has(lot.machine)) return [];
    const order = lookUp(orderById, lot.order);
    const made = greatest(inflows.get(lot.id) ?? [], ({ from }) => lookUp(lotById, from).end);
    return heldUp(lot, modeOf(shop, order, lot), Math.max(now, releaseOf(order), made)) ?? [];
  });
}

export function warningsOf(shop: Shop, lots: readonly HeldLot[]): Warning[] {
  const onMachine = groupBy(lots, ({ machine }) => machine);
  return shop.machines.flatMap(({ id: machine }) => {
    const held = onMachine.get(machine) ?? [];
    if (held.length === 0) return [];
    const { needed, blocks, ...lot } = held.reduce((a, b) => (b.blocks > a.blocks ? b : a));
    const hours = shown((needed * shop.clock.secondsPerUnit) / 3600);
    const others = held.length > 1 ? ` So do ${held.length - 1} more.` : "";
    const message =
      `${lot.order}, step ${lot.step} waits until ${shop.clock.show(lot.setupStart)}: its ${hours} h on ${machine} fit before none of ${blocks} blocks in a row, ` +
      `and no lot may touch a block.${others} If work can stop for these blocks and go on after them, mark them with "pauses".`;
    return [{ machine, message }];
  });
}

function heldUp(lot: Lot, mode: Mode, ready: number): HeldLot | undefined {
  if (!mode.pausable) return undefined;
  const [{ blocked }, { calendar }] = [mode.machine, mode];
  const needed = mode.setup + runTime(mode, lot.quantity);
  let [blocks, unused] = [0, 0];
  for (let at = blocked.findLastIndex(({ to }) => to <= lot.setupStart + TOLERANCE); at >= 0; at--) {
    if (blocked[at].from <= ready) break;
    const gap = workBetween(calendar, Math.max(ready, blocked[at - 1]?.to ?? 0), blocked[at].from);
    if (gap >= needed - TOLERANCE) break;
    blocks++;
    unused += gap;
  }
  return blocks > 1 && unused >= needed ? { ...lot, needed, blocks } : undefined;
}
