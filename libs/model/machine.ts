import type { Calendar } from "./calendar.js";
import type { Clock } from "./clock.js";
import { cached } from "./collections.js";
import { InputError, type Path } from "./input-error.js";
import { mergeIntervals, readInterval, type Interval } from "./interval.js";
import type { Overtime } from "./overtime.js";
import { PausedCalendar } from "./paused-calendar.js";
import type { MachineSpec, NeedSpec } from "./scenario.js";

interface Changeover {
  time?: number;
  cost?: number;
}

export interface Machine {
  /** Its position in the shop's list of machines. */
  readonly index: number;
  readonly id: string;
  readonly name: string;
  readonly workshop: string;
  readonly kind: MachineSpec["kind"];
  /** Its shifts and the overtime that is bought, less its `pauses`. */
  readonly calendar: Calendar;
  /** The blocks that no lot may touch, and those that only pause it. Each list is sorted and disjoint. */
  readonly blocked: readonly Interval[];
  readonly pauses: readonly Interval[];
  /** The modes' times are divided by it already. */
  readonly efficiency: number;
  readonly capacity: number;
  readonly minBusy: number;
  readonly maxBusy: number;
  readonly failures: MachineSpec["failures"];
  /** By the family before, then the family after. */
  readonly changeovers: ReadonlyMap<string, ReadonlyMap<string, Changeover>>;
  readonly setupCostPerTime: number;
  /** What every lot on it needs. The modes have these among their own. */
  readonly needs: readonly NeedSpec[];
  readonly forbidden: readonly (readonly string[])[];
}

/** Where tables put the steps that only take time. */
export const WAITS = { machine: "Waiting", workshop: "Waits" };

export function isWait({ id, kind, workshop }: Machine): boolean {
  return kind === "shared" && workshop.startsWith(WAITS.workshop) && id.startsWith(WAITS.machine);
}

/** Whether a place, which is a machine or a workshop, includes the machine. No place includes all. */
export function isIn(machine: Machine, place: string | undefined): boolean {
  return place === undefined || place === machine.id || place === machine.workshop;
}

export function buildMachine(
  spec: MachineSpec,
  position: Pick<Machine, "index" | "workshop">,
  clock: Clock,
  overtime: Overtime,
  path: Path,
): Machine {
  const { kind, minBusy = 0, maxBusy = Infinity } = spec;
  if (minBusy > maxBusy) throw new InputError([...path, "minBusy"], `${minBusy} is more than maxBusy ${maxBusy}`);
  if (kind === "single" && spec.forbidden?.length) {
    throw new InputError([...path, "forbidden"], 'applies only to machines of kind "shared" or "batch"');
  }
  if (kind !== "single" && spec.changeovers?.length) {
    throw new InputError([...path, "changeovers"], `a ${kind} machine has no setups`);
  }
  if (kind !== "single" && spec.needs?.length) {
    throw new InputError([...path, "needs"], `on a ${kind} machine each lot has its own needs; give them to its step`);
  }
  const changeovers = new Map<string, Map<string, Changeover>>();
  for (const { from, to, time, cost } of spec.changeovers ?? []) {
    const after = cached(changeovers, from, () => new Map<string, Changeover>());
    after.set(to, { time: time ?? after.get(to)?.time, cost: cost ?? after.get(to)?.cost });
  }
  const blocks = (spec.blocked ?? []).map((given, index) => ({
    ...readInterval(given, clock, [...path, "blocked", index]),
    pauses: given.pauses,
  }));
  const pauses = mergeIntervals(blocks.filter((block) => block.pauses));
  const shifts = overtime.calendarOf(spec, path);
  return {
    index: position.index,
    id: spec.id,
    name: spec.name ?? spec.id,
    workshop: position.workshop,
    kind,
    calendar: pauses.length > 0 ? new PausedCalendar(shifts, pauses) : shifts,
    blocked: mergeIntervals(blocks.filter((block) => !block.pauses)),
    pauses,
    efficiency: spec.efficiency ?? 1,
    capacity: spec.capacity ?? Infinity,
    minBusy,
    maxBusy,
    failures: spec.failures,
    changeovers,
    setupCostPerTime: spec.setupCostPerTime,
    needs: spec.needs ?? [],
    forbidden: (spec.forbidden ?? []).map((families) => [...new Set(families)]),
  };
}
