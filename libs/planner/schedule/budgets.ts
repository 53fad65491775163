import { cached, greatest, lookUp, sum } from "#model/collections";
import { takenBy, type Material, type Use } from "#model/material";
import type { Mode } from "#model/product";
import { modeOf } from "#model/shop";
import type { Premises } from "../capacity/capacity.js";
import type { Problem } from "../problem.js";
import type { Network } from "./network.js";
import { leastTotal, type Job, type Task } from "./task.js";

/** Whether a fixed lot's materials are among what the history has taken. */
function hasTaken({ history }: Problem, id: string, start: number): boolean {
  return start <= history.time && history.begun.has(id);
}

/** What the capacities need to know of a problem. */
export function premisesOf({ problem, allTasks, slotOf, taskOf }: Network): Premises {
  const { shop, fixed, history } = problem;
  const [modes, takers] = [new Set<Mode>(), new Set<number>()];
  const most = new Float64Array(shop.supplies.materials.length);
  if (!shop.supplies.isEmpty) {
    for (const task of allTasks) {
      for (const { option } of task.choices) modes.add(option.mode);
      for (const material of materialsOf(task)) {
        const uses = task.choices.map(({ option }) => useOf(option.mode, material) ?? UNUSED);
        most[material.index] +=
          task.maxLots * greatest(uses, ({ perLot }) => perLot) + task.open * greatest(uses, ({ perUnit }) => perUnit);
      }
    }
    for (const lot of fixed.lots) {
      const slot = lookUp(slotOf, lot.id);
      if (history.begun.get(lot.id)?.finished) continue;
      const mode = modeOf(shop, taskOf[slot].job.order, lot);
      modes.add(mode);
      if (hasTaken(problem, lot.id, lot.start)) takers.add(slot);
      else for (const use of mode.uses) most[use.material.index] += takenBy(use, lot.quantity);
    }
  }
  return {
    modes: [...modes],
    mostOf: ({ index }) => most[index],
    taken: (id) => history.taken?.get(id) ?? 0,
    hasTaken: (lot) => takers.has(lot),
  };
}

/** By material: what is left for new lots once all receipts have come. */
export function leftInTheEnd({ problem, slotOf, taskOf }: Network): Float64Array {
  const { shop, fixed, history } = problem;
  const left = Float64Array.from(
    shop.supplies.materials,
    ({ id, supplied }) => supplied[supplied.length - 1] - (history.taken?.get(id) ?? 0),
  );
  for (const lot of fixed.lots) {
    if (hasTaken(problem, lot.id, lot.start)) continue;
    for (const use of modeOf(shop, taskOf[lookUp(slotOf, lot.id)].job.order, lot).uses)
      left[use.material.index] -= takenBy(use, lot.quantity);
  }
  return left.map((own) => Math.max(0, own));
}

function useOf({ uses }: Mode, material: Material): Use | undefined {
  return uses.find((use) => use.material === material);
}

function materialsOf({ choices }: Task): Material[] {
  const materials: Material[] = [];
  for (const { option } of choices)
    for (const { material } of option.mode.uses) if (!materials.includes(material)) materials.push(material);
  return materials;
}

/** For each material that a task can use: the least that its new lots take of it. */
function leastUses(task: Task): (readonly [Material, number])[] {
  return materialsOf(task).map((material) => [material, leastTotal(task, (mode) => useOf(mode, material) ?? UNUSED)]);
}

/** The same for a whole job. */
export function leastUsesOf({ tasks }: Job): Map<Material, number> {
  const amounts = new Map<Material, number>();
  for (const task of tasks)
    for (const [material, amount] of leastUses(task)) amounts.set(material, (amounts.get(material) ?? 0) + amount);
  return amounts;
}

const UNUSED = { perLot: 0, perUnit: 0 };

/** Where the budgets keep their figures. */
interface Cells {
  floats(length: number): Float64Array;
  set(column: Float64Array, index: number, value: number): void;
}

/**
 * Whether the materials suffice in the end. Each task is set aside the least that it can do with, and a lot is charged
 * what it takes beyond its share of that. So a choice shows at once if it leaves too little for the tasks still to come.
 */
export class Budgets {
  /** By material. Below 0 it is lacking. */
  private readonly spare: Float64Array;
  /** Only of the tasks whose use depends on their lots. */
  private readonly leastOf = new Map<Task, readonly (readonly [Material, number])[]>();
  /** Only of the routings that an order may choose among, and that use anything. */
  private readonly setAsideFor = new Map<Job, ReadonlyMap<Material, number>>();

  private constructor(
    network: Network,
    private readonly cells: Cells,
  ) {
    this.spare = cells.floats(network.problem.shop.supplies.materials.length);
    this.spare.set(leftInTheEnd(network));
    for (const task of network.allTasks) {
      const { job } = task;
      const uses = leastUses(task);
      if (network.jobs[job.index] === job) for (const [{ index }, amount] of uses) this.spare[index] -= amount;
      if (job.routings.length > 0 && uses.length > 0) cached(this.setAsideFor, job, () => leastUsesOf(job));
      const varying = uses.filter(([material, amount]) =>
        task.choices.some(({ option: { mode } }) => {
          const use = useOf(mode, material);
          return use && ((use.perLot > 0 && task.maxLots > 1) || takenBy(use, task.open) > amount + 1e-9);
        }),
      );
      if (varying.length > 0) this.leastOf.set(task, varying);
    }
  }

  /** Undefined if no decision changes what is taken. */
  static of(network: Network, cells: Cells): Budgets | undefined {
    const budgets = network.problem.shop.supplies.materials.length > 0 ? new Budgets(network, cells) : undefined;
    return budgets && budgets.leastOf.size + budgets.setAsideFor.size > 0 ? budgets : undefined;
  }

  get lack(): number {
    return sum(this.spare, (spare) => Math.max(0, -spare));
  }

  /** Whether so many orders could exchange one routing for another like this, with nothing running short for it. */
  allows(former: Job, job: Job, times: number): boolean {
    return [...(this.setAsideFor.get(job) ?? [])].every(([material, amount]) => {
      const more = amount - (this.setAsideFor.get(former)?.get(material) ?? 0);
      return more <= 1e-9 || times * more <= this.spare[material.index];
    });
  }

  /** Sets aside what another routing needs, for an order that has no lots. Returns by how much that makes the lack grow. */
  exchange(former: Job, job: Job): number {
    const { spare, cells, lack } = this;
    for (const [{ index }, amount] of this.setAsideFor.get(former) ?? [])
      cells.set(spare, index, spare[index] + amount);
    for (const [{ index }, amount] of this.setAsideFor.get(job) ?? []) cells.set(spare, index, spare[index] - amount);
    return this.lack - lack;
  }

  dependOn(task: Task): boolean {
    return this.leastOf.has(task);
  }

  /** Charges a new lot of the task, or with -1 takes it out. Returns by how much that makes the lack grow. */
  charge(task: Task, mode: Mode, quantity: number, sign: 1 | -1): number {
    const { spare } = this;
    let growth = 0;
    for (const [material, amount] of this.leastOf.get(task) ?? []) {
      const use = useOf(mode, material);
      const before = spare[material.index];
      const after = before - sign * ((use ? takenBy(use, quantity) : 0) - (amount * quantity) / task.open);
      this.cells.set(spare, material.index, after);
      growth += Math.max(0, -after) - Math.max(0, -before);
    }
    return growth;
  }
}
