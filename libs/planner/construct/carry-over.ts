import { byId, groupBy, sum } from "#model/collections";
import type { Decisions, Flow, Lot } from "#model/plan";
import { choiceFor } from "#model/routing-choice";
import { TOLERANCE } from "#model/tolerance";
import type { Network } from "../schedule/network.js";
import type { Job, Task } from "../schedule/task.js";

/**
 * What can be kept of a plan that was made for an earlier state of the plant. An order takes its free lots from there
 * if they still make what is open, on machines that can still take them, and its fixed lots are fed as they were there.
 * Every other order stays as the previous plan has it, on the routing that it has there.
 */
export function carriedOver(network: Network, found: Decisions): Decisions {
  const { fixed, previous } = network.problem;
  const jobs = network.jobsIn(found);
  const slotOf = network.slotsOn(jobs);
  const [fixedLots, foundLots] = [byId(fixed.lots), byId(found.lots)];
  const [fixedInto, foundInto] = [groupBy(fixed.flows, ({ to }) => to), groupBy(found.flows, ({ to }) => to)];
  const fixedOf = groupBy(fixed.lots, ({ order }) => order);
  const free = found.lots.filter(({ id }) => !fixedLots.has(id));
  const freeOf = groupBy(free, ({ order }) => order);
  const isAsFound = ({ id, quantity }: Lot): boolean =>
    isNear(quantity, foundLots.get(id)?.quantity) && areSame(fixedInto.get(id) ?? [], foundInto.get(id) ?? []);
  const hasSources = ({ id }: Lot): boolean =>
    (foundInto.get(id) ?? []).every(
      ({ from }) => network.flowBetween(slotOf.get(from) ?? -1, slotOf.get(id) ?? -1) >= 0,
    );
  const fits = ({ order, product, tasks }: Job): boolean => {
    const lots = freeOf.get(order.id) ?? [];
    const ofTask = tasks.map(({ step }) => lots.filter((lot) => lot.step === step.id));
    return (
      (choiceFor(order, found.routings) ?? product.routing) === product.routing &&
      sum(ofTask, ({ length }) => length) === lots.length &&
      tasks.every((task, at) => makeUp(slotOf, task, ofTask[at])) &&
      lots.every(hasSources) &&
      (fixedOf.get(order.id) ?? []).every(isAsFound)
    );
  };
  const carried = new Set(jobs.filter(fits).map(({ order }) => order.id));
  const taken = free.filter(({ order }) => carried.has(order));
  const kept = previous.lots.filter(({ order }) => !carried.has(order));
  const keptIds = new Set(kept.map(({ id }) => id));
  return {
    ...found,
    routings: found.routings && Object.fromEntries(Object.entries(found.routings).filter(([id]) => carried.has(id))),
    lots: [...taken, ...kept],
    flows: [
      ...taken.flatMap(({ id }) => foundInto.get(id) ?? []),
      ...previous.flows.filter(({ to }) => keptIds.has(to)),
    ],
  };
}

/** Whether the lots are a way to do all that is open of the task. */
function makeUp(slotOf: Network["slotOf"], task: Task, lots: readonly Lot[]): boolean {
  const isPossible = ({ id, machine, mode = 0, quantity }: Lot): boolean => {
    const slot = slotOf.get(id) ?? -1;
    const choice = task.choices.find(({ option }) => option.machine.id === machine && option.mode.index === mode);
    return slot >= task.firstFree && slot < task.endLot && choice !== undefined && quantity <= choice.most + TOLERANCE;
  };
  const made = sum(lots, ({ quantity }) => quantity);
  return isNear(task.open, made) && lots.every(isPossible);
}

function areSame(flows: readonly Flow[], others: readonly Flow[]): boolean {
  return (
    flows.length === others.length &&
    flows.every(({ from, quantity }) => isNear(quantity, others.find((other) => other.from === from)?.quantity))
  );
}

function isNear(quantity: number, other: number = NaN): boolean {
  return Math.abs(quantity - other) < TOLERANCE / 10;
}
