import { workBetween } from "#model/calendar";
import { byId, greatest, groupBy, lookUp } from "#model/collections";
import { releaseOf, type Order } from "#model/order";
import type { Decisions, Lot } from "#model/plan";
import { runTime, type Mode } from "#model/product";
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
export function blockWarnings(shop: Shop, orders: readonly Order[], { lots, flows }: Decisions, now = 0): Warning[] {
  const machines = shop.machines.filter(({ blocked }) => blocked.length > 1);
  if (machines.length === 0) return [];
  const [orderById, lotById] = [byId(orders), byId(lots)];
  const [inflows, onMachine] = [groupBy(flows, ({ to }) => to), groupBy(lots, ({ machine }) => machine)];
  return machines.flatMap(({ id: machine }) => {
    const held = (onMachine.get(machine) ?? []).flatMap((lot) => {
      const order = lookUp(orderById, lot.order);
      const made = greatest(inflows.get(lot.id) ?? [], ({ from }) => lookUp(lotById, from).end);
      return heldUp(lot, modeOf(shop, order, lot), Math.max(now, releaseOf(order), made)) ?? [];
    });
    if (held.length === 0) return [];
    const { lot, needed, blocks } = held.reduce((a, b) => (b.blocks > a.blocks ? b : a));
    const hours = shown((needed * shop.clock.secondsPerUnit) / 3600);
    const others = held.length > 1 ? ` So do ${held.length - 1} more.` : "";
    const message =
      `${lot.order}, step ${lot.step} waits until ${shop.clock.show(lot.setupStart)}: its ${hours} h on ${machine} fit before none of ${blocks} blocks in a row, ` +
      `and no lot may touch a block.${others} If work can stop for these blocks and go on after them, mark them with "pauses".`;
    return [{ machine, message }];
  });
}

function heldUp(lot: Lot, mode: Mode, ready: number): { lot: Lot; needed: number; blocks: number } | undefined {
  if (!mode.pausable) return undefined;
  const { blocked, calendar } = mode.machine;
  const needed = mode.setup + runTime(mode, lot.quantity);
  let [blocks, unused] = [0, 0];
  for (let at = blocked.findLastIndex(({ to }) => to <= lot.setupStart + TOLERANCE); at >= 0; at--) {
    if (blocked[at].from <= ready) break;
    const gap = workBetween(calendar, Math.max(ready, blocked[at - 1]?.to ?? 0), blocked[at].from);
    if (gap >= needed - TOLERANCE) break;
    blocks++;
    unused += gap;
  }
  return blocks > 1 && unused >= needed ? { lot, needed, blocks } : undefined;
}
