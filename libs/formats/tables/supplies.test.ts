import { buildShop } from "#model/shop";
import { faultsOf, imported, PLANT, workbook, type Files } from "#test/tables";
import { describe, expect, it } from "@jest/globals";
import { readOrderBook } from "./order-book.js";

const shifts = "calendar,days,from,to\nearly,mon-fri,06:00,14:00\n";
const resources =
  "resource,kind,count,skills,calendar\nAnna,crew,,setter + operator,early\nPool,,2,operator,\njig,tool,1,,\n";
const materials = "material,quantity,date\nsteel,100,\nsteel,50,2027-03-14\nS355J2+N,0,\n";
const STAFFED = { shifts, resources, materials };
const START = { origin: "2027-03-01" };

const routing = (columns: string, ...rows: string[]) =>
  `product,step,machine,time_per_unit,${columns}\n${rows.map((row) => `Shaft,cut,Saw,2,${row}\n`).join("")}`;
const read = async (files: Files) => (await imported({ ...STAFFED, ...files }, START)).scenario;
const sawing = async (columns: string, ...rows: string[]) =>
  (await read({ routings: routing(columns, ...rows) })).products[0].steps[0].machines.Saw;

it("reads crews, tools, absences and materials", async () => {
  const scenario = await read({
    machines: "machine,needs,setup_needs\nSaw,operator*0.5,setter\nMill,,\n",
    absences: "resource,from,to,count\nAnna,2027-03-02,2027-03-03,\nPool,2027-03-02 08:00,2027-03-02 12:00,1\n",
  });
  expect(scenario.resources).toEqual([
    {
      id: "Anna",
      calendar: "early",
      skills: ["setter", "operator"],
      absent: [{ from: "2027-03-02", to: "2027-03-03T24:00" }],
    },
    {
      id: "Pool",
      count: 2,
      skills: ["operator"],
      absent: [{ from: "2027-03-02T08:00", to: "2027-03-02T12:00", count: 1 }],
    },
    { id: "jig", kind: "tool", count: 1 },
  ]);
  expect(scenario.materials).toEqual([
    { id: "steel", stock: 100, receipts: [{ at: "2027-03-14", quantity: 50 }] },
    { id: "S355J2+N", stock: 0 },
  ]);
  expect(scenario.workshops[0].machines.map(({ needs }) => needs)).toEqual([
    [
      { resource: "operator", amount: 0.5 },
      { resource: "setter", during: "setup" },
    ],
    undefined,
  ]);
});

describe("a step's cells", () => {
  const half = { resource: "operator", amount: 0.5 };
  it.each(["operator*0.5 + jig", '"0,5 x operator; jig"', '"operator × 50 %, jig"', "operator (0.5) & 1 jig"])(
    "needs %s",
    async (text) => expect(await sawing("needs", text)).toEqual({ timePerUnit: 2, needs: [half, { resource: "jig" }] }),
  );

  it("let setup_needs replace what needs says of the same skill", async () => {
    expect(await sawing("needs,setup_needs", "operator*0.5,operator")).toMatchObject({
      needs: [
        { ...half, during: "run" },
        { resource: "operator", during: "setup" },
      ],
    });
  });

  it.each(["steel*2.5 + S355J2+N*3/lot", "2.5 kg steel + 3 x S355J2+N per lot", "steel*2.5 kg/pc + S355J2+N*3 kg/Los"])(
    "uses %s",
    async (text) =>
      expect(await sawing("uses", text)).toMatchObject({
        uses: [
          { material: "steel", perUnit: 2.5 },
          { material: "S355J2+N", perLot: 3 },
        ],
      }),
  );

  it("make modes of rows that have names, and of no others", async () => {
    expect(await sawing("mode,cost_per_unit,cost_per_lot", "slow,,", "fast,1.5 €,20")).toEqual([
      { name: "slow", timePerUnit: 2 },
      { name: "fast", timePerUnit: 2, costPerUnit: 1.5, costPerLot: 20 },
    ]);
    // An export has a row for each component of an operation.
    expect(await faultsOf({ ...STAFFED, routings: routing("uses", "steel", "S355J2+N") })).toContain(
      'row 3, column "machine" (C3): the step has a row for "Saw" already',
    );
  });

  it("give each machine of a work centre its modes", async () => {
    const machines = "machine,workshop,count\nSaw,Cutting,2\n";
    const { products } = await read({ machines, routings: routing("mode", "a", "b") });
    expect(products[0].steps[0].machines).toMatchObject({ "Saw 1": { length: 2 }, "Saw 2": { length: 2 } });
  });
});

it("reads a German workbook with sheets for people and for tools", async () => {
  const { scenario } = await imported(
    {
      ...{ machines: undefined, routings: undefined, orders: undefined },
      "werk.xlsx": workbook({
        Maschinen: [["Maschine"], ["Säge"]],
        Arbeitspläne: [
          [
            "Artikel",
            "Vorgang",
            "Maschine",
            "Stückzeit",
            "Qualifikation",
            "Bediengrad",
            "Einrichter",
            "Werkzeug",
            "Material",
            "Einsatzmenge",
            "Stückkosten (je 100 Stk)",
          ],
          ["Welle", 10, "Säge", 2, "Sägen", "50 %", "Rüsten", "V-1", "C45", 1.25, 30],
        ],
        Aufträge: [
          ["Auftrag", "Artikel", "Menge"],
          ["A", "Welle", 4],
        ],
        Personal: [
          ["Personalnummer", "Name", "Qualifikation"],
          ["017", "Frühschicht", "Sägen"],
          ["017", "Frühschicht", "Rüsten"],
        ],
        Werkzeuge: [
          ["Werkzeug", "Anzahl"],
          ["V-1", 2],
        ],
        Urlaub: [
          ["Personalnummer", "Von", "Bis"],
          ["017", "15.03.2027", "16.03.2027"],
        ],
        Lager: [
          ["Material", "Bestand", "Bestellmenge", "Liefertermin", "ME"],
          ["C45", 10, 5, "20.03.2027", "kg"],
          ["C45", 10, 6, "21.03.2027", "kg"],
        ],
        Einstellungen: [
          ["Einstellung", "Wert"],
          ["Kosten je Stunde Verspätung", 120],
        ],
      }),
    },
    START,
  );
  expect(scenario).toMatchObject({
    resources: [
      { id: "017", name: "Frühschicht", skills: ["Sägen", "Rüsten"], absent: { length: 1 } },
      { id: "V-1", kind: "tool", count: 2 },
    ],
    materials: [{ id: "C45", stock: 10, receipts: [{ quantity: 5 }, { quantity: 6 }] }],
    objective: { makespan: 1, productionCost: 0.5 },
  });
  expect(scenario.products[0].steps[0].machines["Säge"]).toEqual({
    timePerUnit: 2,
    costPerUnit: 0.3,
    needs: [{ resource: "Sägen", amount: 0.5 }, { resource: "V-1" }, { resource: "Rüsten", during: "setup" }],
    uses: [{ material: "C45", perUnit: 1.25 }],
  });
});

it("lets costs count only at a rate that the shop names, and says so", async () => {
  const files = {
    routings:
      "product,step,machine,time_per_unit,time_per_lot,outside,cost_per_unit\nShaft,cut,Saw,2,,,\n,,Miller Ltd,,600,yes,4\n",
    orders: "order,product,quantity,due\nA,Shaft,10,2027-03-02\n",
  };
  const plain = await imported(files);
  expect(plain.scenario.products[0].steps[0].machines["Miller Ltd"]).toEqual({ timePerLot: 600, costPerUnit: 4 });
  expect(plain.scenario.objective).toEqual({ tardiness: 1, flowTime: 0.05 });
  expect(plain.notes.at(-1)).toMatch(/^warning: .*step "cut" differ in cost.*cost_per_hour_late/);
  const priced = await imported({ ...files, settings: "setting,value\ncost_per_hour_late,30\n" });
  expect(priced.scenario.objective).toEqual({ tardiness: 1, flowTime: 0.05, productionCost: 2 });
  expect(priced.notes).toContain("costs count in the objective: 30 weighs as much as an order that is one hour late");
});

describe("tables that were not meant for this", () => {
  const list = "order,quantity,step,machine,time_per_unit";
  const flat = { machines: undefined, routings: undefined, orders: undefined };

  it.each<[string, Files]>([
    [
      "columns",
      {
        routings:
          "product,step,machine,time_per_unit,Tools,Operator,Material,Unit cost,Mode,Operators\nShaft,cut,Saw,2,T1,Bob,C45,3,auto,2\nShaft,mill,Mill,3,T2,Bob,C45,4,hand,1\n",
      },
    ],
    [
      "sheets",
      {
        Material: "Material,Description\nShaft,A shaft\n",
        Personal: "Name,Phone\nBob,12\n",
        Urlaub: "Name,Tage\nBob,3\n",
        resources: "Name,Link\nManual,here\n",
      },
    ],
    ["machines that are called resources", { machines: undefined, resources: PLANT.machines }],
  ])("%s change nothing", async (_, files) => {
    expect((await imported(files)).scenario).toEqual((await imported()).scenario);
  });

  it("beside a list of operations, resources are machines if its steps run on them", async () => {
    const machines = await imported({ ...flat, list: `${list}\nA,1,10,Saw,2\n`, resources: "resource,count\nSaw,2\n" });
    expect(machines.scenario.workshops[0].machines).toHaveLength(2);
    const crews = await imported({
      ...flat,
      list: `${list},needs\nA,1,10,Saw,2,Bob\n`,
      resources: "resource,count\nBob,2\n",
    });
    expect(crews.scenario).toMatchObject({
      resources: [{ id: "Bob", count: 2 }],
      orders: [{ steps: [{ machines: { Saw: { needs: [{ resource: "Bob" }] } } }] }],
    });
  });

  it("a list's column stays a label", async () => {
    const { scenario } = await imported({ ...flat, list: `${list},Mode,Operator\nA,1,10,Saw,2,air,Bob\n` });
    expect(scenario.orders?.[0].labels).toEqual({ Mode: "air", Operator: "Bob" });
  });
});

it.each<[Files, string]>([
  [
    { routings: routing("needs", "operater*2") },
    'row 2, column "needs" (E2): unknown resource or skill "operater"; did you mean "operator"?',
  ],
  [{ routings: routing("needs", "operator*half") }, 'expected a name and a number, such as "operator*0.5"'],
  [{ routings: routing("needs", "operator*2 h") }, "expected how many are needed at once"],
  [{ routings: routing("needs", "jig"), resources: undefined }, '"jig" needs a row in a resources table'],
  [{ routings: routing("needs,crew_size", "operator + jig,2") }, "does not say whom"],
  [{ routings: routing("uses", '"steel*1,500"') }, "1,500 is ambiguous"],
  [
    { routings: routing("uses", "steel*200 g"), materials: "material,quantity\nsteel,5 kg\n" },
    'counts "steel" in g, but row 2 of materials does in kg',
  ],
  [{ routings: routing("mode", "a", "b", "a") }, 'has a mode "a" on "Saw" in row 2 already'],
  [
    { machines: "machine,kind,needs\nSaw,batch,operator\nMill,,\n" },
    'row 2, column "needs" (C2): on a machine that holds several lots',
  ],
  [
    { resources: "resource,skills\nAnna,Milling\n" },
    'column "skills" (B2): "Milling" names both a skill and a machine or workshop',
  ],
  [{ resources: "resource,count\nAnna,1\nAnna,1\n" }, '"Anna" is in row 2 already'],
  [{ resources: "resource,kind,calendar\njig,tool,early\n" }, "only a crew works in shifts"],
  [{ resources: "resource,kind\njig,gadget\n" }, 'expected crew or tool, found "gadget"'],
  [{ absences: "resource,from,to,count\nPool,2027-03-02,2027-03-03,3\n" }, '3 cannot be away, since "Pool" has only 2'],
  [{ absences: "resource,from,to\nAna,2027-03-02,2027-03-03\n" }, 'unknown resource "Ana"'],
  [{ materials: "material,quantity\nsteel,-5\n" }, "must not be negative"],
  [
    { routings: routing("uses", "steel"), materials: "material,quantity,Promised\nsteel,5,2027-03-09\n" },
    "may hold the date on which the quantity arrives",
  ],
  [{ materials: "material,stock,quantity,date\nsteel,5,7,\n" }, "is still to come; say when"],
  [{ materials: "material,quantity,date\nsteel,5,31.12.9999\n" }, "is still to come; say when"],
])("refuses %j", async (files, message) => {
  const faults = await faultsOf({ ...STAFFED, ...files }, START);
  expect(faults).toContain(message);
  expect(faults.match(/\.csv/g)).toHaveLength(1);
});

it("holds an order book against the running plant's crews and materials", async () => {
  const shop = buildShop(await read({}));
  const text =
    "order,quantity,step,machine,time_per_unit,Tool,uses\nB,1,10,Saw,2,jig,steel*2\nC,1,10,Saw,2,jog,\nD,1,10,setter,2,,\n";
  const book = await readOrderBook([{ name: "book.csv", bytes: Buffer.from(text) }], shop);
  expect(book.orders.map(({ spec }) => spec?.steps?.[0].machines.Saw)).toMatchObject([
    { needs: [{ resource: "jig", amount: 1 }], uses: [{ material: "steel", perUnit: 2 }] },
  ]);
  expect(book.faults).toMatchObject([
    { order: "C", cell: "F3" },
    { order: "D", cell: "D4" },
  ]);
});
