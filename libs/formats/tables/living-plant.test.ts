import { faultsOf, imported } from "#test/tables";
import { describe, expect, it } from "@jest/globals";

const scenarioOf = async (files: Parameters<typeof imported>[0]) =>
  (await imported(files, { origin: "2027-03-01" })).scenario;
const routings = (header: string, ...rows: string[]) => [`product,step,machine,${header}`, ...rows].join("\n");

describe("machines", () => {
  it("may stand several in a row, as a workshop or within one", async () => {
    const { workshops, products, transport } = await scenarioOf({
      machines: "machine,workshop,Anzahl,efficiency\nSaw,,2,80%\nMill,Hall,2,120\nDrill,Hall,1,0.9\n",
      routings: routings("time_per_unit", "Shaft,cut,Saw,2", "Shaft,mill,Mill 2,1", ",,Mill,3"),
      routes: "from,to,time\nSaw,Mill,5\n",
    });
    expect(workshops).toEqual([
      {
        id: "Saw",
        machines: [
          { id: "Saw 1", efficiency: 0.8 },
          { id: "Saw 2", efficiency: 0.8 },
        ],
      },
      {
        id: "Hall",
        machines: [
          { id: "Mill 1", efficiency: 1.2 },
          { id: "Mill 2", efficiency: 1.2 },
          { id: "Drill", efficiency: 0.9 },
        ],
      },
    ]);
    expect(products[0].steps.map(({ machines }) => machines)).toEqual([
      { Saw: { timePerUnit: 2 } },
      { "Mill 1": { timePerUnit: 3 }, "Mill 2": { timePerUnit: 1 } },
    ]);
    expect(transport?.routes?.map(({ to }) => to)).toEqual(["Mill 1", "Mill 2"]);
  });

  it("may be outside, where work pauses", async () => {
    const scenario = await scenarioOf({
      machines: "machine,kind\nSaw,\nMill,outside\n",
      routings: routings("time_per_unit,time_per_lot", "Shaft,cut,Saw,2,", "Shaft,coat,Mill,,3 d"),
    });
    expect(scenario.workshops[0].machines[1]).toEqual({ id: "Mill", kind: "shared" });
    expect(scenario.products[0].steps[1]).toMatchObject({ machines: { Mill: { timePerLot: 4320 } }, pausable: true });
  });

  it("work dated shifts and extra days, and pause for some blocks", async () => {
    const { calendars, workshops } = await scenarioOf({
      machines: "machine,calendar\nSaw,day\nMill,\n",
      shifts:
        "calendar,days,from,to,valid from,gültig bis\nday,mon,6:00,14:00,,31.03.2027\nday,tue,6:00,22:00,KW 13,\nday,06.03.2027,22:00,4:00,,\n",
      maintenance: "machine,from,to,pauses\nSaw,2027-03-05 12:00,2027-03-05 12:30,yes\n",
    });
    expect(calendars).toMatchObject([
      {
        shifts: [{ validTo: "2027-03-31" }, { validFrom: "2027-03-29" }],
        extra: [{ from: "2027-03-06T22:00", to: "2027-03-07T04:00" }],
      },
    ]);
    expect(workshops[0].machines[0].blocked).toMatchObject([{ pauses: true }]);
  });
});

describe("steps", () => {
  it("wait without a machine, and after one", async () => {
    const { products } = await scenarioOf({
      routings: routings(
        "time_per_lot,wait_after (h),yield,pausable",
        "Shaft,cut,Saw,2,1,95 %,no",
        "Shaft,dry,,60,,,",
        "Shaft,mill,Mill,3,2,0.9,",
      ),
    });
    expect(products[0]).toMatchObject({
      steps: [
        { yield: 0.95, pausable: false },
        { machines: { Waiting: { timePerLot: 60 } } },
        { yield: 0.9 },
        { id: "mill (wait)", machines: { Waiting: { timePerLot: 120 } }, inputs: [{ step: "mill" }] },
      ],
      lags: [{ from: "cut", to: "dry", type: "end-start", min: 60 }],
    });
  });

  it("may be one order's own, and then it needs no product", async () => {
    const { products, orders } = await scenarioOf({
      routings: "order,product,step,machine,time_per_unit\n,Shaft,cut,Saw,2\nB,,20,Mill,1\n,,10,Saw,5\n",
      orders: "order,product,quantity\nA,Shaft,1\nB,,1\n",
    });
    expect(products).toMatchObject([{ id: "Shaft", steps: [{ id: "cut" }] }]);
    expect(orders?.map(({ steps }) => steps?.map(({ id }) => id))).toEqual([undefined, ["10", "20"]]);
    const alone = { routings: "Auftrag,step,machine,time_per_unit\nA,cut,Saw,2\n", orders: "order,quantity\nA,1\n" };
    expect((await scenarioOf(alone)).orders).toMatchObject([{ steps: [{ id: "cut" }] }]);
  });

  it("stay the product's where a column called order only counts them", async () => {
    const { products } = await scenarioOf({
      routings: routings("time_per_unit,order", "Shaft,cut,Saw,2,1", "Shaft,mill,Mill,2,2"),
    });
    expect(products[0].steps).toHaveLength(2);
  });
});

describe("orders", () => {
  it("have progress from a table of its own", async () => {
    const progress = "order,step,good,machine,remaining\nA,mill,4,Mill,0.5 h\n,cut,10,,\n";
    expect((await scenarioOf({ progress })).orders?.[0].progress).toEqual([
      { step: "cut", good: 10 },
      { step: "mill", good: 4, machine: "Mill", remaining: 30 },
    ]);
  });

  it("that are under way make the plan start today, not at their release", async () => {
    const { scenario } = await imported({ orders: "order,product,quantity,release,done\nA,Shaft,10,2020-01-06,4\n" });
    expect(Date.now() - Date.parse(scenario.clock?.origin ?? "")).toBeLessThan(2 * 86_400_000);
  });

  it("say how far they are, whom they wait for and whom they are for", async () => {
    const { orders } = await scenarioOf({
      orders: `order,product,quantity,step,done,after,status,Customer,Margin
A,Shaft,10,mill,4,,,North,
B,Shaft,10,cut,3,"A > mill, C",,,
C,Shaft,10,,,,cancelled,,
D,Shaft,10,,2,A + B,,,0.2
`,
    });
    expect(orders?.map(({ product, quantity, ...rest }) => rest)).toEqual([
      {
        id: "A",
        progress: [
          { step: "cut", good: 10 },
          { step: "mill", good: 4 },
        ],
        labels: { Customer: "North" },
      },
      { id: "B", progress: [{ step: "cut", good: 3 }], after: [{ order: "A", step: "mill" }] },
      {
        id: "D",
        progress: [{ step: "mill", good: 2 }],
        after: [{ order: "A" }, { order: "B" }],
        labels: { Margin: "0.2" },
      },
    ]);
  });
});

const PROGRESS = "order,step,good,machine,remaining\n";
it.each([
  [{ progress: `${PROGRESS}X,cut,1,,\n` }, 'row 2, column "order" (A2): unknown order "X"'],
  [{ progress: `${PROGRESS}A,cat,1,,\n` }, '(B2): unknown step "cat"; did you mean "cut"'],
  [{ progress: `${PROGRESS}A,cut,1,,\nA,cut,2,,\n` }, '(B3): the step "cut" of this order is in row 2 already'],
  [{ progress: `${PROGRESS}A,cut,1.5,,\n` }, '(C2): step "cut" makes whole units'],
  [{ progress: `${PROGRESS}A,cut,1,Mill,\n` }, '(D2): for step "cut", unknown machine "Mill"'],
  [{ progress: `${PROGRESS}A,cut,1,,5\n` }, "(E2): needs the machine"],
  [{ orders: "order,product,quantity,after\nA,Shaft,1,B\nB,Shaft,1,A\n" }, "(D2): the orders form a circle"],
  [{ orders: "order,product,quantity,after\nA,Shaft,1,Z\n" }, '(D2): unknown order "Z"'],
  [{ orders: "order,product,quantity,after\nA,Shaft,1,\nB,Shaft,1,A > weld\n" }, '(D3): unknown step "weld"'],
  [{ routings: routings("time_per_unit", "Shaft,cut,,2") }, "(C2): is empty; name one"],
  [{ routings: routings("time_per_unit,yield", "Shaft,cut,Saw,2,120") }, "(E2): expected the share of good units"],
  [{ machines: "machine,count\nSaw,2\nSaw 1,\nMill,\n" }, '(B2): gives a machine "Saw 1"'],
  [{ machines: "machine,efficiency\nSaw,0\nMill,\n" }, "(B2): expected a factor"],
])("%j is refused: %s", async (files, message) => expect(await faultsOf(files)).toContain(message));
