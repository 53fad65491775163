import { isWorking } from "#model/calendar";
import { least, lookUp } from "#model/collections";
import type { Shop } from "#model/shop";
import { forecast } from "#simulation/forecast";
import { hasBegun, modeAt, type FloorLot, type FloorState } from "#simulation/state";
import type { Plant } from "../plant.js";
import { backAt } from "../rolling/freeze.js";
import { claimsOf } from "../supplies/jobs.js";
import { isShortAt, turnsOf } from "../supplies/overloads.js";

/** Lots that keep their machines and turns, with as much of their floor as it takes to time them. Plain data. */
export interface FixedFloor {
  readonly state: FloorState;
  /** In sequence on each machine, with all that they wait for. */
  readonly lots: readonly FloorLot[];
  /** The ids of those that begin as soon as they can. */
  readonly prompt: ReadonlySet<string>;
  /** By the id of each machine that is down. */
  readonly backAt: ReadonlyMap<string, number>;
}

/** Undefined unless some offer that could still be bought at `now` begins before these lots have ended. */
export function fixedFloor(
  plant: Plant,
  lots: readonly FloorLot[],
  now: number,
  isPrompt: (lot: FloorLot) => boolean,
): FixedFloor | undefined {
  const { shop, state } = plant;
  const { offers, bought } = shop.overtime;
  const first = least(offers.all, (offer) =>
    Math.max(0, offer.from) < now || bought.includes(offer) ? Infinity : offer.from,
  );
  if (first === Infinity || lots.every(({ end }) => end <= first)) return undefined;
  const machines = [...state.machines.values()];
  const owners = [...new Set(lots.map(({ order }) => order))].map((id) => lookUp(state.orders, id));
  return {
    state: {
      time: state.time,
      revisedAt: state.revisedAt,
      orders: new Map(owners.map((own) => [own.order.id, { ...own, lots: [...own.lots] }])),
      lots: new Map(lots.map((lot) => [lot.id, lot])),
      machines: new Map(machines.map((own) => [own.id, { ...own }])),
      vehicles: [],
      taken: new Map(state.taken),
      pins: new Map(state.pins),
    },
    lots,
    prompt: new Set(lots.filter((lot) => lot.phase !== "finished" && isPrompt(lot)).map(({ id }) => id)),
    backAt: new Map(machines.flatMap((own) => (own.outage ? [[own.id, backAt(plant, own)]] : []))),
  };
}

/**
 * The lots as they would run in a shop that has more overtime from some time on. Undefined if lots that have begun
 * would go on then with too few people for all of them: none of those can wait for another.
 */
export function foresee(floor: FixedFloor, shop: Shop, from: number): FloorLot[] | undefined {
  const site = { shop, state: floor.state };
  const lots = forecast(
    site,
    floor.lots,
    ({ id }) => lookUp(floor.backAt, id),
    (lot) => lot.start >= from && floor.prompt.has(lot.id),
  );
  const claims = lots
    .filter((lot) => hasBegun(lot) && lot.phase !== "finished")
    .flatMap((lot) => claimsOf({ lot, mode: modeAt(site, lot) }));
  const isShort = claims.some((claim) =>
    [...turnsOf(claim, claims, { from, to: Infinity })].some(
      (time) => isWorking(claim.calendar, time) && isShortAt(claim, claims, time),
    ),
  );
  return isShort || lots.some(({ end }) => end === Infinity) ? undefined : lots;
}
