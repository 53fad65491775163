import { isWhole } from "#model/tolerance";
import type { Budget } from "../../budget.js";
import type { Incumbent } from "../../incumbent.js";
import type { Line } from "./line.js";

const TRIALS_PER_ROUND = 2000;
const TICKS_PER_TRIAL = 0.5;
const TICKS_PER_PRICED_CHOICE = 3;
/** A cooling takes this many rounds for each job, and the search ends after so many coolings without a gain. */
const ROUNDS = 5;
const PATIENCE = 30;
/** The first temperature as a share of a job's mean priced time, and the last as a share of the first. */
const TEMPERATURE = { first: 0.25, last: 0.08 };
/** How much more a machine's time costs beyond the target. */
const OVERLOAD = 3;

/**
 * Anneals which machine takes which job, for the makespan of one stage on which sequences do not matter. It lowers the
 * priced machine time, with a surcharge on all that lies beyond a target just below the best makespan so far.
 */
export function searchBalance(incumbent: Incumbent, line: Line, budget: Budget): void {
  const { random, timing } = incumbent;
  const { jobs, machine, time, choiceStart } = line;
  const prices = machinePrices(line);
  budget.spend(TICKS_PER_PRICED_CHOICE * time.length);
  const priced = time.map((own, choice) => own * prices[machine[choice]]);
  const cheapestFirst = Int32Array.from(time.keys());
  for (let job = 0; job < jobs; job++)
    cheapestFirst.subarray(choiceStart[job], choiceStart[job + 1]).sort((a, b) => priced[a] - priced[b]);
  const choice = choiceStart.slice(0, jobs).map((first) => cheapestFirst[first]);
  const scale = choice.reduce((total, own) => total + priced[own], 0) / jobs;
  const loads = new Float64Array(prices.length);
  const members = Array.from(prices, (): number[] => []);
  choice.forEach((own, job) => {
    loads[machine[own]] += time[own];
    members[machine[own]].push(job);
  });
  const grain = time.every((own) => isWhole(own)) ? 1 : 0.01 * scale;
  let target = Math.max(...loads);

  const add = (at: number, work: number): number => {
    const over = Math.max(0, loads[at] - target);
    loads[at] += work;
    return prices[at] * (work + OVERLOAD * (Math.max(0, loads[at] - target) - over));
  };
  const shift = (from: number, to: number): number => add(machine[from], -time[from]) + add(machine[to], time[to]);
  const keep = (job: number, to: number): void => {
    const left = members[machine[choice[job]]];
    left[left.indexOf(job)] = left[left.length - 1];
    left.pop();
    members[machine[to]].push(job);
    choice[job] = to;
  };
  const draw = (job: number): number => {
    const skewed = random.next() * random.next() * random.next();
    return cheapestFirst[choiceStart[job] + Math.floor(skewed * (choiceStart[job + 1] - choiceStart[job]))];
  };
  const choiceOn = (job: number, at: number): number => {
    for (let own = choiceStart[job]; own < choiceStart[job + 1]; own++) if (machine[own] === at) return own;
    return choice[job];
  };
  /** A job goes elsewhere, and mostly pushes one out from there: to the machine that it left, or to any. */
  const attempt = (temperature: number): boolean => {
    const job = random.below(jobs);
    const to = draw(job);
    if (to === choice[job]) return false;
    const there = members[machine[to]];
    const pushed = there.length > 0 && random.chance(0.85) ? there[random.below(there.length)] : -1;
    const onward = pushed < 0 ? -1 : random.chance(0.5) ? choiceOn(pushed, machine[choice[job]]) : draw(pushed);
    const change = shift(choice[job], to) + (pushed < 0 ? 0 : shift(choice[pushed], onward));
    if (change > 0 && (change > 12 * temperature || change > random.exponential(temperature))) {
      shift(to, choice[job]);
      if (pushed >= 0) shift(onward, choice[pushed]);
      return false;
    }
    keep(job, to);
    if (pushed >= 0) keep(pushed, onward);
    return true;
  };

  let best = choice.slice();
  for (let fruitless = 0; fruitless < PATIENCE && !budget.isSpent && !incumbent.isSettled; fruitless++) {
    const cooling = budget.part(1, ROUNDS * jobs * TRIALS_PER_ROUND * TICKS_PER_TRIAL);
    while (!cooling.isSpent) {
      const temperature = TEMPERATURE.first * TEMPERATURE.last ** cooling.used * scale;
      for (let trial = 0; trial < TRIALS_PER_ROUND; trial++) {
        if (!attempt(temperature) || loads.some((load) => load > target + 1e-6)) continue;
        [best, target, fruitless] = [choice.slice(), Math.max(...loads) - grain, -1];
      }
      cooling.spend(TRIALS_PER_ROUND * TICKS_PER_TRIAL);
    }
    if (fruitless < 0) line.propose(incumbent, best, new Float64Array(jobs));
    budget.spend(timing.takeTicks());
  }
}

/** Prices, 1 on average, at which the machines are about equally loaded if each job takes its cheapest. */
function machinePrices({ network, jobs, machine, time, choiceStart }: Line): Float64Array {
  const prices = new Float64Array(network.problem.shop.machines.length).fill(1);
  for (let step = 0.2; step > 0.0002; step *= 0.97) {
    const loads = new Float64Array(prices.length);
    for (let job = 0; job < jobs; job++) {
      let cheapest = choiceStart[job];
      for (let own = cheapest + 1; own < choiceStart[job + 1]; own++)
        if (time[own] * prices[machine[own]] < time[cheapest] * prices[machine[cheapest]]) cheapest = own;
      loads[machine[cheapest]] += time[cheapest];
    }
    const mean = loads.reduce((total, load, at) => total + load * prices[at], 1e-9) / prices.length;
    loads.forEach((load, at) => (prices[at] *= Math.exp(step * Math.min(2, load / mean - 1))));
    const level = prices.reduce((a, b) => a + b) / prices.length;
    prices.forEach((price, at) => (prices[at] = price / level));
  }
  return prices;
}
