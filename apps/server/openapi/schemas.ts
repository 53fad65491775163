import { dataSchemas } from "#model/events";
import { PLAN_FORMAT } from "#model/plan";
import { modeSchema, needSchema, orderSchema, scenarioSchema, TERMS, timeSchema, useSchema } from "#model/scenario";
import { MACHINE_STATES } from "#simulation/state";
import { ADOPTION_STATUSES } from "#twin/adoption/adoption";
import { MEASURE_KINDS } from "#twin/remedies/measures";
import { REMEDY_VERDICTS } from "#twin/remedies/remedy";
import { PERIODS } from "#twin/views/load";
import { changesSchema, settingsSchema } from "#twin/what-if/changes";
import { VERDICTS } from "#twin/what-if/verdict";
import { STAGES } from "#twin/state";
import { z } from "zod";
import { importSchema } from "../http/table-requests.js";
import { LIMITS } from "../security/limits.js";
import { MAX_SPEED } from "../settings.js";
import { acceptanceSchema, lateOrderSchema } from "../uploads/bodies.js";

// Requests are described by the schemas that check them. Answers may gain keys, so their objects are open.

const { array, boolean, int, looseObject: object, number, string } = z;
const time = number().describe("In clock units since the plant's origin");
const maybe = number().nullable();
const interval = object({ from: time, to: time });
const byTerm = (value: z.ZodType): z.ZodType => object(Object.fromEntries(TERMS.map((term) => [term, value])));

const columnOffer = object({
  table: string(),
  headers: array(object({ header: string(), meaning: string().optional(), samples: array(string()) })),
  meanings: array(string()),
  required: array(string()),
});
const Fault = object({
  file: string(),
  sheet: string().optional(),
  row: int().optional(),
  column: z.union([string(), int()]).optional(),
  cell: string().optional(),
  message: string(),
  order: string().optional(),
  columns: columnOffer.optional(),
  sheets: object({ table: string(), names: array(string()) }).optional(),
});

const Event = z.union(
  Object.entries(dataSchemas).map(([type, data]) =>
    object({
      specversion: z.literal("1.0"),
      id: string(),
      source: string(),
      type: z.literal(`shoptwin.${type}`),
      time: string().optional().describe("When it happened, in RFC 3339"),
      data: data.optional(),
      data_base64: string().optional().describe("The JSON of data, in its place"),
    }),
  ),
);
const Plant = object({
  id: string(),
  name: string(),
  mode: z.enum(["simulate", "shadow"]),
  speed: number(),
  seq: int(),
  time,
});
const Lot = object({
  id: string(),
  order: string(),
  step: string(),
  machine: string(),
  mode: int().optional().describe("Its place among its step's modes on the machine; 0 by default"),
  quantity: number(),
  setupStart: time,
  start: time,
  end: time,
  phase: z.enum(["unassigned", "planned", "setup", "running", "finished"]),
  scrap: number().optional(),
  name: string().optional().describe("The floor's name for it"),
  totals: object({ good: number(), scrap: number() }).optional().describe("What the floor has counted, across pauses"),
  paused: boolean().optional(),
  assumed: boolean().optional().describe("Nobody reported its end"),
  startAssumed: boolean().optional(),
});
const transfer = { quantity: number(), depart: time, arrive: time };
const Flow = object({ from: string(), to: string(), quantity: number(), transfers: array(object(transfer)) });
const staffing = array(interval.extend({ lot: string(), need: string(), resource: string(), amount: number() }));
const resourceKind = z.enum(["crew", "tool"]);
const Material = object({
  id: string(),
  name: string(),
  stock: number().describe("What is there now"),
  countedAt: time.nullable(),
  receipts: array(object({ at: time, quantity: number() })).describe("Those still to come"),
});
const Machine = object({
  id: string(),
  name: string(),
  workshop: string(),
  kind: z.enum(["single", "shared", "batch"]),
  capacity: maybe,
  state: z.enum(MACHINE_STATES),
  since: time,
  lots: array(Lot),
  load: number(),
  expectedBack: time.nullable(),
});
const ordered = {
  id: string(),
  product: string(),
  quantity: number(),
  due: time.optional(),
  deadline: time.optional(),
};
const Order = object({
  ...ordered,
  status: z.enum(["new", "planned", "in-progress", "completed", "cancelled"]),
  completion: time.nullable(),
  netPresentValue: number().optional().describe("While it is open and planned, given interest or a revenue"),
  closed: boolean().optional().describe("It was closed as it stood"),
  setAside: string().optional().describe("Why it is in no plan"),
  hasOwnSteps: z.literal(true).optional().describe("It follows steps of its own, and not its product's"),
  routingId: string().optional().describe("The one of its product's routings that it is on"),
  fixedRouting: string().optional().describe("The one that it was told to take"),
});
const shopKpis = {
  ordersCompleted: int(),
  ordersCancelled: int(),
  onTimeShare: maybe,
  meanTardiness: maybe,
  meanFlowTime: maybe,
  workInProgress: int(),
  meanWorkInProgress: maybe,
  replans: int(),
  planStability: maybe,
  changedSoonShare: maybe.describe("Of the next eight hours' lots, those that a replan changes"),
};
const booked = object({
  bookings: int(),
  setup: number(),
  run: number(),
  down: number(),
  good: number(),
  scrap: number(),
});
const Kpis = object({
  ...shopKpis,
  machines: array(
    object({ id: string(), utilisation: maybe, availability: maybe, failures: int(), booked: booked.optional() }),
  ),
  crews: array(
    object({
      id: string(),
      kind: resourceKind,
      present: number(),
      busy: number(),
      busyOtherwise: number(),
      utilisation: maybe,
    }),
  ).describe("By skill"),
  overtimeCost: number().optional().describe("Of the overtime that has begun"),
});
const contribution = { gain: number(), improvements: int() };
const planSummary = {
  status: z.enum(["optimal", "feasible"]),
  objective: number(),
  bound: maybe,
  terms: byTerm(number()),
  contributions: object({
    start: number(),
    search: object(contribution).optional(),
    milp: object({ ...contribution, models: int() }).optional(),
  })
    .optional()
    .describe("The objective that the planner started from, and how far each method lowered it"),
  at: time,
  frozenUntil: time,
};
const Impact = object({
  summary: string(),
  lots: array(
    object({
      lot: string(),
      order: string(),
      step: string(),
      machine: string(),
      at: time,
      kind: z.enum(["machine", "mode", "quantity", "turn", "dropped"]),
      to: object({ machine: string(), at: time }).optional(),
      text: string(),
    }),
  ),
  added: int(),
  soon: object({ lots: int(), changed: int() }).describe("Of the lots that were due in the next eight hours"),
  machines: array(object({ id: string(), changed: int(), added: int(), from: time })),
  orders: array(
    object({ id: string(), before: maybe, after: maybe, due: maybe, becomes: z.enum(["late", "on-time"]).optional() }),
  ),
}).describe("Why the last replan came, and what it changed for whom");
const Estimate = object({ mean: number(), low: maybe, high: maybe }).describe(
  "With its 95 % interval, which one run does not give",
);
const Comparison = object({ baseline: Estimate, variant: Estimate, difference: Estimate });
const prospect = object({ onTime: number(), p50: time, p90: time }).nullable();
const WhatIf = object({
  id: string(),
  name: string().optional(),
  createdAt: string(),
  status: z.enum(["running", "done", "cancelled", "failed"]),
  from: time,
  progress: object({ done: int(), runs: int() }),
  error: string().optional(),
  report: object({
    verdict: z.enum(VERDICTS).describe("By the objective"),
    conclusion: string(),
    runs: int(),
    objective: Comparison,
    lateOrders: Comparison.optional(),
    timeLate: Comparison.optional(),
    money: Comparison.optional(),
    terms: byTerm(Comparison),
    orders: array(object({ id: string(), baseline: prospect, variant: prospect })),
  }).optional(),
});
const delays = array(object({ id: string(), before: time, after: time, delay: number(), becomesLate: boolean() }));
const outlook = object({ id: string(), due: time, completion: time, onTime: number(), p90: time });
const bareEvents = array(object({ type: string(), data: object({}) }));
const ids = array(string());
const synced = {
  created: ids,
  changed: ids,
  cancelled: ids,
  closed: ids,
  unchanged: ids,
  missing: ids,
  refused: array(Fault),
};
const effects = array(object({ id: string(), due: time.nullable(), before: time.nullable(), after: time.nullable() }));
const updated = {
  changes: array(string()),
  notes: array(string()),
  effects: effects.optional(),
};
const service = z.enum(["up", "down"]);

/** By the names that they have in the description. */
export const SCHEMAS = {
  Time: timeSchema,
  Mode: modeSchema,
  Need: needSchema,
  Use: useSchema,
  Scenario: scenarioSchema,
  Event,
  Events: z.union([Event, array(Event).max(LIMITS.events)]),
  Speed: z.strictObject({ speed: number().min(0).max(MAX_SPEED).describe("Plant seconds for each real second") }),
  Changes: z.strictObject({ ...changesSchema.shape, ...settingsSchema.shape }),
  Enquiry: orderSchema.partial({ id: true }),
  Problem: object({
    title: string(),
    status: int(),
    detail: string(),
    field: string().optional(),
    errors: array(Fault).optional(),
  }),
  Health: object({
    status: z.enum(["ok", "degraded"]),
    planning: z.literal("failing").optional(),
    detail: string().optional(),
    database: service,
    broker: service.optional(),
  }),
  Plant,
  Plants: array(Plant),
  Retired: object({ id: string(), seq: int(), time: number(), replayAs: string() }),
  Receipt: object({ accepted: int(), duplicates: int() }),
  OrdersReceipt: object({ accepted: int(), duplicates: int(), notes: array(string()) }),
  OrderBook: array(
    orderSchema.partial({ quantity: true }).extend({ status: z.enum(["open", "cancelled", "closed"]).optional() }),
  ),
  Synced: object({ ...synced, ...updated }),
  Revised: object({ ...updated, orders: object(synced).optional() }),
  BookingsTaken: object({
    ...updated,
    accepted: int(),
    duplicates: int(),
    corrected: int().describe("Of the accepted: those that end an open booking, or correct its counts"),
    created: array(string()).describe("The orders that were added"),
    completed: array(string()),
    refused: array(Fault),
  }),
  StandardTimes: object({
    measured: int(),
    judged: int(),
    differences: array(
      object({
        product: string(),
        routing: string().optional(),
        step: string(),
        machine: string(),
        figure: z.enum(["timePerUnit", "timePerLot", "setup"]),
        given: number(),
        found: number(),
        bookings: int(),
        lots: int(),
      }),
    ),
    revision: object({}).describe("The data of a plant.revised event that corrects them all"),
  }),
  Reports: array(
    object({
      source: string(),
      id: string(),
      kind: z.enum(["started", "progressed", "paused", "finished", "failed", "repaired"]),
      machine: string(),
      at: time,
      order: string().optional(),
      step: string().optional(),
      good: number().optional(),
      scrap: number().optional(),
      retracted: boolean().optional(),
    }),
  ),
  Files: importSchema,
  Imported: object({ scenario: scenarioSchema, notes: array(string()), columns: array(columnOffer) }),
  Clock: object({ speed: number(), time }),
  Log: object({
    events: array(
      object({
        seq: int(),
        time,
        type: string(),
        data: object({}),
        source: string().optional(),
        id: string().optional(),
      }),
    ),
    next: int().nullable().describe("The `after` of the next page; null on the last"),
  }),
  Lot,
  Flow,
  Machine,
  Material,
  Order,
  Kpis,
  State: Plant.extend({
    startsIn: number().optional().describe("How far a shadow's origin is still ahead"),
    machines: array(Machine),
    resources: array(
      object({
        id: string(),
        name: string(),
        kind: resourceKind,
        count: number(),
        skills: array(string()),
        present: number(),
      }),
    ),
    materials: array(Material),
    overtime: array(
      interval.extend({
        id: string(),
        for: ids,
        workers: ids.describe("Machines and crews"),
        cost: number(),
        status: z.enum(["offered", "planned", "fixed", "lapsed"]).describe("Planned and fixed ones are bought"),
      }),
    ),
    orders: array(Order),
    transfers: array(object({ from: string(), to: string(), fromMachine: string(), toMachine: string(), ...transfer })),
    alerts: array(object({ id: string(), kind: string(), subject: string(), message: string(), since: time })),
    pins: array(object({ lot: string() })),
    plan: object({
      ...planSummary,
      summary: string().optional().describe("Why it came, and what it changed"),
      stage: z.enum(STAGES).optional().describe("How far the search has got"),
    }).nullable(),
    kpis: Kpis,
  }),
  Plan: object({
    format: z.literal(PLAN_FORMAT),
    ...planSummary,
    seq: int(),
    reasons: array(string()),
    impact: Impact.optional(),
    lots: array(Lot),
    flows: array(Flow),
    staffing: staffing.optional(),
    overtime: ids.optional().describe("The offers that it buys"),
    routings: z.record(string(), string()).optional().describe("By order, where its product has alternatives"),
    orders: array(object(ordered)),
  }),
  Schedule: interval.extend({
    seq: int(),
    time,
    frozenUntil: time,
    lots: array(Lot),
    flows: array(Flow),
    machines: array(
      object({
        id: string(),
        offShift: array(interval),
        blocked: array(interval),
        pausing: array(interval),
        down: array(interval),
        overtime: array(interval),
      }),
    ),
    resources: array(
      object({ id: string(), offShift: array(interval), absent: array(interval.extend({ count: number() })) }),
    ),
    staffing,
  }),
  Preview: object({ effects }),
  Load: object({
    seq: int(),
    time,
    by: z.enum(PERIODS),
    periods: array(interval),
    workshops: array(
      object({ id: string(), name: string(), machines: ids, capacity: array(number()), load: array(number()) }),
    ),
    orders: array(object({ id: string(), load: array(number()) }))
      .optional()
      .describe("Their parts of the load that `of` names"),
    skills: array(
      object({
        id: string(),
        name: string(),
        kind: resourceKind,
        resources: ids,
        capacity: array(number()).describe("For each period, added up over those who have the skill"),
        load: array(number()),
        otherLoad: array(number()).describe("Under other skills that nobody else has"),
      }),
    ),
  }),
  Stock: object({
    seq: int(),
    time,
    materials: array(
      Material.extend({
        movements: array(
          object({ at: time, change: number(), stock: number(), order: string().optional(), lot: string().optional() }),
        ),
      }),
    ),
    shortages: array(
      object({
        material: string(),
        lacking: number().describe("Beyond all stock and receipts"),
        orders: array(object({ id: string(), quantity: number(), until: time.nullable() })),
      }),
    ),
  }),
  OrderDetail: Order.extend({
    steps: array(
      object({ id: string(), inputs: array(string()), machines: array(string()), done: number(), wanted: number() }),
    ),
    routing: orderSchema.shape.steps.unwrap(),
    routings: array(object({ id: string(), isOpen: boolean(), steps: array(object({ id: string(), machines: ids })) }))
      .optional()
      .describe(
        "Those of an open order's product, if it has alternatives, and whether the order can still be given each",
      ),
    lots: array(Lot),
    flows: array(Flow),
    staffing,
    explanation: interval
      .extend({
        parts: z.record(string(), number()),
        waits: array(object({ machine: string(), time: number() })),
        lacks: array(object({ kind: z.enum(["crew", "tool", "material"]), id: string(), time: number(), until: time })),
        stretches: array(interval.extend({ cause: string(), lot: string(), step: string(), machine: string() })),
      })
      .nullable(),
  }),
  Bottlenecks: array(
    object({ machine: string(), workshop: string(), backlog: number(), waiting: number(), utilisation: maybe }),
  ),
  KpiSeries: array(object({ time, ...shopKpis, utilisation: maybe })),
  Estimate,
  Comparison,
  WhatIf,
  WhatIfs: array(WhatIf),
  Quote: object({
    id: string().describe("For its adoption"),
    order: string(),
    completion: time,
    p50: time,
    p90: time,
    onTime: maybe,
    runs: int(),
    routing: string().optional().describe("The one that it would take, if its product has alternatives"),
    delays,
    overtime: array(object({ id: string(), cost: number() })).describe("What it would buy"),
  }),
  LateOrder: lateOrderSchema,
  Remedies: object({
    verdict: z.enum(REMEDY_VERDICTS),
    conclusion: string(),
    orders: array(outlook).describe("The late orders as things stand"),
    remedies: array(
      object({
        id: string(),
        actions: array(string()),
        measures: array(object({ kind: z.enum(MEASURE_KINDS) })),
        orders: array(outlook.extend({ before: time, promised: maybe })),
        cost: maybe.describe("null if a measure has no known price"),
        delays,
        events: bareEvents,
      }),
    ),
  }),
  Acceptance: acceptanceSchema,
  Adoption: object({
    status: z.enum(ADOPTION_STATUSES),
    changes: array(string()),
    events: bareEvents,
    promises: array(object({ order: string(), promised: time, completion: time })),
    effects: array(object({ id: string(), due: maybe, before: maybe, after: maybe })),
  }),
};

export type SchemaName = keyof typeof SCHEMAS;
