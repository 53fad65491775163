import type { Machine } from "./machine.js";
import type { LagSpec } from "./scenario.js";

export interface Product {
  readonly id: string;
  readonly name: string;
  /** Every step comes after its inputs, so the final step is last. */
  readonly steps: readonly Step[];
  readonly stepById: ReadonlyMap<string, Step>;
  readonly lags: readonly Lag[];
}

export interface Step {
  /** Its position in the product's steps. */
  readonly index: number;
  readonly id: string;
  /** By machine id, in the shop's order of machines. */
  readonly modes: ReadonlyMap<string, Mode>;
  readonly inputs: readonly Input[];
  /** The inputs of other steps that this step supplies. */
  readonly outputs: readonly Input[];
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
}

/** How a step runs on one machine. */
export interface Mode {
  readonly step: Step;
  readonly machine: Machine;
  readonly timePerUnit: number;
  readonly timePerLot: number;
  readonly setup: number;
  readonly setupCost: number;
  /** 0 unless a lot may stay longer than it needs. */
  readonly maxTime: number;
  readonly size: number;
  readonly minQuantity: number;
  readonly pausable: boolean;
  /** Whether this is the rest of a step that an order's `progress` has under way. It needs no setup and no inputs. */
  readonly isUnderWay: boolean;
}

/** What a lot that has begun keeps of its mode when the plant is revised. Plain data. */
export type Figures = Omit<Mode, "step" | "machine">;

export function figuresOf({ step: _step, machine: _machine, ...figures }: Mode): Figures {
  return figures;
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
