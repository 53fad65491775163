import { fixture } from "#test/scenarios";
import { faultsOf, imported, PLANT, refusal } from "#test/tables";
import { describe, expect, it } from "@jest/globals";
import { zipSync } from "fflate";
import { readFileSync } from "node:fs";
import { readScenarioDocument } from "../files.js";
import { workbookBytes } from "../write-workbook.js";

const read = async (name: string) =>
  (await readScenarioDocument(fixture(`tables/${name}`), { timeZone: "Europe/Berlin" })).data;
const unlabelled = (data: unknown) =>
  JSON.parse(JSON.stringify(data, (key, value) => (key === "labels" ? undefined : value)));
const stepsOf = async (routings: string, more = {}) =>
  (await imported({ routings, ...more })).scenario.products[0].steps;

describe("one plant, however it was saved", () => {
  it("has these values", async () => {
    expect(await read("clean")).toMatchObject({
      clock: { origin: "2027-03-01", timeZone: "Europe/Berlin" },
      calendars: [{ id: "day", shifts: [{ days: ["mon", "tue", "wed", "thu"], to: "14:30" }, { days: ["fri"] }] }],
      products: [
        {
          steps: [
            { id: "10", machines: { "Säge 1": { timePerUnit: 0.125, setup: 15 } } },
            {
              machines: { "Fräse 1": { timePerUnit: 0.75 }, "Fräse 2": { setup: 20 } },
              family: "Stahl",
              lots: { max: 2 },
            },
            { machines: { Ofen: { timePerLot: 240 } }, size: 1.2, inputs: [{ step: "20" }] },
          ],
        },
        { steps: [{}, {}, { inputs: [{ step: "10", ratio: 2 }, { step: "20" }] }] },
      ],
      orders: [
        { id: "004711", quantity: 1200, release: "2027-03-01T06:00", due: "2027-03-04", weight: 2 },
        {},
        { weight: 1.5 },
      ],
      objective: { tardiness: 1, flowTime: 0.05 },
    });
  });

  it.each([
    "german-excel",
    "erp-export",
    "workbooks/openpyxl-1904.xlsx",
    "workbooks/libreoffice.xlsx",
    "workbooks/libreoffice.xls",
    "workbooks/libreoffice.ods",
  ])("is the same from %s", async (name) => expect(unlabelled(await read(name))).toEqual(await read("clean")));

  it.each(["odoo", "erpnext", "sap"])("is understood with the names of %s", async (name) => {
    expect(await read(name)).toMatchObject({
      workshops: [{ machines: [{ id: "Saw" }, { id: "Mill" }] }],
      products: [
        {
          id: "Shaft",
          steps: [{ machines: { Saw: { timePerUnit: 2 } } }, { machines: { Mill: { timePerUnit: 4.5 } } }],
        },
      ],
      orders: [{ id: "A-1", quantity: 1200, release: "2027-03-01T06:00", due: "2027-03-04T14:00" }],
    });
  });

  it.each([
    ["a mark and old line ends", "\uFEFForder,product,quantity\rA,Shaft,10"],
    ["a declared separator", "sep=;\norder;product;quantity\nA;Shaft;10\n"],
    ["padding", ' "Order" , PRODUCT\u00A0, Quantity ,\n\n , ,\n "A" , "Shaft" , 10 ,\n,,,\n'],
    ["other columns first", "Customer\tqty\tItem\tOrder No.\nNorth, Ltd\t10\tShaft\tA\n"],
    ["titles with commas", "Orders, week 9, plant 1, all\nExported;2027-03-01\n\norder;product;quantity\nA;Shaft;10\n"],
    ["a footer", "order,product,quantity\nA,Shaft,10\n\nPrinted on Monday\n"],
    ["units and totals", "order,product,quantity\n,,pcs\nA,Shaft,10\nTotal,,10\n"],
    ["a header on every page", "order,product,quantity\norder,product,quantity\nA,Shaft,10\n"],
    ["a fenced Markdown table", "```\n| order | product | quantity |\n|---|---|---|\n| A | Shaft | 10 |\n```\n"],
    ["a remark of two lines", 'order,product,quantity,remark\nA,Shaft,10,"call first,\nthen ship"\n'],
  ])("is the same with %s", async (_, orders) => {
    expect(unlabelled((await imported({ orders })).scenario)).toEqual((await imported()).scenario);
  });

  it("skips totals that add up the step numbers, but not a product called Total", async () => {
    const header = "product,step,machine,time_per_unit\nShaft,10,Saw,2\n";
    expect((await imported({ routings: `${header}Total,10,,2\n` })).scenario.products).toHaveLength(1);
    expect((await imported({ routings: `${header}Total,10,Saw,2\n` })).scenario.products).toHaveLength(2);
  });

  it("takes a workbook for each table, and leaves other workbooks alone", async () => {
    const bytes = await workbookBytes([
      { name: "Sheet1", header: ["order", "product", "quantity"], rows: [["A", "Shaft", 10]] },
    ]);
    const { scenario, notes } = await imported({ orders: undefined, "Orders March.xlsx": bytes, "plan.xlsx": bytes });
    expect(scenario).toEqual((await imported()).scenario);
    expect(notes).toEqual([expect.stringContaining("plan.xlsx: not read")]);
  });

  it("maps headers and files of the user's own", async () => {
    const files = { orders: undefined, backlog: "Ticket,product,quantity,due,Ship by\nA,Shaft,10,x,2027-03-04\n" };
    const options = { table: ["orders=Backlog"], column: ["order=ticket", "orders.due=Ship by"] };
    expect((await imported(files, options)).scenario.orders).toEqual([
      { id: "A", product: "Shaft", quantity: 10, due: "2027-03-04", labels: { due: "x" } },
    ]);
    await expect(imported({}, { column: ["orders.dew=X"] })).rejects.toThrow('did you mean "due"');
  });
});

describe("the scenario", () => {
  it("puts several lots on a machine where there are more lots than machines", async () => {
    const [step] = await stepsOf("product,step,machine,time_per_lot,max_lots\nShaft,cut,Saw,60,3\n");
    expect(step.lots).toEqual({ max: 3, perMachine: 3 });
  });

  it.each(["a*2 + b", "2*a, b", "2 x a; b", "a × 2,0+b"])("reads the inputs %s", async (inputs) => {
    const steps = await stepsOf(
      `product|step|machine|time_per_lot|inputs\nShaft|a|Saw|1|\n|b|Saw|1|-\n|c|Mill|1|${inputs}\n`,
    );
    expect(steps.map((step) => step.inputs)).toEqual([undefined, undefined, [{ step: "a", ratio: 2 }, { step: "b" }]]);
  });

  it("puts named operations in the order of their sequence numbers, and keeps a repeated one apart", async () => {
    const steps = await stepsOf(
      "Item,Seq,Operation,Work Centre,Run Time\nShaft,20,Check,Mill,1\nShaft,10,Turn,Saw,1\nShaft,30,Turn,Mill,1\n",
    );
    expect(steps.map(({ id, inputs }) => [id, inputs?.[0].step])).toEqual([
      ["Turn", undefined],
      ["Check", "Turn"],
      ["Turn (30)", "Check"],
    ]);
  });

  it("takes several machines from one cell", async () => {
    const [step] = await stepsOf('product,step,machine,time_per_lot\nShaft,cut,"Saw, Mill",5\n');
    expect(step.machines).toEqual({ Saw: { timePerLot: 5 }, Mill: { timePerLot: 5 } });
  });

  it("points out a header that is probably misspelt", async () => {
    const { notes } = await imported({ orders: "order,product,quantity,wieght\nA,Shaft,1,2\n" });
    expect(notes).toContain('orders.csv: if "wieght" means weight, correct the header');
  });

  it("lets a workshop have the name of its machine", async () => {
    const { scenario } = await imported({ machines: "machine,workshop\nSaw,Saw\nMill,Milling\n" });
    expect(scenario.workshops[0]).toEqual({ id: "Saw (workshop)", name: "Saw", machines: [{ id: "Saw" }] });
  });

  it("does not take a machine's type for its kind, nor kilograms for an order's weight", async () => {
    const machines = "ID,Name,Type\nSaw,Big saw,band saw\nMill,Old mill,CNC\n";
    const { scenario, notes } = await imported({
      machines,
      orders: "order,product,quantity,Weight (kg)\nA,Shaft,10,80\n",
    });
    expect(scenario.workshops[0].machines).toEqual([{ id: "Saw" }, { id: "Mill" }]);
    expect(scenario.orders).toEqual([{ id: "A", product: "Shaft", quantity: 10, labels: { "Weight (kg)": "80" } }]);
    expect(notes).toEqual(
      expect.arrayContaining(['machines.csv: not used: "Name", "Type"', 'orders.csv: kept as labels: "Weight (kg)"']),
    );
  });

  it("takes in the optional tables", async () => {
    const { scenario } = await imported({
      machines: "machine,workshop,calendar\nSaw,Cutting,day\nMill,Milling,\n",
      shifts: "calendar,days,from,to\nday,mon,22:00,06:00\n",
      holidays: "date,to\n2027-03-26,2027-03-27\n",
      maintenance: "machine,from,to\nMilling,2027-03-02 08:00,2027-03-03\n",
      changeovers: "machine,from,to,time,cost\nSaw,steel,brass,20,5\n",
      routes: "from,to,time\nCutting,Mill,7\n",
      settings: "setting,value\nid,north\nTime zone,Asia/Tokyo\norigin,01.03.2027 06:00\n",
    });
    expect(scenario).toMatchObject({
      id: "north",
      clock: { origin: "2027-03-01T06:00", timeZone: "Asia/Tokyo" },
      calendars: [{ closed: ["2027-03-26", "2027-03-27"] }],
      workshops: [
        { machines: [{ changeovers: [{ from: "steel", to: "brass", time: 20, cost: 5 }] }] },
        { machines: [{ blocked: [{ from: "2027-03-02T08:00", to: "2027-03-03T24:00" }] }] },
      ],
      transport: { routes: [{ from: "Cutting", to: "Mill", time: 7 }] },
      objective: { makespan: 1 },
    });
  });

  it("does not hold back an order without a release until another's release", async () => {
    const { scenario } = await imported({
      orders: "order,product,quantity,release\nA,Shaft,1,2999-01-01\nB,Shaft,1,\n",
    });
    expect(Date.parse(scenario.clock?.origin ?? "")).toBeLessThanOrEqual(Date.now());
  });

  it("notes all that it leaves out", async () => {
    const orders =
      "Week 9\norder,product,quantity,status,remark\nA,Shaft,10,open,\nB,Shaft,5,done,\n,,,,ask\nSumme,,15,,\n";
    expect((await imported({ orders, prices: "a,b\n" })).notes).toEqual([
      "orders.csv, row 1: skipped, being above the header",
      "orders.csv, row 5: skipped, since it has nothing in the columns that are read",
      "orders.csv, row 6: skipped, since it holds totals",
      expect.stringContaining("prices.csv: not read"),
      'orders.csv, row 4, column "status": left out, being "done"',
    ]);
  });
});

describe("faults", () => {
  it("are reported all at once, by file, row and column", async () => {
    const { errors } = await refusal(
      imported({
        machines: "machine,kind\nSaw,single\nMill,oven\nSaw,\n",
        routings:
          "product,step,machine,Stückzeit,inputs\nShaft,cut,Sav,2,\n\nShaft,mill,Mill,-3,\nRing,a,Saw,1,b\nRing,b,Saw,1,\n",
        orders: "order,product,quantity,due\nA,Shaft,ten,2027-02-30\nA,Gear,1,\n",
      }),
    );
    expect(errors.map(({ file, row, column, cell, message }) => [file, row, column, cell, message])).toEqual([
      ["machines.csv", 3, "kind", "B3", 'expected single, shared or batch, found "oven"'],
      ["machines.csv", 4, "machine", "A4", 'the machine "Saw" is in row 2 already'],
      ["orders.csv", 2, "quantity", "C2", 'expected a number, found "ten"'],
      ["orders.csv", 2, "due", "D2", expect.stringContaining('found "2027-02-30"')],
      ["orders.csv", 3, "product", "B3", expect.stringContaining('unknown product "Gear"')],
      ["orders.csv", 3, "order", "A3", expect.stringContaining("in row 2 already")],
      ["routings.csv", 2, "machine", "C2", 'unknown machine or workshop "Sav"; did you mean "Saw"?'],
      ["routings.csv", 4, "Stückzeit", "D4", "must not be negative, found -3"],
      ["routings.csv", 5, "inputs", "E5", expect.stringContaining("cycle")],
    ]);
  });

  const routings = "product,step,machine,time_per_unit,family\n";
  it.each([
    [{ orders: undefined }, "there is no orders table"],
    [{ orders: "" }, "orders.csv: is empty"],
    [{ "ORDERS.tsv": PLANT.orders }, "--table orders=NAME"],
    [{ orders: "order,product,amount\nA,Shaft,1\n" }, "--column orders.quantity=NAME"],
    [{ orders: "order,product,quantity,Quantity\nA,Shaft,1,2\n" }, 'two columns are headed "quantity"'],
    [{ orders: "order,product,quantity\nA,Shaft,1,200\n" }, "row 2: has more values than the header"],
    [{ routings: `${routings}Shaft,cut,Saw,1,5,\nShaft,mill,Mill,2,\n` }, "row 2: has more values than the header"],
    [{ orders: 'order,product,quantity\n\nA,"Shaft,1\n' }, "row 3: a quote opens here and is never closed"],
    [
      { orders: 'order,product,quantity,note\nA,Shaft,1,"rush\nB,Shaft,2,5"\n' },
      "row 2: a quote opens here and takes in",
    ],
    [{ orders: "order,product,quantity\nA,Shaft,2.5\n" }, "fractional demand"],
    [{ orders: "order,product,quantity\nA,Shaft,#N/A\n" }, "spreadsheet error #N/A"],
    [{ orders: "order,product,quantity\n4.71E+11,Shaft,1\n" }, "format the column as text"],
    [{ routings: `${routings}007,cut,Saw,1,\n`, orders: "order,product,quantity\nA,7,1\n" }, "keep leading zeros"],
    [{ routings: `${routings}Shaft,cut,Saw,1,\nSHAFT,mill,Mill,1,\n` }, '"SHAFT" is almost "Shaft" in row 2'],
    [{ routings: `${routings}Shaft,cut,Saw,1,\n,,Saw,2,\n` }, 'has a row for "Saw" already'],
    [{ routings: `${routings}Shaft,cut,Saw,1,x\n,,Mill,2,y\n` }, "differs from row 2"],
    [{ routings: "product,step,machine,takes\nShaft,cut,Saw,1\n" }, "--column routings.time_per_unit=NAME"],
    [{ machines: "machine,calendar\nSaw,day\nMill,\n" }, "needs rows in a shifts table"],
    [{ routes: "from,to,time\nSaw,Mill,1\nSaw,Mill,2\n" }, "row 2 gives other values"],
    [{ settings: "setting,value\ntime_zone,Berlin\n" }, 'unknown time zone "Berlin"'],
  ])("%j: %s", async (files, message) => expect(await faultsOf(files)).toContain(message));

  it("are counted once there are too many to list", async () => {
    const rows = Array.from({ length: 1000 }, (_, at) => `A${at},Gear,1\n`).join("");
    expect(await faultsOf({ orders: `order,product,quantity\n${rows}` })).toMatch(/^1000 faults:[^]*and 800 more$/);
  });

  it("name the sheet and cell of a formula that was never worked out", async () => {
    const { errors } = await refusal(read("workbooks/unsaved-formula.xlsx"));
    expect(errors).toMatchObject([{ sheet: "Routings", cell: "H5", message: expect.stringContaining("formula") }]);
  });

  it("include a damaged workbook, and one that unpacks to too much", async () => {
    const whole = readFileSync(fixture("tables/workbooks/libreoffice.xlsx"));
    expect(await faultsOf({ orders: undefined, "orders.xlsx": whole.subarray(0, 3000) })).toContain("is damaged");
    const archive = Buffer.from(zipSync({ "xl/workbook.xml": new Uint8Array(2 ** 20) }, { level: 0 }));
    archive.writeUInt32LE(2 ** 30, archive.indexOf("PK\x01\x02") + 24);
    expect(await faultsOf({ orders: undefined, "orders.xlsx": archive })).toContain("unpacks to more than");
  });
});
