import type { Interval } from "#model/interval";
import type { Plant } from "../plant.js";
import { isBinding } from "../overtime/purchases.js";

export interface OfferView extends Interval {
  id: string;
  /** As the scenario names them. */
  for: string[];
  /** The ids of the machines and crews that it is for. */
  workers: string[];
  cost: number;
  /** "planned" is bought, but a replan may still drop it; "fixed" is not. "lapsed" began without being bought. */
  status: "offered" | "planned" | "fixed" | "lapsed";
}

export function offerViews({ shop: { overtime }, state }: Plant, time: number): OfferView[] {
  return overtime.offers.all.map((offer) => {
    const { id, from, to, cost, names, workers } = offer;
    const ifBought = isBinding(offer, time + state.rolling.frozen) ? "fixed" : "planned";
    const status = overtime.bought.includes(offer) ? ifBought : Math.max(0, from) < time ? "lapsed" : "offered";
    return { id, for: [...names], workers: [...workers], from, to, cost, status };
  });
}
