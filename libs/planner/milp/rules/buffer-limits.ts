import { groupBy } from "#model/collections";
import { isSteady } from "#model/product";
import { shown } from "#model/tolerance";
import type { Formulation, Junction, Link } from "../formulation.js";
import { constant, total, type Expr } from "../linear.js";
import type { Requirement } from "../requirement.js";

/**
 * Σ waiting ≤ buffer, over the flows of one input into one lot
 * waiting ≥ flow, unless the flow is just in time: start(target) ≤ end(source) + transit
 *
 * That is exact for closed production, unless a lot that uses its units one by one has several sources. All but the
 * first of those wait although they are in time, and the model leaves open which is the first.
 */
export function bufferLimits(model: Formulation): void {
  for (const junction of model.junctions) {
    const { input, to } = junction.edge;
    const links = junction.links.filter(
      ({ source, target }) => !model.isStock(source) && input.ratio * target.most > input.buffer,
    );
    // The alternatives for a step's only lot share their times, and their buffer.
    for (const into of groupBy(links, ({ target }) => target.start).values()) {
      const name = `${into[0].target.name},${input.from.id}`;
      const bySource = [...groupBy(into, ({ source }) => source.end).values()];
      const isInTurn =
        into.some(({ target }) => isSteady(target.option.mode)) &&
        (bySource.length > 1 || Boolean(junction.edge.from.stock));
      if (isInTurn) model.approximations.add("buffers with several sources");
      const requirement: Requirement = {
        kind: "buffer",
        name: `the buffer of ${shown(input.buffer)} from ${input.from.id} to ${to.step.id} in ${to.job.order.id}`,
        order: to.job.order.id,
        remedy: (miss) => `it needs a buffer of ${shown(input.buffer + miss)}`,
      };
      const keep = (row: string, waiting: Expr): void =>
        model.require(requirement, `${row}(${name})`, constant(input.buffer), waiting);
      if (input.transferLots === 1 || !isInTurn)
        keep(
          "buffer",
          total(bySource, (own) => waitingOf(model, junction, own)),
        );
      if (input.transferLots === 1 && isInTurn) keep("buffer_behind_first", behindFirst(model, junction, bySource));
    }
  }
}

/** What waits of the flows from one source before its target starts. */
function waitingOf(model: Formulation, junction: Junction, links: readonly Link[]): Expr {
  const { lp } = model;
  const isInTime = lp.binary(`just_in_time(${links[0].name})`);
  for (const { name, source, target, transit, used } of links)
    lp.atMost(`arrives_at_start(${name})`, target.start, source.end.plus(transit), [isInTime, used]);
  return flowUnless(model, junction, `waiting(${links[0].name})`, links, isInTime);
}

/** What waits while the target works through its first source's units, or through finished work. */
function behindFirst(model: Formulation, junction: Junction, bySource: readonly Link[][]): Expr {
  const { lp } = model;
  const firsts = bySource.map(([{ name }]) => lp.binary(`first_source(${name})`));
  lp.atMost(
    `one_first_source(${bySource[0][0].name})`,
    total(firsts, (first) => first),
    junction.edge.from.stock && junction.edge.to.maxLots === 1 ? 0 : 1,
  );
  return total(bySource, (links, at) => flowUnless(model, junction, `behind(${links[0].name})`, links, firsts[at]));
}

function flowUnless({ lp }: Formulation, { edge }: Junction, name: string, links: readonly Link[], flag: Expr): Expr {
  const most = Math.max(...links.map(({ source, target }) => Math.min(source.most, edge.input.ratio * target.most)));
  const units = lp.real(name, 0, most);
  lp.atLeast(
    `least_${name}`,
    units.plus(flag.times(most)),
    total(links, ({ quantity }) => quantity),
  );
  return units;
}
