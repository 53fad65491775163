import { lookUp } from "#model/collections";
import { routeTime } from "./apply.js";
import type { Luck } from "./luck.js";
import { reaches } from "./machines.js";
import { ON_TIME, shareForUnits, snap, unitsPerGood } from "./progress.js";
import type { TransferRef, Upcoming } from "./reports.js";
import { modeAt, type FloorLot, type FloorTransfer, type Site } from "./state.js";

export interface UpcomingTransfer extends Upcoming {
  /** When it became ready to leave. Transfers queue for vehicles in this order. */
  readonly readyAt: number;
}

/** What happens next to the material for a lot. A time of Infinity means that it waits for a vehicle. */
export function nextTransfer(site: Site, luck: Luck, target: FloorLot): UpcomingTransfer | undefined {
  let next: UpcomingTransfer | undefined;
  for (const { from, transfers } of target.inflows) {
    for (let index = 0; index < transfers.length; index++) {
      const transfer = transfers[index];
      if (transfer.phase === "arrived") continue;
      const own = nextOf(site, luck, lookUp(site.state.lots, from), target, transfer, { from, to: target.id, index });
      if (own && (!next || own.time < next.time || (own.time === next.time && own.readyAt < next.readyAt))) next = own;
      if (transfer.phase === "planned") break;
    }
  }
  return next;
}

function nextOf(
  site: Site,
  luck: Luck,
  source: FloorLot,
  target: FloorLot,
  transfer: FloorTransfer,
  data: TransferRef,
): UpcomingTransfer | undefined {
  const { depart, arrive } = transfer;
  if (transfer.phase === "called") return { time: depart, readyAt: 0, reports: [{ type: "transfer.departed", data }] };
  if (transfer.phase === "moving") {
    const transit = routeTime(site, source.order, source.machine, target.machine);
    const time = snap(depart + transit * luck.transitFactor(source, target, data.index), arrive);
    return { time, readyAt: 0, reports: [{ type: "transfer.arrived", data }] };
  }
  const made = madeAt(site, luck, source, target, transfer.quantity);
  if (made === Infinity) return undefined;
  const readyAt = made < depart + ON_TIME ? depart : made;
  const { vehicles, revisedAt } = site.state;
  if (vehicles.length === 0 || arrive <= depart)
    return { time: Math.max(readyAt, revisedAt), readyAt, reports: [{ type: "transfer.departed", data }] };
  let [vehicle, distance] = [-1, Infinity];
  vehicles.forEach(({ at = source.machine, busySince }, index) => {
    const emptyRun = busySince === undefined ? routeTime(site, source.order, at, source.machine) : Infinity;
    if (emptyRun < distance) [vehicle, distance] = [index, emptyRun];
  });
  const time = vehicle < 0 ? Infinity : Math.max(readyAt, revisedAt, vehicles[vehicle].freeSince);
  return { time, readyAt, reports: [{ type: "transfer.called", data: { ...data, vehicle } }] };
}

/** When the source has made this much more than it has sent. */
function madeAt(site: Site, luck: Luck, source: FloorLot, target: FloorLot, quantity: number): number {
  if (source.phase === "finished") return source.end;
  if (source.phase !== "running" || lookUp(site.state.machines, source.machine).outage) return Infinity;
  const mode = modeAt(site, source);
  const isOpen = mode.step.outputs.some(({ to, transferLots }) => to.id === target.step && transferLots > 1);
  const share =
    isOpen && target.phase !== "unassigned"
      ? shareForUnits(source, mode, (source.sent + quantity) * unitsPerGood(site, source, mode))
      : 1;
  return share < 1 - 1e-12 ? reaches(source, mode, luck.runFactor(source), share) : Infinity;
}
