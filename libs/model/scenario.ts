import { z } from "zod";
import { closedObject } from "./parse.js";
import { tableMappingSchema } from "./table-mapping.js";

export const SCENARIO_FORMAT = "shoptwin/scenario@1";
/** The id of the routing that a product's own steps are. */
export const MAIN_ROUTING = "main";
export const WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"] as const;
export const TERMS = [
  "makespan",
  "flowTime",
  "tardiness",
  "maxTardiness",
  "deviation",
  "dueDateCost",
  "holdingCost",
  "setupCost",
  "transportCost",
  "productionCost",
  "overtimeCost",
  "interestLoss",
] as const;
export type Term = (typeof TERMS)[number];

/** Beyond this, doubles no longer resolve the tolerance of 0.001 in sums of many values. */
export const LARGEST = 1e10;

export const idSchema = z.string().min(1).max(200);
const name = z.string().optional();
const amount = z.number().min(0).max(LARGEST);
const positive = z.number().positive().max(LARGEST);
const signed = z.number().min(-LARGEST).max(LARGEST);
const count = z.int().min(1).max(1e6);

export const timeSchema = z
  .union([amount, z.string()], {
    error: ({ input }) => (input === undefined ? "is missing" : "expected a number of clock units or an ISO 8601 time"),
  })
  .meta({ id: "time", description: "Clock units since the origin, or ISO 8601 text." });

const clock = closedObject({
  unit: z.enum(["second", "minute", "hour"]).default("minute"),
  origin: z.string().optional().describe("ISO 8601. Needed for calendars and for times given as text."),
  timeZone: z.string().default("UTC").describe("An IANA name such as Europe/Berlin."),
});

const timeOfDay = z.string().regex(/^(([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d)?|24:00(:00)?)$/, {
  error: ({ input }) => `expected a time of day such as "06:00", found ${JSON.stringify(input)}`,
});

// Logs and snapshots hold parsed scenarios and orders, so a key that is added here must be optional and have no default.

const shift = closedObject({
  days: z.array(z.enum(WEEKDAYS)).min(1),
  from: timeOfDay,
  to: timeOfDay,
  validFrom: z.string().optional().describe("The first date on which the shift starts."),
  validTo: z.string().optional().describe("The last date on which the shift starts."),
});

const span = { from: timeSchema, to: timeSchema };

const calendar = closedObject({
  id: idSchema,
  shifts: z.array(shift),
  closed: z.array(z.string()).optional().describe("Dates on which no shift starts."),
  extra: z.array(closedObject(span)).optional().describe("More working time, on closed days too."),
});

export const needSchema = closedObject({
  resource: idSchema.describe("A resource's id, or a skill."),
  amount: amount.default(1).describe("0.5 lets one person tend two machines."),
  during: z.enum(["setup", "run", "all"]).default("all"),
}).meta({ id: "need" });
const needs = z.array(needSchema).optional();

export const useSchema = closedObject({
  material: idSchema,
  perUnit: amount.default(0),
  perLot: amount.default(0),
}).meta({
  id: "use",
});
const uses = z.array(useSchema).optional();

const resource = closedObject({
  id: idSchema,
  name,
  kind: z.enum(["crew", "tool"]).default("crew"),
  count: amount.default(1),
  absent: z.array(closedObject({ ...span, count: positive.optional().describe("All by default.") })).optional(),
  skills: z.array(idSchema).optional(),
  calendar: idSchema.optional(),
});

export const materialSchema = closedObject({
  id: idSchema,
  name,
  stock: amount.default(0),
  receipts: z.array(closedObject({ at: timeSchema, quantity: amount })).optional(),
});

const offer = closedObject({
  id: idSchema,
  for: z.array(idSchema).min(1).describe("Ids of machines, workshops and crews."),
  ...span,
  cost: amount.describe("For all of it."),
  agreed: z.boolean().optional().describe("Whether it is bought already, so that every plan has it."),
});

const machine = closedObject({
  id: idSchema,
  name,
  kind: z.enum(["single", "shared", "batch"]).default("single"),
  calendar: idSchema.optional(),
  blocked: z
    .array(closedObject({ ...span, pauses: z.boolean().optional().describe("Whether it is just time off shift.") }))
    .optional(),
  efficiency: z.number().min(1e-3).max(1e3).optional().describe("Run times are divided by it. 1 by default."),
  capacity: positive.optional().describe("The most quantity × size that the machine holds at once."),
  minBusy: amount.optional(),
  maxBusy: amount.optional(),
  failures: closedObject({ mtbf: positive, mttr: amount }).optional(),
  changeovers: z
    .array(closedObject({ from: idSchema, to: idSchema, time: amount.optional(), cost: amount.optional() }))
    .optional(),
  setupCostPerTime: amount.default(0),
  needs,
  forbidden: z.array(z.array(idSchema).min(1)).optional().describe("Sets of families that may not all be present."),
});

const route = closedObject({
  from: idSchema,
  to: idSchema,
  product: idSchema.optional(),
  time: amount.optional(),
  costPerTrip: amount.optional(),
  costPerUnit: amount.optional(),
  minQuantity: amount.optional(),
  maxQuantity: amount.optional().describe("0 closes the route."),
});

export const modeSchema = closedObject({
  name,
  timePerUnit: amount.default(0),
  timePerLot: amount.default(0),
  setup: amount.default(0),
  setupCost: amount.default(0),
  maxTime: amount.optional().describe("How long a lot may stay in a batch machine to fit a load."),
  size: amount.optional(),
  minQuantity: amount.optional(),
  costPerUnit: amount.optional(),
  costPerLot: amount.optional(),
  needs,
  uses,
}).meta({ id: "mode" });

const step = closedObject({
  id: idSchema,
  name,
  machines: z
    .record(z.string(), z.union([modeSchema, z.array(modeSchema).min(1)]))
    .describe("How the step runs, by machine or workshop id: in one way, or in one of several."),
  inputs: z
    .array(
      closedObject({
        step: idSchema,
        ratio: positive.default(1),
        transferLots: count.default(1),
        buffer: amount.optional().describe("The most units that may wait for one lot. 0 asks for supply just in time."),
      }),
    )
    .optional(),
  lots: closedObject({
    min: count.default(1),
    max: count.optional(),
    perMachine: count.default(1),
    minQuantity: amount.default(1),
  }).prefault({}),
  divisible: z.boolean().default(false),
  pausable: z.boolean().optional(),
  family: idSchema.optional(),
  size: amount.default(1),
  holdingCost: amount.default(0),
  conditions: z.record(z.string(), z.tuple([signed, signed])).optional(),
  yield: z.number().min(1e-3).max(1).optional().describe("The share of good units. 1 by default."),
  needs,
  uses,
});

const lag = closedObject({
  from: idSchema,
  to: idSchema,
  type: z.enum(["start-start", "start-end", "end-start", "end-end"]),
  min: signed.optional(),
  max: signed.optional(),
  level: z.enum(["flow", "step"]).default("flow"),
  fromMachine: idSchema.optional(),
  toMachine: idSchema.optional(),
});

const routing = closedObject({ id: idSchema, steps: z.array(step).min(1), lags: z.array(lag).optional() });

const product = closedObject({
  id: idSchema,
  name,
  steps: routing.shape.steps,
  lags: routing.shape.lags,
  alternatives: z.array(routing).optional().describe('Other ways to make it. Its own steps are the routing "main".'),
});

const progress = closedObject({
  step: idSchema,
  good: amount.optional().describe("The good units that are made already."),
  machine: idSchema.optional().describe("The machine on which the step is under way."),
  remaining: amount.optional().describe("The working time that it still needs there."),
});

export const orderSchema = closedObject({
  id: idSchema,
  product: idSchema.optional().describe("Only a label if the order has steps of its own."),
  quantity: positive,
  arrival: timeSchema.optional(),
  release: timeSchema.optional(),
  due: timeSchema.optional(),
  deadline: timeSchema.optional(),
  weight: amount.optional(),
  lateCostPerTime: amount.optional(),
  earlyCostPerTime: amount.optional(),
  lateFee: amount.optional(),
  earlyFee: amount.optional(),
  revenue: amount.optional().describe("What the order brings in when it is complete."),
  steps: z.array(step).min(1).optional().describe("A routing of its own, in place of its product's."),
  lags: z.array(lag).optional(),
  routing: idSchema
    .optional()
    .describe("The one of its product's routings that it takes. By default the plan chooses."),
  after: z
    .array(closedObject({ order: idSchema, step: idSchema.optional() }))
    .optional()
    .describe("Orders that must be complete before this one, or the given step of it, runs."),
  progress: z.array(progress).optional(),
  labels: z.record(z.string(), z.string()).optional().describe("Shown, searched and exported, but never planned by."),
});

const byTerm = closedObject(
  Object.fromEntries(TERMS.map((term) => [term, z.number().min(0).optional()])) as Record<
    Term,
    z.ZodOptional<z.ZodNumber>
  >,
);

const demand = closedObject({
  meanInterarrival: positive,
  products: z
    .array(
      closedObject({ product: idSchema, share: positive, quantity: z.tuple([positive, positive]), leadTime: amount }),
    )
    .min(1),
});

const calibration = closedObject({
  orders: count.describe("The completed orders that it rests on."),
  offset: positive.describe("The usual time to go. It is added to real and forecast times, and is their unit."),
  factor: positive.describe("The real time to go is this, times the forecast one to the given power."),
  power: z.number().positive().max(10),
  spread: z.number().min(0).max(10).describe("The standard deviation of its logarithm."),
});

export const scenarioSchema = closedObject({
  $schema: z.string().optional(),
  format: z.literal(SCENARIO_FORMAT),
  id: idSchema,
  name,
  clock: clock.prefault({}),
  calendars: z.array(calendar).optional(),
  workshops: z.array(closedObject({ id: idSchema, name, machines: z.array(machine).min(1) })).min(1),
  transport: closedObject({
    defaultTime: amount.default(0),
    vehicles: count.optional(),
    routes: z.array(route).optional(),
  }).prefault({}),
  resources: z.array(resource).optional().describe("Crews and tools."),
  materials: z.array(materialSchema).optional(),
  overtime: z.array(offer).optional().describe("Working time that a plan may buy."),
  products: z.array(product).default([]),
  orders: z.array(orderSchema).optional(),
  objective: byTerm.default({ makespan: 1 }).describe("Weights by term."),
  limits: closedObject({ ...byTerm.shape, interestLoss: z.number().optional() })
    .optional()
    .describe("Upper bounds by term."),
  interest: amount.optional().describe("A year's rate, such as 0.08."),
  rolling: closedObject({
    frozen: amount.optional(),
    horizon: positive.optional(),
    interval: positive.optional(),
    stability: amount.optional(),
  }).optional(),
  simulation: closedObject({
    seed: z.int().default(1),
    runTimeCv: amount.default(0),
    transportCv: amount.default(0),
    demand: demand.optional(),
    calibration: calibration.optional().describe("How far past forecasts were off. `shoptwin learn` writes it."),
  }).prefault({}),
  tables: tableMappingSchema.optional().describe("How this plant's tables are read."),
});

/** A scenario as users write it. They may leave `products` out, but programs rely on our scenarios having the list. */
export type ScenarioInput = z.input<typeof scenarioSchema> & { products: z.input<typeof product>[] };
/** A scenario of the right shape, with defaults filled in. Plain data. */
export type Scenario = z.output<typeof scenarioSchema>;
export type CalendarSpec = z.output<typeof calendar>;
export type MachineSpec = z.output<typeof machine>;
export type ResourceSpec = z.output<typeof resource>;
export type MaterialSpec = z.output<typeof materialSchema>;
export type OfferSpec = z.output<typeof offer>;
export type NeedSpec = z.output<typeof needSchema>;
export type UseSpec = z.output<typeof useSchema>;
export type ModeSpec = z.output<typeof modeSchema>;
export type ProductSpec = z.output<typeof product>;
export type RoutingSpec = z.output<typeof routing>;
export type StepSpec = z.output<typeof step>;
export type LagSpec = z.output<typeof lag>;
export type ProgressSpec = z.output<typeof progress>;
export type OrderSpec = z.output<typeof orderSchema>;
export type Calibration = z.output<typeof calibration>;
export type DemandSpec = z.output<typeof demand>;

/** The modes that a step lists for one machine or workshop. */
export function listOf<Spec>(modes: Spec | Spec[]): Spec[] {
  return Array.isArray(modes) ? modes : [modes];
}

export function scenarioJsonSchema(): object {
  return { title: "shoptwin scenario", ...z.toJSONSchema(scenarioSchema, { io: "input" }) };
}
