import { DATE_ORDERS, DECIMAL_MARKS } from "#model/table-mapping";
import { MISSING_RULES } from "#twin/book/sync";
import { PERIODS } from "#twin/views/load";
import { XLSX } from "../http/table-requests.js";
import type { SchemaName } from "./schemas.js";

/** JSON of a named schema, or anything of a media type. */
export type Content = SchemaName | `${string}/${string}`;

export interface Route {
  operationId: string;
  summary: string;
  query?: (keyof typeof QUERY)[];
  body?: Content | Content[];
  answers: Record<number, Content>;
}

export const QUERY = {
  at: { type: "string", description: "A past plant time, in clock units or ISO 8601; now by default" },
  after: { type: "integer", description: "The last seq already read; 0 by default" },
  mode: { type: "string", enum: ["simulate", "shadow"], description: "Of a new plant; the server's by default" },
  dryRun: { type: "boolean", description: "Only tells what would change" },
  effects: { type: "boolean", description: "With dryRun: also what that does to the orders' completions" },
  partial: { type: "boolean", description: "Takes the good rows, and lists the others as refused" },
  missing: { type: "string", enum: MISSING_RULES, description: "What becomes of open orders that are not listed" },
  orders: { type: "string", enum: MISSING_RULES, description: "Takes the file's orders too, with this as `missing`" },
  unknown: { type: "string", enum: ["add", "ignore"], description: "Whether to add the orders that the plant lacks" },
  order: { type: "string", description: "Only those of this order" },
  machine: { type: "string", description: "Only those of this machine" },
  by: { type: "string", enum: PERIODS, description: "The length of a period; a day by default" },
  of: { type: "string", description: "A workshop or skill whose load is to be given by order" },
  before: { type: "integer", description: "Reads backwards, the latest first, from below this seq" },
  until: { type: "string", description: "Reads backwards, the latest first, from this plant time" },
  type: { type: "array", items: { type: "string" }, description: "Only entries of these types" },
  limit: { type: "integer", description: "The most entries in the answer" },
  points: { type: "integer", description: "100 by default, 1000 at most" },
  dateOrder: { type: "string", enum: DATE_ORDERS, description: "Settles dates such as 03/04/2027" },
  decimal: { type: "string", enum: DECIMAL_MARKS, description: "The table's decimal mark" },
  encoding: { type: "string", description: "For text that is neither Unicode nor Windows-1252" },
  column: { type: "array", items: { type: "string" }, description: "Headers of your own, each as due=Ship by" },
  table: { type: "array", items: { type: "string" }, description: "The workbook's sheet, as orders=Backlog" },
  mapping: { type: "string", description: "What the headers mean: the key `tables` of a scenario, as JSON" },
};

const NOTATION = ["dateOrder", "decimal", "encoding", "column", "table", "mapping"] as const;
const PLANT = "/api/plants/{id}";
const view = (operationId: string, summary: string, content: Content): Route => ({
  operationId,
  summary,
  query: ["at"],
  answers: { 200: content },
});

const adoption = (operationId: string, summary: string): Route => ({
  operationId,
  summary: `${summary}: once, and not at all if it no longer fits`,
  query: ["dryRun"],
  answers: { 200: "Adoption" },
});

/** Generated clients take their method names from the operation ids, so these never change. */
export const ROUTES: Record<string, Route> = {
  "GET /health": {
    operationId: "getHealth",
    summary: "Whether the server can do its work",
    answers: { 200: "Health" },
  },
  "GET /metrics": { operationId: "getMetrics", summary: "Metrics for Prometheus", answers: { 200: "text/plain" } },
  "GET /api/openapi.json": {
    operationId: "getOpenApi",
    summary: "This description",
    answers: { 200: "application/json" },
  },
  "GET /api/plants": { operationId: "listPlants", summary: "The plants, the oldest first", answers: { 200: "Plants" } },
  [`PUT ${PLANT}`]: {
    operationId: "createPlant",
    summary: "Creates a plant, unless it exists with this very scenario",
    query: ["mode"],
    body: "Scenario",
    answers: { 200: "Plant", 201: "Plant" },
  },
  [`DELETE ${PLANT}`]: {
    operationId: "retirePlant",
    summary: "Stops a plant and takes it off the list. Its log stays, and its id is free for a new plant",
    answers: { 200: "Retired" },
  },
  [`POST ${PLANT}/events`]: {
    operationId: "sendEvents",
    summary: "Takes all of the events or none, and answers once they are stored. Binary mode works too",
    body: "Events",
    answers: { 202: "Receipt" },
  },
  [`POST ${PLANT}/previews`]: {
    operationId: "previewEvents",
    summary: "What these events would do to the orders' completions. It changes nothing",
    body: "Events",
    answers: { 200: "Preview" },
  },
  [`GET ${PLANT}/events`]: {
    operationId: "readLog",
    summary: "A page of the log",
    query: ["after", "before", "until", "type", "limit"],
    answers: { 200: "Log" },
  },
  [`GET ${PLANT}/state`]: view("getState", "Machines, orders, transfers and alerts", "State"),
  [`GET ${PLANT}/plan`]: { operationId: "getPlan", summary: "The current plan", answers: { 200: "Plan" } },
  [`GET ${PLANT}/plan.csv`]: {
    operationId: "getPlanCsv",
    summary: "The current plan's lots, machine by machine, in local time",
    query: ["decimal"],
    answers: { 200: "text/csv" },
  },
  [`GET ${PLANT}/plan.xlsx`]: {
    operationId: "getPlanWorkbook",
    summary: "The current plan, with a dispatch list for each machine",
    answers: { 200: XLSX },
  },
  [`GET ${PLANT}/model.lp`]: {
    operationId: "getModelLp",
    summary: "The MILP of a replan now, with the earlier decisions fixed, in the LP format",
    answers: { 200: "text/plain" },
  },
  [`GET ${PLANT}/model.mps`]: {
    operationId: "getModelMps",
    summary: "The same in the MPS format",
    answers: { 200: "text/plain" },
  },
  [`GET ${PLANT}/plan.svg`]: {
    operationId: "getPlanChart",
    summary: "The current plan as a Gantt chart",
    answers: { 200: "image/svg+xml" },
  },
  [`POST ${PLANT}/orders`]: {
    operationId: "sendOrdersTable",
    summary: "Takes all new rows of a table of orders, or none",
    query: [...NOTATION],
    body: ["text/csv", XLSX],
    answers: { 202: "OrdersReceipt" },
  },
  [`PUT ${PLANT}/orders`]: {
    operationId: "syncOrders",
    summary: "Takes the whole order book, all or nothing",
    query: ["missing", "dryRun", "effects", "partial", ...NOTATION],
    body: ["OrderBook", "text/csv", XLSX],
    answers: { 200: "Synced" },
  },
  [`PUT ${PLANT}/scenario`]: {
    operationId: "revisePlant",
    summary: "Revises the plant to this scenario or workbook",
    query: ["dryRun", "effects", "orders", "partial", ...NOTATION],
    body: ["Scenario", XLSX],
    answers: { 200: "Revised" },
  },
  [`POST ${PLANT}/bookings`]: {
    operationId: "sendBookings",
    summary: "Takes a table of a real floor's bookings, all or nothing. Rows that the plant has change nothing",
    query: ["dryRun", "partial", "unknown", ...NOTATION],
    body: ["text/csv", XLSX],
    answers: { 200: "BookingsTaken" },
  },
  [`GET ${PLANT}/standard-times`]: {
    operationId: "getStandardTimes",
    summary: "Where the products' times differ from a real floor's, with the revision that corrects them",
    answers: { 200: "StandardTimes" },
  },
  [`GET ${PLANT}/reports`]: {
    operationId: "listReports",
    summary: "A real floor's latest reports, with the keys by which to retract them",
    query: ["order", "machine", "limit"],
    answers: { 200: "Reports" },
  },
  "POST /api/imports": {
    operationId: "importFiles",
    summary: "Turns tables, a workbook or a scenario file into a scenario; stores nothing",
    body: "Files",
    answers: { 200: "Imported" },
  },
  [`POST ${PLANT}/clock`]: {
    operationId: "setSpeed",
    summary: "Sets the speed of a simulated plant; 0 pauses it",
    body: "Speed",
    answers: { 200: "Clock" },
  },
  [`GET ${PLANT}/scenario`]: view("getScenario", "The scenario in force, without orders", "Scenario"),
  [`GET ${PLANT}/schedule`]: view("getSchedule", "Past and planned lots, who serves them, and all pauses", "Schedule"),
  [`GET ${PLANT}/orders/{order}`]: view("getOrder", "An order, and where its time goes", "OrderDetail"),
  [`GET ${PLANT}/load`]: {
    ...view("getLoad", "Planned work against capacity, for each workshop, skill and tool", "Load"),
    query: ["by", "of", "at"],
  },
  [`GET ${PLANT}/stock`]: view("getStock", "Projected stock, and the orders that shortages hold up", "Stock"),
  [`GET ${PLANT}/bottlenecks`]: view("getBottlenecks", "The machines, the worst bottleneck first", "Bottlenecks"),
  [`GET ${PLANT}/kpis`]: view("getKpis", "KPIs over the plant's life", "Kpis"),
  [`GET ${PLANT}/kpis.csv`]: view("getKpisCsv", "KPIs as a table", "text/csv"),
  [`GET ${PLANT}/kpis/series`]: {
    operationId: "getKpiSeries",
    summary: "KPIs at even steps from the plant's start until now",
    query: ["points"],
    answers: { 200: "KpiSeries" },
  },
  [`POST ${PLANT}/what-ifs`]: {
    operationId: "startWhatIf",
    summary: "Starts a what-if",
    body: "Changes",
    answers: { 202: "WhatIf" },
  },
  [`GET ${PLANT}/what-ifs`]: {
    operationId: "listWhatIfs",
    summary: "The latest what-ifs, without their reports",
    answers: { 200: "WhatIfs" },
  },
  [`GET ${PLANT}/what-ifs/{whatIf}`]: {
    operationId: "getWhatIf",
    summary: "A what-if's progress or report",
    answers: { 200: "WhatIf" },
  },
  [`DELETE ${PLANT}/what-ifs/{whatIf}`]: {
    operationId: "removeWhatIf",
    summary: "Cancels a what-if that is running, and deletes one that is over",
    answers: { 200: "WhatIf" },
  },
  [`POST ${PLANT}/quotes`]: {
    operationId: "quote",
    summary: "When an order could be delivered, and whom it would delay; changes nothing",
    body: "Enquiry",
    answers: { 200: "Quote" },
  },
  [`POST ${PLANT}/remedies`]: {
    operationId: "findRemedies",
    summary: "What would get a late order, or all, out on time; changes nothing",
    body: "LateOrder",
    answers: { 200: "Remedies" },
  },
  [`POST ${PLANT}/remedies/{remedy}/adoption`]: adoption(
    "adoptRemedy",
    "Applies a remedy, and holds its order to the new date",
  ),
  [`POST ${PLANT}/what-ifs/{whatIf}/adoption`]: adoption("adoptWhatIf", "Applies a what-if's changes"),
  [`POST ${PLANT}/quotes/{quote}/adoption`]: {
    ...adoption("adoptQuote", "Creates a quoted order, and holds it to its date"),
    body: "Acceptance",
  },
};
