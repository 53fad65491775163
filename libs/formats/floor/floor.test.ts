import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { scenario } from "#test/scenarios";
import { expect, it } from "@jest/globals";
import { ganttSvg } from "../svg/gantt.js";
import { readWorkbook } from "../tables/read-workbook.js";
import { strFromU8, unzipSync } from "fflate";
import { deliveryList, type FloorPlan } from "./lists.js";
import { planCsv } from "./plan-csv.js";
import { planWorkbook } from "./plan-workbook.js";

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
