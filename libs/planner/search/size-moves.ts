import type { Random } from "#model/random";
import { choiceOf } from "../construct/inserter.js";
import { divide } from "../construct/split.js";
import { reconnect } from "../schedule/flows.js";
import { pullSources, pushTargets } from "../schedule/keys.js";
import type { Schedule } from "../schedule/schedule.js";
import { hasPlace, type Choice, type Task } from "../schedule/task.js";

/** Moves that change how a step is divided into lots, and how its flows are divided into transfers. */
export class SizeMoves {
  constructor(
    private readonly schedule: Schedule,
    private readonly random: Random,
  ) {}

  /** Splits the lot, merges it into its siblings, or shifts quantity between them. */
  resize(lot: number): boolean {
    const { schedule, random } = this;
    const task = schedule.network.taskOf[lot];
    if (task.maxLots < 2) return false;
    const lots = schedule.freeLotsOf(task);
    const choices = lots.map((own) => choiceOf(schedule, own));
    const weights = lots.map((own) => schedule.quantity[own]);
    const at = lots.indexOf(lot);
    const maySplit = lots.length < Math.min(task.maxLots, task.endLot - task.firstFree);
    if (maySplit && (lots.length === 1 || random.chance(0.3))) {
      const choice = random.pick(task.choices);
      if (!hasPlace(choice, choices)) return false;
      let slot = task.firstFree;
      while (schedule.option[slot] >= 0) slot++;
      const part = weights[at] * (0.2 + 0.5 * random.next());
      schedule.set(schedule.key, slot, schedule.key[lot] + (random.next() - 0.5) * schedule.run[lot]);
      weights[at] -= part;
      return this.divide(task, [...lots, slot], [...choices, choice], [...weights, part]);
    }
    if (lots.length > task.minLots && random.chance(0.4)) {
      const gone = random.below(lots.length);
      schedule.remove(lots[gone]);
      return this.divide(task, lots.toSpliced(gone, 1), choices.toSpliced(gone, 1), weights.toSpliced(gone, 1));
    }
    if (lots.length < 2) return false;
    // Mostly small steps, to home in on the size at which the lots end together.
    const shifted = Math.max(task.grain, weights[at] * 0.6 * random.next() ** 3) * (random.chance(0.75) ? 1 : -1);
    const other = (at + 1 + random.below(lots.length - 1)) % lots.length;
    weights[at] -= shifted;
    weights[other] += shifted;
    return this.divide(task, lots, choices, weights);
  }

  /** Changes how many transfers one of the lot's open flows may use. */
  limitTrips(lot: number): boolean {
    const { schedule, random } = this;
    const { inflowStart, edgeOf } = schedule.network;
    const flow = inflowStart[lot] + random.below(inflowStart[lot + 1] - inflowStart[lot]);
    if (flow >= inflowStart[lot + 1] || schedule.flowQuantity[flow] <= 0 || edgeOf[flow].input.transferLots === 1)
      return false;
    schedule.setInt(
      schedule.maxTrips,
      flow,
      1 + (Math.floor(edgeOf[flow].input.transferLots ** random.next() * 1.5) % edgeOf[flow].input.transferLots),
    );
    schedule.touch(lot);
    return true;
  }

  private divide(task: Task, lots: number[], choices: Choice[], weights: number[]): boolean {
    const { schedule } = this;
    const shares = divide(task, choices, weights);
    if (!shares) return false;
    shares.forEach(({ choice, quantity }, at) => {
      schedule.assign(lots[at], choice.option, quantity);
      schedule.link(lots[at], schedule.key[lots[at]]);
    });
    reconnect(schedule, task);
    for (const lot of lots) if (!pullSources(schedule, lot)) return false;
    for (const lot of schedule.lotsOf(task)) pushTargets(schedule, lot);
    return true;
  }
}
