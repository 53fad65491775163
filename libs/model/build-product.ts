import { byId, lookUp, sum } from "./collections.js";
import { InputError, requireUniqueIds, resolveId, type Path } from "./input-error.js";
import type { Machine } from "./machine.js";
import {
  modeWith,
  type Figures,
  type Input,
  type Lag,
  type Mode,
  type Moment,
  type Product,
  type Step,
} from "./product.js";
import {
  listOf,
  MAIN_ROUTING,
  type LagSpec,
  type ModeSpec,
  type ProductSpec,
  type RoutingSpec,
  type StepSpec,
} from "./scenario.js";
import type { Supplies } from "./supplies.js";

/** The machines that each machine or workshop id stands for. */
export type Places = ReadonlyMap<string, readonly Machine[]>;

interface OpenStep extends Step {
  inputs: Input[];
  outputs: Input[];
  feedsBuffer: boolean;
  perProduct: number;
  allowsForScrap: boolean;
}

export function buildProduct(spec: ProductSpec, places: Places, supplies: Supplies, path: Path): Product {
  const { id, name = id } = spec;
  const main = buildRouting(spec, places, supplies, path);
  if (!spec.alternatives) return { id, name, routing: MAIN_ROUTING, alternatives: NO_ALTERNATIVES, ...main };
  requireUniqueIds(spec.alternatives, [...path, "alternatives"]);
  const alternatives = spec.alternatives.map((own, at): Product => {
    const place = [...path, "alternatives", at];
    if (own.id === MAIN_ROUTING)
      throw new InputError([...place, "id"], `"${MAIN_ROUTING}" stands for the product's own steps; take another id`);
    return { id, name, routing: own.id, alternatives: NO_ALTERNATIVES, ...buildRouting(own, places, supplies, place) };
  });
  return { id, name, routing: MAIN_ROUTING, alternatives, ...main };
}

const NO_ALTERNATIVES: readonly Product[] = [];

function buildRouting(
  spec: RoutingSpec,
  places: Places,
  supplies: Supplies,
  path: Path,
): Pick<Product, "steps" | "stepById" | "lags"> {
  requireUniqueIds(spec.steps, [...path, "steps"]);
  const sorted = inputsFirst(spec.steps, [...path, "steps"]);
  const steps = sorted.map((at, index) => buildStep(spec.steps[at], index, places, supplies, [...path, "steps", at]));
  const stepById = byId(steps);
  steps.forEach((to, index) => {
    for (const { step, ratio, transferLots, buffer = Infinity } of spec.steps[sorted[index]].inputs ?? []) {
      const from = lookUp(stepById, step);
      const input = { from, to, ratio, transferLots, buffer };
      to.inputs.push(input);
      from.outputs.push(input);
      from.feedsBuffer ||= buffer < Infinity;
    }
  });
  // A list that has grown has room for many more entries, and a copy has none. In a large shop that is much memory.
  for (const step of steps) [step.inputs, step.outputs] = [step.inputs.slice(), step.outputs.slice()];
  const finals = steps.filter(({ outputs }) => outputs.length === 0);
  if (finals.length > 1) {
    const names = finals.map(({ id }) => `"${id}"`).join(", ");
    throw new InputError([...path, "steps"], `needs exactly one final step, but nothing uses ${names} as an input`);
  }
  for (const step of steps.toReversed().slice(1)) {
    step.perProduct = sum(step.outputs, ({ to, ratio }) => ratio * to.perProduct) / step.yield;
    step.allowsForScrap ||= step.outputs.some(({ to }) => to.allowsForScrap);
  }
  const lags = (spec.lags ?? []).map((lag, index) => buildLag(lag, stepById, places, [...path, "lags", index]));
  return { steps, stepById, lags };
}

/** The steps' positions, each after those of its inputs. */
function inputsFirst(steps: readonly StepSpec[], path: Path): number[] {
  const positions = new Map(steps.map(({ id }, position) => [id, position]));
  const inputs = steps.map(({ inputs = [] }, position) =>
    inputs.map(({ step }, index) => {
      const at = [...path, position, "inputs", index, "step"];
      if (inputs.findIndex((other) => other.step === step) < index) {
        throw new InputError(at, `the input "${step}" is listed twice`);
      }
      return resolveId(positions, "step", step, at);
    }),
  );
  const sorted = new Set<number>();
  for (let root = 0; root < steps.length; root++) {
    for (const trail = [root]; trail.length > 0;) {
      const position = trail[trail.length - 1];
      const open = inputs[position].find((input) => !sorted.has(input));
      if (open === undefined) {
        sorted.add(position);
        trail.pop();
      } else if (trail.includes(open)) {
        const cycle = [...trail.slice(trail.indexOf(open)), open].map((member) => `"${steps[member].id}"`);
        throw new InputError([...path, open, "inputs"], `the steps form a cycle: ${cycle.join(" needs ")}`);
      } else trail.push(open);
    }
  }
  return [...sorted];
}

function buildStep(spec: StepSpec, index: number, places: Places, supplies: Supplies, path: Path): OpenStep {
  const { min, max = min, perMachine } = spec.lots;
  if (max < min) throw new InputError([...path, "lots", "max"], `${max} is less than min ${min}`);
  const conditions = spec.conditions ? new Map(Object.entries(spec.conditions)) : NO_CONDITIONS;
  for (const [name, [low, high]] of conditions) {
    if (low > high) throw new InputError([...path, "conditions", name], `the range runs from ${low} down to ${high}`);
  }
  const modes: Mode[] = [];
  const modesOn = new Map<string, Mode[]>();
  const good = spec.yield ?? 1;
  const step: OpenStep = {
    index,
    id: spec.id,
    modes,
    modesOn,
    inputs: [],
    outputs: [],
    feedsBuffer: false,
    perProduct: 1 / good,
    yield: good,
    allowsForScrap: good < 1,
    lots: { min, max, perMachine },
    divisible: spec.divisible,
    family: spec.family,
    holdingCost: spec.holdingCost,
    conditions,
  };
  const entries = new Map(Object.entries(spec.machines));
  if (entries.size === 0) throw new InputError([...path, "machines"], "needs at least one machine or workshop");
  const machines = [...entries.keys()].flatMap((place) =>
    resolveId(places, "machine or workshop", place, [...path, "machines", place]),
  );
  supplies.require(spec, path);
  for (const [place, given] of entries)
    listOf(given).forEach((own, at) =>
      supplies.require(own, [...path, "machines", place, ...(Array.isArray(given) ? [at] : [])]),
    );
  for (const machine of new Set(machines.sort((a, b) => a.index - b.index))) {
    const own = listOf(entries.get(machine.id) ?? lookUp(entries, machine.workshop)).map((given, at) =>
      modeWith(figuresIn(spec, given, at, machine), step, machine, supplies),
    );
    modesOn.set(machine.id, own);
    modes.push(...own);
  }
  return step;
}

function figuresIn(step: StepSpec, given: ModeSpec, index: number, machine: Machine): Figures {
  const single = machine.kind === "single";
  const { name, costPerUnit = 0, costPerLot = 0 } = given;
  const needs = machine.needs.concat(step.needs ?? [], given.needs ?? []);
  const uses = (step.uses ?? []).concat(given.uses ?? []);
  const isPlain = name === undefined && index + costPerUnit + costPerLot + needs.length + uses.length === 0;
  return {
    timePerUnit: given.timePerUnit / machine.efficiency,
    timePerLot: given.timePerLot / machine.efficiency,
    setup: single ? given.setup : 0,
    setupCost: single ? given.setupCost : 0,
    maxTime: machine.kind === "batch" ? (given.maxTime ?? 0) : 0,
    size: given.size ?? step.size,
    minQuantity: given.minQuantity ?? step.lots.minQuantity,
    pausable: step.pausable ?? single,
    isUnderWay: false,
    details: isPlain ? undefined : { index, name, costPerUnit, costPerLot, needs, uses },
  };
}

const NO_CONDITIONS: Step["conditions"] = new Map();

function buildLag(spec: LagSpec, steps: ReadonlyMap<string, Step>, places: Places, path: Path): Lag {
  const { type, level, fromMachine, toMachine, min = -Infinity, max = Infinity } = spec;
  const from = resolveId(steps, "step", spec.from, [...path, "from"]);
  const to = resolveId(steps, "step", spec.to, [...path, "to"]);
  if (min > max) throw new InputError([...path, "max"], `${max} is less than min ${min}`);
  if (level === "flow" && !to.inputs.some((input) => input.from === from)) {
    const reason = `"${from.id}" is not an input of "${to.id}"; for a lag between any two steps, set level to "step"`;
    throw new InputError([...path, "from"], reason);
  }
  for (const [key, place] of Object.entries({ fromMachine, toMachine })) {
    if (place === undefined) continue;
    if (level === "step") throw new InputError([...path, key], 'applies only to lags at level "flow"');
    resolveId(places, "machine or workshop", place, [...path, key]);
  }
  const [fromMoment, toMoment] = type.split("-") as Moment[];
  return { from, to, type, fromMoment, toMoment, min, max, level, fromMachine, toMachine };
}
