import { sum } from "#model/collections";
import { hasPlace, type Choice, type Task } from "../schedule/task.js";

/** A lot that has a machine and a size, but no time yet. */
export interface Share {
  readonly choice: Choice;
  readonly quantity: number;
}

/** Divides a task's open quantity into as few lots as its rules allow, on the first of `preferred` that will do. */
export function fewestLots(task: Task, preferred: readonly Choice[]): Share[] | undefined {
  const slots = Math.min(task.maxLots, task.endLot - task.firstFree);
  const orders = [
    preferred,
    preferred.toSorted((a, b) => b.most - a.most),
    preferred.toSorted((a, b) => a.least - b.least),
  ];
  for (let count = task.minLots; count <= slots; count++) {
    for (const choices of orders) {
      for (const picked of [inTurn(choices, count), oneByOne(choices, count)]) {
        const shares =
          picked.length === count
            ? divide(
                task,
                picked,
                picked.map(() => 1),
              )
            : undefined;
        if (shares) return shares;
      }
    }
  }
  return undefined;
}

/** A lot for each machine, then a second for each, and so on. */
function inTurn(choices: readonly Choice[], count: number): Choice[] {
  const picked: Choice[] = [];
  const firsts = choices.filter(
    ({ option }, at) => choices.findIndex((own) => own.option.machine === option.machine) === at,
  );
  for (let round = 0; round < count && picked.length < count; round++)
    picked.push(...firsts.filter(({ maxLots }) => maxLots > round));
  return picked.slice(0, count);
}

/** All the lots that the first machine may take, then the second, and so on. */
function oneByOne(choices: readonly Choice[], count: number): Choice[] {
  const picked: Choice[] = [];
  for (const choice of choices) while (picked.length < count && hasPlace(choice, picked)) picked.push(choice);
  return picked;
}

/** Sizes one lot for each choice, as nearly in proportion to the weights as least and greatest sizes allow. */
export function divide(
  { open, grain }: Task,
  choices: readonly Choice[],
  weights: readonly number[],
): Share[] | undefined {
  const dust = 1e-9 * Math.max(1, open);
  if (sum(choices, ({ least }) => least) > open + dust || sum(choices, ({ most }) => most) < open - dust)
    return undefined;
  const totalWeight = sum(weights, (weight) => weight);
  const sizes = choices.map(({ least, most }, index) => {
    const ideal = (open * weights[index]) / totalWeight;
    return Math.min(most, Math.max(least, grain ? Math.round(ideal / grain) * grain : ideal));
  });
  let rest = open - sum(sizes, (size) => size);
  return choices.map((choice, index) => {
    const quantity = Math.min(choice.most, Math.max(choice.least, sizes[index] + rest));
    rest -= quantity - sizes[index];
    return { choice, quantity };
  });
}
