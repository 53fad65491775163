import { countUpTo, groupBy } from "#model/collections";
import { takenBy, type Material } from "#model/material";
import { NOISE, shown } from "#model/tolerance";
import { premisesOf } from "../../schedule/budgets.js";
import type { Formulation } from "../formulation.js";
import { constant, total, ZERO } from "../linear.js";
import type { Requirement } from "../requirement.js";

/**
 * taken = perLot · present + perUnit · quantity
 * Σ taken ≤ stock + all receipts
 * For each receipt:  Σ taken by the lots that do not wait for it ≤ stock + the receipts before it
 */
export function materials(model: Formulation): void {
  const { lp } = model;
  const takers = model.candidates.flatMap((lot) =>
    lot.option.mode.uses.map((use) => ({
      lot,
      material: use.material,
      most: takenBy(use, lot.most),
      taken: lot.present.times(use.perLot).plus(lot.quantity.times(use.perUnit)),
    })),
  );
  if (takers.length === 0) return;
  const leftByOthers = leftOutside(model);
  for (const [material, own] of groupBy(takers, (taker) => taker.material)) {
    leftByOthers(material).forEach((left, stage) => {
      if (own.reduce((all, { most }) => all + most, 0) <= left) return;
      const receipt = material.receipts.at(stage);
      const at = receipt === undefined ? undefined : constant(model.time(receipt));
      const name = at ? `${material.id},${stage + 1}` : material.id;
      const early = total(own, ({ lot, taken, most }) => {
        const waits = at ? model.isBy(`waits_for_receipt(${lot.name},${name})`, at, lot.start) : ZERO;
        if (waits.is(0)) return taken;
        if (waits.is(1)) return ZERO;
        const before = lp.real(`taken_before(${lot.name},${name})`, 0, most);
        lp.atLeast(`taken_before(${lot.name},${name})`, before, taken.minus(waits.times(most)));
        return before;
      });
      model.require(stockOf(material), `stock(${name})`, constant(left), early);
    });
  }
}

/** What the past and the lots outside the window leave of a material: before each receipt, and in the end. */
function leftOutside({ schedule, windowLots }: Formulation): (material: Material) => number[] {
  const { network, option, quantity, start } = schedule;
  const premises = premisesOf(network);
  const outside = [...option.keys()].filter(
    (lot) => option[lot] >= 0 && !windowLots.has(lot) && !network.isStock(lot) && !premises.hasTaken(lot),
  );
  return (material) => {
    const drawn = material.supplied.map(() => 0);
    for (const lot of outside) {
      const use = schedule.optionOf(lot).mode.uses.find((own) => own.material === material);
      if (use) drawn[countUpTo(material.receipts, start[lot] + NOISE)] += takenBy(use, quantity[lot]);
    }
    let taken = premises.taken(material.id);
    return material.supplied.map((supplied, stage) => Math.max(0, supplied - (taken += drawn[stage])));
  };
}

function stockOf({ id, supplied, receipts }: Material): Requirement {
  return {
    kind: "supply",
    name: `the stock of ${shown(supplied[0])} ${id}${receipts.length > 0 ? " and its receipts" : ""}`,
    supply: id,
    remedy: (miss) => `it needs a stock of ${shown(supplied[0] + miss)}`,
  };
}
