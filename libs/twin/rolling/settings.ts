import { groupBy, least, sum } from "#model/collections";
import { runTime } from "#model/product";
import { productOf, type Shop } from "#model/shop";
import { MAKESPAN, MAX_TARDINESS, Objective } from "#planner/objective";
import type { Rolling } from "../state.js";

/** A fee for being late is spread over the time of this many lots. */
const FEE_LOTS = 10;
/** Only one order sets a maximum, and it takes many changes to lower it. */
const SHARE_OF_MAXIMUM = 0.05;
/** Where the objective puts no price on time, a change has to gain only a little. */
const TIMELESS_RATE = 0.01;

/** The scenario's rolling horizon, with what it leaves open derived from the time of a typical lot. */
export function rollingOf(shop: Shop): Rolling {
  const { rolling = {} } = shop.scenario;
  const lot = typicalLotTime(shop);
  const frozen = rolling.frozen ?? rounded(lot / 3);
  return {
    frozen,
    horizon: rolling.horizon ?? frozen + rounded(200 * lot),
    interval: rolling.interval ?? rounded(4 * lot),
    stability: rolling.stability ?? rounded((lot / 8) * lateRate(shop, lot)),
  };
}

/** What it costs to make a typical order later by one unit of time, once it is late. */
function lateRate({ scenario, orders }: Shop, lot: number): number {
  const objective = new Objective(scenario);
  const { weights } = objective;
  const span = FEE_LOTS * lot;
  const rates = orders.map((order) => objective.costAt({ ...order, arrival: 0, release: 0, due: 0 }, span) / span);
  const { flowTime = 0, tardiness = 0, deviation = 0 } = scenario.objective;
  const own = rates.length > 0 ? sum(rates, (rate) => rate) / rates.length : flowTime + tardiness + deviation;
  const rate = own + SHARE_OF_MAXIMUM * (weights[MAKESPAN] + weights[MAX_TARDINESS]);
  return rate || TIMELESS_RATE * Math.min(...weights.filter((weight) => weight > 0), 1);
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
