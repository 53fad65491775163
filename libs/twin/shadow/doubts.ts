import { sum } from "#model/collections";
import { finalStep } from "#model/product";
import { productOf } from "#model/shop";
import { shown, TOLERANCE } from "#model/tolerance";
import type { OpenOrder } from "#simulation/state";
import { alertOf } from "../alerts.js";
import type { FloorReport } from "../commands.js";
import type { Plant } from "../plant.js";
import type { Alert } from "../state.js";
import { goodOf } from "./facts.js";
import type { Reconstruction } from "./reconstruct.js";

/** Counts beyond these multiples of what a step needs are more likely slips than facts. */
const TOO_MANY = { good: 1.5, scrap: 3 };

/** What the twin takes as told, but a person should look at. */
export function doubtsAbout(
  plant: Plant,
  own: OpenOrder,
  found: Reconstruction,
  report: FloorReport | undefined,
): Omit<Alert, "since">[] {
  const { id } = own.order;
  const doubts = [...ofCounts(plant, own, found), ...(report ? ofDate(plant, found, report) : [])];
  const { index } = finalStep(productOf(plant.shop, own.order));
  const finals = found.facts[index];
  const assumed = finals.find(({ isAssumed, isPaused }) => isAssumed && !isPaused);
  const isMade = finals.every(({ end }) => end !== undefined) && goodOf(finals) >= found.needed[index] - TOLERANCE;
  const awaited = `${id} has had its time on ${assumed?.mode.machine.id}, but nobody has reported it finished`;
  return [
    ...(doubts.length > 0 ? [alertOf("doubtful", id, `${id}: ${doubts.join("; ")}. Correct or undo the report`)] : []),
    ...(assumed && isMade && !own.cancelled ? [alertOf("unconfirmed", id, awaited)] : []),
  ];
}

function ofCounts({ shop }: Plant, { order }: OpenOrder, { facts, needed }: Reconstruction): string[] {
  return productOf(shop, order).steps.flatMap(({ id, index }) => {
    const [mine, wanted] = [facts[index], needed[index]];
    const doubts = (["good", "scrap"] as const).flatMap((key) => {
      const count = sum(mine, ({ counted }) => counted[key]);
      const isTooMany = count > TOO_MANY[key] * wanted + 1;
      return isTooMany ? [`step ${id} has ${shown(count)} ${key} reported, where ${shown(wanted)} are needed`] : [];
    });
    const ended = mine.filter(({ end }) => end !== undefined);
    const running = mine.find(({ end }) => end === undefined);
    if (running && goodOf(ended) >= wanted - TOLERANCE)
      doubts.push(`step ${id} runs on ${running.mode.machine.id}, though all of it is made`);
    return doubts;
  });
}

function ofDate(plant: Plant, { facts, past }: Reconstruction, { kind, step, machine, at }: FloorReport): string[] {
  const { clock } = plant.shop;
  if (at < plant.state.time - clock.years(1)) return [`a report on step ${step} is dated ${clock.show(at)}`];
  const there = [...facts.flat(), ...past].filter(({ run }) => run?.step === step && run.machine === machine);
  const start = there.find(({ end, spell }) => end === undefined && (spell?.start ?? at) > at)?.spell?.start;
  const hasStart = there.some(({ run, spell }) => spell?.end === at && run?.spells[0].start !== undefined);
  if (kind !== "finished" || start === undefined || hasStart) return [];
  return [`step ${step} is said to end at ${clock.show(at)}, before its start at ${clock.show(start)}`];
}
