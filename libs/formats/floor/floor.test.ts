import { checkPlan } from "#model/check/check";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { scenario } from "#test/scenarios";
import { expect, it } from "@jest/globals";
import { ganttSvg } from "../svg/gantt.js";
import { readWorkbook } from "../tables/read-workbook.js";
import { strFromU8, unzipSync } from "fflate";
import type { FloorPlan } from "./floor-plan.js";
import { deliveryList } from "./lists.js";
import { planCsv } from "./plan-csv.js";
import { planWorkbook } from "./plan-workbook.js";
import { loadsOf } from "./supplies.js";

const FORMULA = "=1+1<b>";

/** Two lots in the night in which Berlin's clocks go forward. */
function floorOf(parts: Partial<ScenarioInput> = {}): FloorPlan {
  const shop = buildShop(
    scenario({
      clock: { origin: "2027-03-28T01:00", timeZone: "Europe/Berlin" },
      orders: [{ id: FORMULA, product: "P", quantity: 10, due: 60 }],
      ...parts,
    }),
  );
  const lot = { order: FORMULA, quantity: 10 };
  const lots = [
    { ...lot, id: "b", step: "finish", machine: "M2", setupStart: 56, start: 60, end: 90 },
    { ...lot, id: "a", step: "cut", machine: "M1", setupStart: 0, start: 5, end: 25.5 },
  ];
  return { shop, orders: shop.orders, plan: { lots, flows: [{ from: "a", to: "b", quantity: 10, transfers: [] }] } };
}

it("lists the lots by machine, in local time, with formulas as text", () => {
  expect(planCsv(floorOf()).split("\r\n")).toEqual([
    "\uFEFFworkshop,machine,position,order,product,step,quantity,setup_start,start,end,due,comes_from,goes_to,lot",
    "shop,M1,1,'=1+1<b>,P,cut,10,2027-03-28 01:00:00,2027-03-28 01:05:00,2027-03-28 01:25:30,2027-03-28 03:00:00,,M2,a",
    "shop,M2,1,'=1+1<b>,P,finish,10,2027-03-28 01:56:00,2027-03-28 03:00:00,2027-03-28 03:30:00,2027-03-28 03:00:00,M1,,b",
    "",
  ]);
});

it("leaves out what a running plant has finished, and counts the positions without it", () => {
  const floor = floorOf();
  const [b, a] = floor.plan.lots;
  const lots = [{ ...a, phase: "finished" }, { ...a, id: "c", setupStart: 30, start: 30, end: 50 }, b];
  const rows = planCsv({ ...floor, plan: { ...floor.plan, lots } })
    .split("\r\n")
    .slice(1, -1);
  expect(rows.map((row) => row.split(",")).map((cells) => [cells[2], cells[11], cells[13]])).toEqual([
    ["1", "", "c"],
    ["1", "M1", "b"],
  ]);
});

it("writes numbers where the clock has no origin, and semicolons with decimal commas", () => {
  expect(planCsv(floorOf({ clock: {} }), "comma")).toContain(";cut;10;0;5;25,5;60;");
});

it("says how late an order is, and shows a due day as that day", () => {
  expect(deliveryList(floorOf())).toMatchObject([{ on_time: "no", hours_late: 0.5 }]);
  const orders = [{ id: FORMULA, product: "P", quantity: 10, due: "2027-03-28" }];
  expect(deliveryList(floorOf({ orders }))).toMatchObject([{ on_time: "yes", due: new Date("2027-03-28T23:59:59Z") }]);
});

it("puts the orders' labels after the fixed columns of every list", async () => {
  const floor = floorOf({
    orders: [{ id: FORMULA, product: "P", quantity: 10, labels: { customer: "North", due: "soon" } }],
  });
  expect(planCsv(floor)).toMatch(/,lot,customer,due \(label\)\r\n.*,a,North,soon\r\n/);
  const sheets = readWorkbook({ name: "plan.xlsx", bytes: await planWorkbook(floor) });
  expect(sheets.map(({ rows }) => rows.at(-1)?.cells.at(-2)?.text)).toEqual(["North", "North", "North", "North"]);
});

it("writes a workbook with date cells, no formulas and a sheet for each machine", async () => {
  const bytes = await planWorkbook(floorOf());
  const sheets = readWorkbook({ name: "plan.xlsx", bytes });
  expect(sheets.map(({ name }) => name)).toEqual(["Plan", "Deliveries", "M1", "M2"]);
  expect(sheets[3].rows[2].cells).toMatchObject({
    1: { text: FORMULA },
    6: { text: "2027-03-28 03:00", shows: "date and time" },
  });
  expect(Object.values(unzipSync(bytes)).filter((part) => /<f[ >]/.test(strFromU8(part)))).toEqual([]);
});

it("gives sheets names that Excel accepts", async () => {
  const floor = floorOf();
  const ids = ["PLAN", `a/b:[${"c".repeat(40)}`];
  const machines = floor.shop.machines.map((machine, at) => ({ ...machine, id: ids[at] }));
  const lots = floor.plan.lots.map((lot, at) => ({ ...lot, machine: ids[at] }));
  const bytes = await planWorkbook({ ...floor, shop: { ...floor.shop, machines }, plan: { lots, flows: [] } });
  expect(
    readWorkbook({ name: "plan.xlsx", bytes })
      .slice(2)
      .map(({ name }) => name),
  ).toEqual(["PLAN (2)", `a_b__${"c".repeat(26)}`]);
});

it("draws each lot, escapes ids and leaves out the hour that does not exist", () => {
  const svg = ganttSvg(floorOf());
  expect(svg).toContain("=1+1&#60;b&#62;, step finish: 10 on M2, 2027-03-28 03:00 to 2027-03-28 03:30 (late)");
  expect(svg.match(/<g>/g)).toHaveLength(2);
  expect(svg.match(/(?<=>)\d\d:\d\d(?=<)/g)).toEqual(["01:00", "01:15", "01:30", "01:45", "03:00", "03:15", "03:30"]);
});

it("copes with a plan without lots", async () => {
  const floor = { ...floorOf(), orders: [], plan: { lots: [], flows: [] } };
  expect(ganttSvg(floor)).not.toMatch(/NaN|Infinity/);
  expect(readWorkbook({ name: "plan.xlsx", bytes: await planWorkbook(floor) })).toHaveLength(2);
});

/** Set up on Monday morning, and run until Tuesday, since the only crew leaves at 14:00. */
function staffedFloor(): FloorPlan {
  const needs = [
    { resource: "setting", during: "setup" as const },
    { resource: "setting", amount: 0.5, during: "run" as const },
    { resource: "jig" },
  ];
  const shop = buildShop(
    scenario({
      clock: { origin: "2027-03-15T06:00" },
      calendars: [{ id: "early", shifts: [{ days: ["mon", "tue"], from: "06:00", to: "14:00" }] }],
      resources: [
        { id: "Anna", skills: ["setting"], calendar: "early" },
        { id: "jig", kind: "tool" },
      ],
      materials: [{ id: "steel", stock: 5, receipts: [{ at: 60, quantity: 20 }] }],
      steps: [
        {
          id: "cut",
          uses: [{ material: "steel", perUnit: 2 }],
          machines: { M1: [{ timePerUnit: 99 }, { name: "fast", timePerUnit: 48, setup: 60, needs }] },
        },
      ],
      orders: [{ id: "A", product: "P", quantity: 10, labels: { crew: "blue" } }],
    }),
  );
  const lot = { id: "a", order: "A", step: "cut", machine: "M1", mode: 1, quantity: 10 };
  const staffing = [
    { lot: "a", need: "setting", resource: "Anna", amount: 1, from: 0, to: 60 },
    { lot: "a", need: "setting", resource: "Anna", amount: 0.5, from: 60, to: 9999 },
    { lot: "a", need: "jig", resource: "jig", amount: 1, from: 0, to: 1500 },
  ];
  const plan = { lots: [{ ...lot, setupStart: 0, start: 60, end: 1500 }], flows: [], staffing };
  expect(checkPlan(shop, shop.orders, plan).violations).toEqual([]);
  return { shop, orders: shop.orders, plan };
}

async function sheetsOf(floor: FloorPlan) {
  const sheets = readWorkbook({ name: "plan.xlsx", bytes: await planWorkbook(floor) });
  return Object.fromEntries(
    sheets.map(({ name, rows }) => [name, rows.map(({ cells }) => Array.from(cells, (cell) => cell?.text).join())]),
  );
}

it("lists a lot's mode, people, tools and materials", () => {
  expect(planCsv(staffedFloor())).toMatch(
    /,lot,mode,crew,tools,materials,crew \(label\)\r\n.*,a,fast,"Anna \(setup\), Anna ×0.5 \(run\)",jig,steel ×20,blue/,
  );
});

it("has sheets for staffing and stock, in which a tool is held through the night", async () => {
  const { Staffing, Stock } = await sheetsOf(staffedFloor());
  expect(Staffing.slice(1)).toEqual([
    "Anna,crew,2027-03-15 06:00,2027-03-15 07:00,1,1,setting,setup,M1,A,cut,a",
    "Anna,crew,2027-03-15 07:00,2027-03-16 07:00,8,0.5,setting,run,M1,A,cut,a",
    "jig,tool,2027-03-15 06:00,2027-03-15 07:00,1,1,jig,setup,M1,A,cut,a",
    "jig,tool,2027-03-15 07:00,2027-03-16 07:00,24,1,jig,run,M1,A,cut,a",
  ]);
  expect(Stock.slice(1)).toEqual([
    "steel,2027-03-15 06:00,,,5",
    "steel,2027-03-15 07:00,20,,25",
    "steel,2027-03-15 07:00,,20,5,M1,A,cut,a",
  ]);
  expect(loadsOf(staffedFloor())).toMatchObject([
    { busy: 300, there: 540 },
    { busy: 1500, there: 1500 },
  ]);
});

it("shows a running plant's stock from the present on", async () => {
  const { Stock } = await sheetsOf({ ...staffedFloor(), past: { time: 120, taken: new Map([["steel", 22]]) } });
  expect(Stock.slice(1)).toEqual(["steel,2027-03-15 08:00,,,3"]);
});

it("draws where a lot stands still for want of its crew", () => {
  const [bar] = ganttSvg(staffedFloor()).match(/<g>[^]*<\/g>/)!;
  expect(bar).toContain("mode: fast\ncrew: Anna (setup)");
  // 960 of the chart's 1500 minutes, on 1000 pixels.
  expect(bar.match(/width="[\d.]+"(?=[^>]*fill-opacity)/g)).toEqual(['width="640"']);
});
