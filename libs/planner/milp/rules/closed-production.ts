import { groupBy } from "#model/collections";
import { mayHaveSpareLot } from "../../schedule/task.js";
import { taskName, type Candidate } from "../candidates.js";
import type { Formulation, Junction, Link } from "../formulation.js";
import { constant, total, type Expr } from "../linear.js";
import { shortestRun } from "../time-windows.js";

/** start(target) ≥ end(source) + transit, if the flow is used */
export function closedProduction(model: Formulation): void {
  for (const junction of model.junctions) {
    if (junction.edge.input.transferLots > 1) continue;
    const { links, onlySource, onlyTarget } = junction;
    const isInside = links.every(({ source, target }) => source.inside && target.inside);
    if (!isInside || !(onlySource || onlyTarget)) {
      for (const { name, source, target, transit, used } of links) {
        model.lp.atLeast(`supply(${name})`, startOf(model, target), madeAt(model, source).plus(transit), [used]);
      }
    } else {
      // Exactly one link of each group is used, or its lot is absent and free to lie anywhere: no big M is needed.
      const groupOf = (link: Link): unknown =>
        onlySource && onlyTarget ? junction : onlySource ? link.target : link.source;
      for (const group of groupBy(links, groupOf).values()) {
        const [{ name, source, target }] = group;
        model.lp.atLeast(
          `supply(${name})`,
          target.start,
          source.end.plus(total(group, ({ used, transit }) => used.times(transit))),
        );
      }
    }
    if (isInside && model.window.isWhole && !(onlySource && onlyTarget)) stepsInOrder(model, junction);
  }
}

/** For a lot after the window, the moment that the window lets it start. */
export function startOf(model: Formulation, lot: Candidate): Expr {
  return lot.inside ? lot.start : model.surroundings.readyOf(lot.current);
}

function madeAt(model: Formulation, lot: Candidate): Expr {
  return lot.inside ? lot.end : constant(Math.max(lot.end.constant, model.time(model.schedule.network.problem.now)));
}

/** Implied by the rows above, but it lifts the bound while the flows are still undecided. */
function stepsInOrder(model: Formulation, { edge: { from, to }, links }: Junction): void {
  if (links.length === 0 || from.stock !== undefined) return;
  const name = `${taskName(from)},${to.step.id}`;
  const transit = Math.min(...links.map((link) => link.transit));
  const takes = model.takes(to.job);
  model.lp.atLeast(
    `starts_in_order(${name})`,
    model.moment(to, "start", false),
    model.moment(from, "start", false).plus(takes.times(shortestRun(from) + transit)),
  );
  if (from.outputs.length > 1 || mayHaveSpareLot(from)) return;
  model.lp.atLeast(
    `ends_in_order(${name})`,
    model.moment(to, "end", false),
    model.moment(from, "end", false).plus(takes.times(shortestRun(to) + transit)),
  );
}
