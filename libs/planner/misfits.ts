import { greatest, groupBy, least, sum } from "#model/collections";
import { lotId } from "#model/lot-id";
import { runTime, type Mode } from "#model/product";
import { isWhole, shown } from "#model/tolerance";
import type { Problem } from "./problem.js";
import { isForbiddenAlone, mostByCapacity, mostByShift } from "./schedule/options.js";
import type { Job, Task } from "./schedule/task.js";
import { whyUnstaffed } from "./shortages.js";

/** Those of an order's routings without misfits. One that has no choice counts as fitting. */
export function fittingRoutings(job: Job, problem: Problem): readonly Job[] {
  return job.routings.length === 0 ? [job] : job.routings.filter((own) => misfitsOf(own, problem).length === 0);
}

/** The steps whose demand cannot be divided into lots that fit their machines, each as a reason. */
export function misfitsOf({ tasks, wanted, order: { id } }: Job, { history }: Problem): string[] {
  return tasks.flatMap((task) => {
    const { step, open, work } = task;
    const isGoing = wanted && work.underWay && !history.begun.has(lotId(id, step.id, 1));
    const misfit = isGoing && whyTooLarge(work.underWay, work.rest);
    if (misfit) return `${id} cannot have ${shown(work.rest)} units under way in step ${step.id}: ${misfit}`;
    const reason = open > 0 && (whyNoLots(task) ?? (!history.amended.has(id) && whyNotFed(task)));
    return reason ? `${id} cannot make ${shown(open)} units in step ${step.id}: ${reason}` : [];
  });
}

/** A step that makes whole units can have a whole demand, and yet owe a fraction to each of its consumers. */
function whyNotFed({ step, work, job }: Task): string | undefined {
  if (work.underWay || !job.wanted) return undefined;
  const input = step.inputs.find(
    ({ from, ratio }) => !from.divisible && !isWhole(ratio * work.rest) && job.tasks[from.index].work.atHand === 0,
  );
  return (
    input &&
    `they take ${shown(input.ratio * work.rest)} units from step ${input.from.id}, which makes whole units; ` +
      "change the quantity or a ratio, or make that step divisible"
  );
}

function whyNoLots(task: Task): string | undefined {
  const { open, step, choices, minLots, maxLots } = task;
  if (minLots === 1 && maxLots > 0 && choices.some((choice) => choice.most >= open)) return undefined;
  const sizes = [...groupBy(choices, ({ option }) => option.machine).values()].flatMap((there) =>
    Array<number>(Math.min(there[0].maxLots, maxLots)).fill(greatest(there, (choice) => choice.most)),
  );
  const most = sum(sizes.sort((a, b) => b - a).slice(0, maxLots), (size) => size);
  const { modes, modesOn } = step;
  const tight = [...new Set(modes.flatMap((mode) => whyTooLarge(mode, open) ?? []))];
  if (choices.length === 0 && modes.every((mode) => whyUnstaffed(mode, Math.min(open, 1)))) return tight.join("; ");
  if (most < open - 1e-7 && tight.length > 0) {
    const largest = greatest(choices, (choice) => choice.most);
    const count = Math.ceil(open / largest - 1e-9);
    const split =
      count > 0 ? `allow ${count} lots${count > choices.length ? ", with several on one machine" : ""}, or ` : "";
    return `${tight.join("; ")}. To mend it, ${split}give the step a machine that takes ${shown(open)} at once`;
  }
  if (minLots <= maxLots) return undefined;
  const places = modesOn.size * step.lots.perMachine;
  if (places < minLots)
    return `it needs at least ${minLots} lots, but its machines take only ${places}, at ${step.lots.perMachine} each`;
  const smallest = Math.max(
    task.grain,
    least(modes, ({ minQuantity }) => minQuantity),
  );
  return `it asks for ${minLots} lots of at least ${shown(smallest)}${tight.map((reason) => `; ${reason}`).join("")}`;
}

function whyTooLarge(mode: Mode, quantity: number): string | undefined {
  const { machine, step } = mode;
  if (isForbiddenAlone(mode)) return `the family ${step.family} is forbidden on ${machine.id}`;
  if (mostByCapacity(mode) < quantity) {
    return `${machine.id} has a capacity of ${shown(machine.capacity)}, and they need ${shown(quantity * mode.size)}`;
  }
  if (mostByShift(mode) >= quantity) return undefined;
  const unstaffed = whyUnstaffed(mode, quantity);
  if (unstaffed) return unstaffed;
  const stretch = shown(mode.calendar.longestStretch);
  const crews = mode.runNeeds.filter(({ skill }) => !skill.isTool).map(({ skill }) => skill.id);
  const shift =
    mode.calendar.longestStretch < machine.calendar.longestStretch ? `shift with ${crews.join(" and ")}` : "shift";
  return `they take ${shown(runTime(mode, quantity))} on ${machine.id} and may not pause, but its longest ${shift} lasts ${stretch}`;
}
