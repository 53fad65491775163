import { workBetween } from "#model/calendar";
import { groupBy, least, sum } from "#model/collections";
import { takenBy, type Material } from "#model/material";
import { runTime, type Mode } from "#model/product";
import { exceedsPlant, type Need } from "#model/resource";
import { NOISE, shown } from "#model/tolerance";
import { poolOf } from "./capacity/pool.js";
import { staffable } from "./capacity/staffable.js";
import { CRUMB } from "./capacity/stock.js";
import type { Obstacle } from "./problem.js";
import { leastUsesOf, leftInTheEnd } from "./schedule/budgets.js";
import type { Network } from "./schedule/network.js";
import type { Schedule } from "./schedule/schedule.js";
import { routingsOf, type Job } from "./schedule/task.js";

// People, tools and materials that a plant lacks, whatever the plan.

/** Why a lot of this size cannot have its people or tools, even with all of them to itself. */
export function whyUnstaffed(mode: Mode, quantity: number): string | undefined {
  const { setup, run } = staffable(mode);
  if (mode.setup > setup) return whyNot(mode, "setup", mode.setupNeeds, mode.setup, setup);
  return runTime(mode, quantity) > run ? whyNot(mode, "run", mode.runNeeds, runTime(mode, quantity), run) : undefined;
}

/** Whether it is for lack of people or tools that the mode may take no lot of this size. */
export function isShortHanded(mode: Mode, quantity: number): boolean {
  const { pausable, calendar, machine } = mode;
  const isCutShort =
    !pausable && calendar.longestStretch < Math.min(runTime(mode, quantity), machine.calendar.longestStretch);
  return isCutShort || whyUnstaffed(mode, quantity) !== undefined;
}

function whyNot(mode: Mode, phase: string, needs: readonly Need[], length: number, longest: number): string {
  const { machine, supplies } = mode;
  const what = `its ${phase} on ${machine.id}`;
  const beyond = needs.find(exceedsPlant);
  if (beyond) {
    const count = sum(beyond.skill.resources, (own) => own.count);
    return `${what} needs ${listed([beyond])}, but the plant has ${count > 0 ? `only ${shown(count)}` : "none"}`;
  }
  const crews = needs.filter(({ skill }) => !skill.isTool);
  const hasNoHours = (some: Need[]): boolean => supplies.calendarFor(machine.calendar, some).longestStretch <= 0;
  if (hasNoHours(crews)) {
    const alone = crews.find((need) => hasNoHours([need]));
    return noCommonHours(mode, phase, alone ? [alone] : crews, "is no hour");
  }
  const rivals = [...groupBy(crews, ({ skill }) => poolOf(supplies, skill)).values()].filter((own) => own.length > 1);
  const when =
    longest > 0
      ? `for ${shown(length)}, but enough people are there for at most ${shown(longest)} on end`
      : "but there are never enough people for all of that";
  return `${what} needs ${listed(rivals.flat())} at once, ${when}`;
}

function noCommonHours({ machine }: Mode, phase: string, needs: readonly Need[], verb: string): string {
  const who = needs.map(({ skill, amount }) => (amount > 1 ? `${shown(amount)} ${skill.id}` : skill.id));
  const all = who.length === 1 ? `both ${who[0]}` : who.join(", ");
  return `its ${phase} needs ${listed(needs)}, and there ${verb} in which ${all} and ${machine.id} are there`;
}

function listed(needs: readonly Need[]): string {
  return needs.map(({ skill, amount }) => `${shown(amount)} ${skill.id}`).join(" and ");
}

/** When the run of a lot of this size can have its materials and tools, from then on, if no other takes any; or Infinity. */
export function suppliesFrom(mode: Mode, quantity: number, from: number): number {
  let time = from;
  for (const use of mode.uses) time = Math.max(time, suppliedFrom(use.material, takenBy(use, quantity)));
  for (const need of mode.runNeeds) if (runTime(mode, quantity) > 0) time = Math.max(time, toolsFrom(need, from));
  return time;
}

function suppliedFrom({ receipts, supplied }: Material, amount: number): number {
  const stage = supplied.findIndex((total) => total > amount - CRUMB);
  return stage < 0 ? Infinity : stage === 0 ? -Infinity : receipts[stage - 1];
}

function toolsFrom({ skill, amount }: Need, from: number): number {
  if (!skill.isTool) return from;
  const { turns, left } = skill.resources[0];
  const at = left.findIndex((count, at) => count >= amount - NOISE && (turns[at] ?? Infinity) > from + NOISE);
  return at < 0 ? Infinity : Math.max(from, turns[at - 1] ?? from);
}

/** Which of its people, tools and materials keeps a lot that is ready by then from ending before the horizon. */
export function whyUnsupplied(mode: Mode, quantity: number, ready: number, horizon: number): string {
  const { supplies, machine, uses, setupNeeds, runNeeds } = mode;
  const { clock } = supplies;
  const comes = [
    ...uses.map(
      (use) =>
        [`enough ${use.material.id} arrives only on`, suppliedFrom(use.material, takenBy(use, quantity))] as const,
    ),
    ...runNeeds.map((need) => [`${need.skill.id} is away until`, toolsFrom(need, ready)] as const),
  ].find(([, time]) => time >= horizon && time < Infinity);
  if (comes) return `${comes[0]} ${clock.show(comes[1])}`;
  const last = Math.max(ready, horizon - clock.years(1e-3));
  const hoursOf = (needs: readonly Need[]): number =>
    workBetween(supplies.calendarFor(machine.calendar, needs), ready, last);
  const isSetup = mode.setup > 0 && hoursOf(setupNeeds) < mode.setup;
  const [phase, needs] = isSetup ? ["setup", setupNeeds] : ["run", runNeeds];
  const crews = needs.filter(({ skill }) => !skill.isTool);
  if (crews.length === 0) return `its tools or materials come too late for ${machine.id}`;
  const alone = crews.find((need) => hoursOf([need]) <= 0);
  return noCommonHours(
    mode,
    phase,
    alone ? [alone] : crews,
    hoursOf(crews) > 0 ? "is too little time left" : "is no hour left",
  );
}

/**
 * The orders for which a material never suffices, even if all take the least that they can. They are served as
 * `byClaim` lists them, and one that cannot have all that it needs takes nothing.
 */
export function materialObstacles(network: Network): Obstacle[] {
  if (network.problem.shop.supplies.materials.length === 0) return [];
  const whole = leftInTheEnd(network);
  const left = whole.slice();
  const needs = byClaim(network).map((job) => {
    const all = routingsOf(job).map(leastUsesOf);
    const affordable = all.filter((own) => [...own].every(([{ index }, amount]) => amount < whole[index] + CRUMB));
    const amounts = new Map((affordable[0] ?? all[0]).entries());
    for (const other of affordable)
      for (const [material, amount] of amounts) amounts.set(material, Math.min(amount, other.get(material) ?? 0));
    const rest = affordable.length === 0 && all.length > 1 ? ". Its other routings lack material too" : "";
    return { order: job.order.id, amounts, rest };
  });
  return needs.flatMap(({ order, amounts, rest }) => {
    const lacking = [...amounts].find(([{ index }, amount]) => amount >= left[index] + CRUMB);
    if (!lacking) {
      for (const [{ index }, amount] of amounts) left[index] -= amount;
      return [];
    }
    const [material, amount] = lacking;
    const total = sum(needs, (own) => own.amounts.get(material) ?? 0);
    const others =
      amount < whole[material.index] + CRUMB
        ? `, and other orders leave only ${shown(Math.max(0, left[material.index]))} of that. All orders together need ${shown(total)}`
        : "";
    const reason = `${order} needs ${shown(amount)} ${material.id} at the least, but stock and all receipts to come are only ${shown(whole[material.index])}${others}${rest}`;
    return { order, reason };
  });
}

/** Orders that have begun, then those that are planned, then the more urgent. */
function byClaim({ jobs, problem }: Network): Job[] {
  const [begun, planned] = [problem.fixed, problem.previous].map(({ lots }) => new Set(lots.map(({ order }) => order)));
  const standing = ({ order: { id } }: Job): number => (begun.has(id) ? 0 : planned.has(id) ? 1 : 2);
  const date = ({ order }: Job): number => Math.min(order.deadline ?? Number.MAX_VALUE, order.due ?? Number.MAX_VALUE);
  return jobs.toSorted((a, b) => standing(a) - standing(b) || date(a) - date(b));
}

/** The order with the weakest claim among those that take a material of which a schedule takes too much. */
export function overdrawnOrder(schedule: Schedule): Obstacle | undefined {
  const { network } = schedule;
  const left = leftInTheEnd(network);
  const usesOf = (job: Job): (readonly [Material, number])[] =>
    job.tasks
      .flatMap((task) => schedule.freeLotsOf(task))
      .flatMap((lot) =>
        schedule.optionOf(lot).mode.uses.map((use) => [use.material, takenBy(use, schedule.quantity[lot])] as const),
      );
  const jobs = byClaim(network);
  for (const [{ index }, amount] of jobs.flatMap(usesOf)) left[index] -= amount;
  for (const job of jobs.reverse()) {
    const short = usesOf(job)
      .map(([material]) => material)
      .filter(({ index }) => left[index] <= -CRUMB);
    if (short.length === 0) continue;
    const lack = -least(short, ({ index }) => left[index]);
    const material = short.find(({ index }) => left[index] === -lack) as Material;
    const reason = `no choice of modes and lots was found for ${job.order.id} that the materials suffice for: the closest plan lacks ${shown(lack)} ${material.id}`;
    return { order: job.order.id, reason };
  }
  return undefined;
}
