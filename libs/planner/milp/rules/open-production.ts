import { isSteady } from "#model/product";
import type { Formulation } from "../formulation.js";
import { startOf } from "./closed-production.js";

/**
 * An approximation by n equal transfers; the schedule sizes the real ones afterwards. If the flow is used:
 * start(target) ≥ start(source) + the time to make the first transfer + transit
 * end(target) ≥ end(source) + transit + the time to use the last transfer
 */
export function openProduction(model: Formulation): void {
  for (const { edge, links } of model.junctions) {
    const { transferLots, ratio } = edge.input;
    if (transferLots === 1) continue;
    model.approximations.add("open production");
    for (const { name, source, target, quantity, transit, used } of links) {
      const [from, to] = [source.option.mode, target.option.mode];
      const start = startOf(model, target);
      if (model.isStock(source) || !isSteady(from) || !isSteady(to)) {
        model.lp.atLeast(`supply(${name})`, start, source.end.plus(transit), [used]);
        continue;
      }
      const transfer = quantity.times(1 / transferLots);
      const firstArrival = source.start
        .plus(transfer.times(from.timePerUnit / from.step.yield))
        .plus(from.timePerLot + transit);
      model.lp.atLeast(`first_transfer(${name})`, start, firstArrival, [used]);
      const lastUsed = source.end.plus(transit).plus(transfer.times(to.timePerUnit / ratio));
      model.lp.atLeast(`last_transfer(${name})`, start.plus(target.length), lastUsed, [used]);
    }
  }
}
