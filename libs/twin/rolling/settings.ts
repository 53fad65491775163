import { groupBy, least, sum } from "#model/collections";
import { runTime } from "#model/product";
import { productOf, type Shop } from "#model/shop";
import type { Rolling } from "../state.js";

/** The scenario's rolling horizon, with what it leaves open derived from the time of a typical lot. */
export function rollingOf(shop: Shop): Rolling {
  const { rolling = {}, objective } = shop.scenario;
  const lot = typicalLotTime(shop);
  const weights = Object.values(objective).filter((weight) => weight > 0);
  const frozen = rolling.frozen ?? rounded(lot / 4);
  return {
    frozen,
    horizon: rolling.horizon ?? frozen + rounded(200 * lot),
    interval: rolling.interval ?? rounded(4 * lot),
    stability: rolling.stability ?? rounded(0.002 * lot * (weights.length > 0 ? Math.min(...weights) : 1)),
  };
}

function typicalLotTime(shop: Shop): number {
  const { products, orders, scenario } = shop;
  const ordered = groupBy(orders, (order) => productOf(shop, order));
  const times = [...new Set([...products.values(), ...ordered.keys()])].flatMap((own) => {
    const { id, steps } = own;
    const demanded = scenario.simulation.demand?.products.find(({ product }) => product === id)?.quantity;
    const quantities = ordered.get(own)?.map(({ quantity }) => quantity) ?? demanded ?? (orders.length > 0 ? [] : [1]);
    if (quantities.length === 0) return [];
    const quantity = sum(quantities, (own) => own) / quantities.length;
    return steps.map((step) =>
      least(step.modes.values(), (mode) => mode.setup + runTime(mode, quantity * step.perProduct)),
    );
  });
  return sum(times, (time) => time) / times.length || 1;
}

function rounded(value: number): number {
  return Number(value.toPrecision(2));
}
