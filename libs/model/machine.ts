import { ALWAYS, type Calendar } from "./calendar.js";
import type { Clock } from "./clock.js";
import { cached } from "./collections.js";
import { InputError, resolveId, type Path } from "./input-error.js";
import { mergeIntervals, type Interval } from "./interval.js";
import type { MachineSpec } from "./scenario.js";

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
  readonly calendar: Calendar;
  /** Sorted and disjoint. */
  readonly blocked: readonly Interval[];
  readonly capacity: number;
  readonly minBusy: number;
  readonly maxBusy: number;
  readonly failures: MachineSpec["failures"];
  /** By the family before, then the family after. */
  readonly changeovers: ReadonlyMap<string, ReadonlyMap<string, Changeover>>;
  readonly setupCostPerTime: number;
  readonly forbidden: readonly (readonly string[])[];
}

/** Whether a place, which is a machine or a workshop, includes the machine. No place includes all. */
export function isIn(machine: Machine, place: string | undefined): boolean {
  return place === undefined || place === machine.id || place === machine.workshop;
}

export function buildMachine(
  spec: MachineSpec,
  position: Pick<Machine, "index" | "workshop">,
  clock: Clock,
  calendars: ReadonlyMap<string, Calendar>,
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
  const changeovers = new Map<string, Map<string, Changeover>>();
  for (const { from, to, time, cost } of spec.changeovers ?? []) {
    const after = cached(changeovers, from, () => new Map<string, Changeover>());
    after.set(to, { time: time ?? after.get(to)?.time, cost: cost ?? after.get(to)?.cost });
  }
  const blocked = (spec.blocked ?? []).map((given, index) => {
    const at = [...path, "blocked", index];
    const [from, to] = [clock.time(given.from, [...at, "from"]), clock.time(given.to, [...at, "to"])];
    if (to <= from) throw new InputError([...at, "to"], `${given.to} is not after the interval's start ${given.from}`);
    return { from, to };
  });
  return {
    index: position.index,
    id: spec.id,
    name: spec.name ?? spec.id,
    workshop: position.workshop,
    kind,
    calendar: spec.calendar ? resolveId(calendars, "calendar", spec.calendar, [...path, "calendar"]) : ALWAYS,
    blocked: mergeIntervals(blocked),
    capacity: spec.capacity ?? Infinity,
    minBusy,
    maxBusy,
    failures: spec.failures,
    changeovers,
    setupCostPerTime: spec.setupCostPerTime,
    forbidden: (spec.forbidden ?? []).map((families) => [...new Set(families)]),
  };
}
