import { lookUp } from "#model/collections";
import type { Machine } from "#model/machine";
import type { Shop } from "#model/shop";
import type { TransferHappening } from "./happenings.js";
import type { LinkedLot } from "./linked.js";
import type { Luck } from "./luck.js";
import { ON_TIME, reaches, shareForUnits, snap, unitsPerGood } from "./progress.js";
import type { FloorLot, FloorTransfer, Site, Vehicle } from "./state.js";

export function transitTime({ shop, state }: Site, source: FloorLot, { machine }: FloorLot): number {
  const { product } = lookUp(state.orders, source.order).order;
  return shop.transport.route(product, lookUp(shop.machineById, source.machine), lookUp(shop.machineById, machine))
    .time;
}

/** The same for a linked lot. */
export function transitFrom({ transport }: Shop, { owner, mode }: LinkedLot, to: Machine): number {
  return transport.route(owner.order.product, mode.machine, to).time;
}

/** How long a vehicle takes to get to a lot's machine. */
export function emptyRun({ transport, machineById }: Shop, { at }: Vehicle, { owner, mode }: LinkedLot): number {
  return at === undefined ? 0 : transport.route(owner.order.product, lookUp(machineById, at), mode.machine).time;
}

/** What happens next to the material for a lot. A time of Infinity means that it waits for a vehicle. */
export function nextTransfer(site: Site, luck: Luck, target: LinkedLot): TransferHappening | undefined {
  const { inflows } = target.lot;
  let next: TransferHappening | undefined;
  for (let at = 0; at < inflows.length; at++) {
    const { transfers } = inflows[at];
    for (let index = 0; index < transfers.length; index++) {
      const transfer = transfers[index];
      if (transfer.phase === "arrived") continue;
      const own = nextOf(site, luck, target.sources[at], target, transfer, index);
      if (own && (!next || own.time < next.time || (own.time === next.time && own.readyAt < next.readyAt))) next = own;
      if (transfer.phase === "planned") break;
    }
  }
  return next;
}

function nextOf(
  site: Site,
  luck: Luck,
  source: LinkedLot,
  target: LinkedLot,
  transfer: FloorTransfer,
  index: number,
): TransferHappening | undefined {
  const { depart, arrive } = transfer;
  let type: TransferHappening["type"] = "transfer.departed";
  let time = depart;
  let readyAt = 0;
  let vehicle = -1;
  if (transfer.phase === "moving") {
    const transit = transitFrom(site.shop, source, target.mode.machine);
    type = "transfer.arrived";
    time = snap(depart + transit * luck.transitFactor(source.lot, target.lot, index), arrive);
  } else if (transfer.phase === "planned") {
    const made = madeAt(site, luck, source, target, transfer.quantity);
    if (made === Infinity) return undefined;
    const { vehicles, revisedAt } = site.state;
    const due = Math.min(depart, snap(target.wantedAt - (arrive - depart), depart));
    readyAt = made < due + ON_TIME && !leavesAtOnce(source, transfer) ? due : snap(made, depart);
    time = Math.max(readyAt, revisedAt);
    if (vehicles.length > 0 && arrive > depart) {
      type = "transfer.called";
      vehicle = nearestFree(site, source);
      time = vehicle < 0 ? Infinity : Math.max(time, vehicles[vehicle].freeSince);
    }
  }
  return { type, time, source, target, transfer, index, readyAt, vehicle };
}

/** What a step makes for a buffer does not wait for its planned time, but only for the transfers planned before it. */
function leavesAtOnce({ lot, mode, targets }: LinkedLot, { depart }: FloorTransfer): boolean {
  if (!mode.step.feedsBuffer) return false;
  const isAhead = (other: FloorTransfer): boolean => other.phase === "planned" && other.depart < depart;
  return (
    lot.phase === "finished" ||
    !targets.some((target) =>
      target.lot.inflows.some(({ from, transfers }) => from === lot.id && transfers.some(isAhead)),
    )
  );
}

/** -1 if every vehicle is busy. */
function nearestFree({ shop, state: { vehicles } }: Site, source: LinkedLot): number {
  let nearest = -1;
  for (let at = 0, shortest = Infinity; at < vehicles.length; at++) {
    const time = vehicles[at].busySince === undefined ? emptyRun(shop, vehicles[at], source) : Infinity;
    if (time >= shortest) continue;
    nearest = at;
    shortest = time;
  }
  return nearest;
}

/** When the source has made this much more than it has sent. */
function madeAt(site: Site, luck: Luck, source: LinkedLot, { lot: target }: LinkedLot, quantity: number): number {
  const { lot } = source;
  if (lot.phase === "finished") return lot.end;
  if (lot.phase !== "running" || target.phase === "unassigned") return Infinity;
  const { mode } = source;
  const isOpen = mode.step.outputs.some(({ to, transferLots }) => to.id === target.step && transferLots > 1);
  if (!isOpen || lookUp(site.state.machines, lot.machine).outage) return Infinity;
  const share = shareForUnits(lot, mode, (lot.sent + quantity) * unitsPerGood(site, lot, mode));
  return share < 1 - 1e-12 ? reaches(lot, mode, luck.runFactor(source), share) : Infinity;
}
