import type { IncomingEvent } from "#model/events";
import type { Plant } from "../plant.js";
import { isOfLot, journalOf } from "./journal.js";
import type { Heard } from "./heard.js";

/** Terminals round their times, and their clocks differ from the twin's. */
const SAME_MOMENT_SECONDS = 60;

export function isSameMoment({ shop }: Plant, earlier: number, later: number): boolean {
  return (later - earlier) * shop.clock.secondsPerUnit < SAME_MOMENT_SECONDS;
}

/** A report of this moment follows the failure or start that it answers, if only the twin's clock has dated that. */
export function inSequence(plant: Plant, { type, data }: IncomingEvent, at: number, now: number): number {
  const isWork = "order" in data && "step" in data;
  if (!isWork && type !== "machine.repaired") return at;
  const machine = "machine" in data ? data.machine : undefined;
  if (machine === undefined || !isSameMoment(plant, at, now)) return at;
  const comesFirst = (own: Heard): boolean =>
    isOfLot(own)
      ? isWork && type !== "lot.started" && own.kind === "started" && own.order === data.order && own.step === data.step
      : own.kind === "failed";
  const last = journalOf(plant.state, machine).findLast(({ retracted }) => !retracted);
  return last?.undated && comesFirst(last) ? Math.max(at, last.at) : at;
}
