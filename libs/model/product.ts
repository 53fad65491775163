import type { Calendar } from "./calendar.js";
import type { Machine } from "./machine.js";
import type { Use } from "./material.js";
import type { Need } from "./resource.js";
import type { LagSpec, NeedSpec, UseSpec } from "./scenario.js";
import type { Supplies } from "./supplies.js";

const NONE: readonly never[] = [];

/** A product as one of its routings makes it. */
export interface Product {
  readonly id: string;
  readonly name: string;
  /** The id of that routing. */
  readonly routing: string;
  /** The same product by its other routings. Only the main one lists any. */
  readonly alternatives: readonly Product[];
  /** Every step comes after its inputs, so the final step is last. */
  readonly steps: readonly Step[];
  readonly stepById: ReadonlyMap<string, Step>;
  readonly lags: readonly Lag[];
}

export interface Step {
  /** Its position in the product's steps. */
  readonly index: number;
  readonly id: string;
  /** All the ways to run it, in the shop's order of machines. */
  readonly modes: readonly Mode[];
  /** The same by machine id. */
  readonly modesOn: ReadonlyMap<string, readonly Mode[]>;
  readonly inputs: readonly Input[];
  /** The inputs of other steps that this step supplies. */
  readonly outputs: readonly Input[];
  /** Whether one of those has a buffer. All that the step makes then leaves at once. */
  readonly feedsBuffer: boolean;
  /** How many units it makes for one unit of the product, scrap included, before any rounding. */
  readonly perProduct: number;
  /** The share of its units that come out good. */
  readonly yield: number;
  /** Whether it, or a step that it feeds, has a yield below 1. */
  readonly allowsForScrap: boolean;
  readonly lots: { readonly min: number; readonly max: number; readonly perMachine: number };
  readonly divisible: boolean;
  readonly family: string | undefined;
  readonly holdingCost: number;
  readonly conditions: ReadonlyMap<string, readonly [low: number, high: number]>;
}

export interface Input {
  readonly from: Step;
  readonly to: Step;
  readonly ratio: number;
  readonly transferLots: number;
  /** The most units that may wait for one lot; Infinity without a limit. */
  readonly buffer: number;
}

export function hasBuffer({ buffer }: Input): boolean {
  return buffer < Infinity;
}

/** What a lot that has begun keeps of its mode when the plant is revised. Plain data, and logs hold it. */
export interface Figures {
  readonly timePerUnit: number;
  readonly timePerLot: number;
  readonly setup: number;
  readonly setupCost: number;
  /** 0 unless a lot may stay longer than it needs. */
  readonly maxTime: number;
  readonly size: number;
  readonly minQuantity: number;
  readonly pausable: boolean;
  /** Whether this is the rest of a step that an order's `progress` has under way. It needs no setup, inputs or materials. */
  readonly isUnderWay: boolean;
  /** Missing where the step has one mode on the machine, and that has none of this. */
  readonly details?: ModeDetails;
}

interface ModeDetails {
  readonly index: number;
  readonly name?: string;
  readonly costPerUnit: number;
  readonly costPerLot: number;
  /** Those of its machine, its step and itself. */
  readonly needs: readonly NeedSpec[];
  readonly uses: readonly UseSpec[];
}

/** One way to run a step on one machine. */
export interface Mode extends Figures {
  readonly step: Step;
  readonly machine: Machine;
  /** Its place among the step's modes on the machine, which is a lot's `mode`. */
  readonly index: number;
  readonly costPerUnit: number;
  readonly costPerLot: number;
  /** Added up by skill, and by material. */
  readonly setupNeeds: readonly Need[];
  readonly runNeeds: readonly Need[];
  readonly uses: readonly Use[];
  /** When its setup, and its run, have working time: the machine works, and enough people are there. */
  readonly setupCalendar: Calendar;
  readonly calendar: Calendar;
  /** Those of its shop. */
  readonly supplies: Supplies;
}

/** Whether a mode needs people, tools or materials. */
export function hasSupplies({ setupNeeds, runNeeds, uses }: Mode): boolean {
  return setupNeeds.length + runNeeds.length + uses.length > 0;
}

export function figuresOf(mode: Mode): Figures {
  const { timePerUnit, timePerLot, setup, setupCost, maxTime, size, minQuantity, pausable, isUnderWay, details } = mode;
  const figures = { timePerUnit, timePerLot, setup, setupCost, maxTime, size, minQuantity, pausable, isUnderWay };
  return details ? { ...figures, details } : figures;
}

export function modeWith(figures: Figures, step: Step, machine: Machine, supplies: Supplies): Mode {
  const { details, isUnderWay } = figures;
  const hasSetup = machine.kind === "single" && !isUnderWay;
  const setupNeeds = supplies.needsIn((hasSetup && details?.needs) || NONE, "setup");
  const runNeeds = supplies.needsIn(details?.needs ?? NONE, "run");
  return {
    step,
    machine,
    index: details?.index ?? 0,
    timePerUnit: figures.timePerUnit,
    timePerLot: figures.timePerLot,
    setup: figures.setup,
    setupCost: figures.setupCost,
    maxTime: figures.maxTime,
    size: figures.size,
    minQuantity: figures.minQuantity,
    pausable: figures.pausable,
    isUnderWay,
    details,
    costPerUnit: details?.costPerUnit ?? 0,
    costPerLot: details?.costPerLot ?? 0,
    setupNeeds,
    runNeeds,
    uses: supplies.usesIn((!isUnderWay && details?.uses) || NONE),
    setupCalendar: supplies.calendarFor(machine.calendar, setupNeeds),
    calendar: supplies.calendarFor(machine.calendar, runNeeds),
    supplies,
  };
}

/** The rest of a step that is under way in this mode. `remaining` is the working time that it is said to need. */
export function underWayIn(mode: Mode, remaining: number | undefined): Mode {
  return {
    ...mode,
    ...(remaining !== undefined && { timePerLot: remaining, timePerUnit: 0 }),
    setup: 0,
    setupCost: 0,
    isUnderWay: true,
    setupNeeds: NONE,
    uses: NONE,
    setupCalendar: mode.machine.calendar,
  };
}

/** The mode that a lot names, if its step has that on its machine. */
export function modeIn({ modesOn }: Step, lot: { machine: string; mode?: number }): Mode | undefined {
  return modesOn.get(lot.machine)?.[lot.mode ?? 0];
}

export function productionCost(mode: Mode, quantity: number): number {
  return mode.costPerLot + mode.costPerUnit * quantity;
}

export type Moment = "start" | "end";

/** min ≤ (toMoment of `to`) − (fromMoment of `from`) ≤ max */
export interface Lag extends Pick<LagSpec, "type" | "level" | "fromMachine" | "toMachine"> {
  readonly from: Step;
  readonly to: Step;
  readonly fromMoment: Moment;
  readonly toMoment: Moment;
  readonly min: number;
  readonly max: number;
}

export function finalStep(product: Product): Step {
  return product.steps[product.steps.length - 1];
}

export function runTime(mode: Mode, quantity: number): number {
  return mode.timePerLot + mode.timePerUnit * quantity;
}

/** Whether a lot makes and uses its units one by one, and not all at once. */
export function isSteady(mode: Mode): boolean {
  return mode.machine.kind === "single" && mode.timePerUnit > 0;
}

/** The setup time after a lot of the family `prepared`; undefined stands for no family or an unprepared machine. */
export function setupTime(mode: Mode, prepared: string | undefined): number {
  const { family } = mode.step;
  if (prepared === undefined || family === undefined || mode.isUnderWay) return mode.setup;
  return mode.machine.changeovers.get(prepared)?.get(family)?.time ?? (prepared === family ? 0 : mode.setup);
}

export function setupCost(mode: Mode, prepared: string | undefined): number {
  const { family } = mode.step;
  const forTime = setupTime(mode, prepared) * mode.machine.setupCostPerTime;
  if (prepared === undefined || family === undefined || mode.isUnderWay) return mode.setupCost + forTime;
  const listed = mode.machine.changeovers.get(prepared)?.get(family)?.cost;
  return (listed ?? (prepared === family ? 0 : mode.setupCost)) + forTime;
}
