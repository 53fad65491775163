import { buildShop } from "#model/shop";
import { refusal, workbook } from "#test/tables";
import { describe, expect, it } from "@jest/globals";
import { scenarioDocument, type ReadOptions } from "../intake.js";

async function read(list: string | Uint8Array, options: ReadOptions = {}, more: Record<string, string> = {}) {
  const name = typeof list === "string" ? "export.csv" : "export.xlsx";
  const sources = Object.entries({ [name]: list, ...more }).map(([own, text]) => ({
    name: own,
    bytes: Buffer.from(text),
  }));
  const notes: string[] = [];
  const given = sources.length > 1 ? sources : sources[0];
  const { data } = await scenarioDocument(given, name, {
    origin: "2027-03-01",
    ...options,
    onNote: (own) => notes.push(own),
  });
  buildShop(data);
  return { ...(data as ReturnType<typeof buildShop>["scenario"]), notes };
}
const firstOf = async (...given: Parameters<typeof read>) => (await read(...given)).orders?.[0];
const faultsOf = async (...given: Parameters<typeof read>) => (await refusal(read(...given))).message;

const LIST = `Work order,Part,Qty,Due,Customer,Op,Description,Work centre,Setup (min),Run (min/pc),Qty done
WO-1,Shaft,40,2027-03-05,North,20,Turn,Lathe,30,4,10
WO-2,Ring,10,2027-03-08,South,10,Turn,Lathe,20,2,
WO-1,Shaft,40,2027-03-05,North,10,Cut,Saw,10,1.5,40
WO-3,Ring,5,2027-02-08,South,10,Turn,Lathe,20,2,5
`;
const HEAD = "order,part,quantity,operation,work centre";

describe("a flat list of operations", () => {
  it("is a whole plant, however it is sorted", async () => {
    const cut = { id: "10", name: "Cut", machines: { Saw: { timePerUnit: 1.5, setup: 10 } } };
    const turn = {
      id: "20",
      name: "Turn",
      machines: { Lathe: { timePerUnit: 4, setup: 30 } },
      inputs: [{ step: "10" }],
    };
    const { workshops, products, orders, notes } = await read(LIST);
    expect(workshops).toEqual([{ id: "shop", machines: [{ id: "Lathe" }, { id: "Saw" }] }]);
    expect(orders).toEqual([
      {
        ...{ id: "WO-1", product: "Shaft", quantity: 40, due: "2027-03-05", labels: { Customer: "North" } },
        steps: [cut, turn],
        progress: [
          { step: "10", good: 40 },
          { step: "20", good: 10 },
        ],
      },
      expect.objectContaining({ id: "WO-2" }),
    ]);
    expect(products).toMatchObject([{ id: "Shaft", steps: [cut, turn] }, { id: "Ring" }]);
    expect(notes.join("\n")).toMatch(/row 5.*left out, being closed/);
  });

  it("is the same as one sheet of a workbook, and under the name of another table", async () => {
    const { orders } = await read(LIST);
    const rows = LIST.split("\n").map((line) => line.split(","));
    for (const name of ["Sheet1", "Operations", "Work orders"])
      expect((await read(workbook({ [name]: rows, Sheet2: [] }))).orders).toEqual(orders);
  });

  it("is understood in German, with the order's cells given once", async () => {
    const list = `Auftrag;Artikel;Menge;Liefertermin;AG;Arbeitsplatz;Rüstzeit;Stückzeit;Gutmenge
4711;Welle;1.200;04.03.2027;;;;;
;;;;10;Säge;15;0,5;1.200
;;;;20;Fräse;30;1,5;
`;
    expect(await firstOf(list)).toMatchObject({
      quantity: 1200,
      steps: [{ machines: { Säge: { timePerUnit: 0.5 } } }, { id: "20" }],
      progress: [{ step: "10", good: 1200 }],
    });
  });

  it("needs no part, and takes the last of its operations' due dates", async () => {
    const list =
      "order,quantity,step,machine,time_per_lot,due\nA,1,a,M,5,2027-03-03\nA,1,b,M,5,2027-03-09\nA,1,a,N,5,2027-03-09 10:00\n";
    expect(await firstOf(list)).toMatchObject({
      due: "2027-03-09",
      steps: [{ id: "a" }, { id: "b" }, { id: "a (3)" }],
    });
  });

  it("tells the lines of a sales order apart", async () => {
    const list = "order,Pos,part,quantity,op,machine,time_per_lot\nS,1,P,1,10,M,5\nS,2,Q,2,10,M,5\n";
    expect((await read(list)).orders?.map(({ id }) => id)).toEqual(["S/1", "S/2"]);
  });

  it("has work centres of several machines, waits and outside work", async () => {
    const { workshops, orders } = await read(`${HEAD},machines,time_per_unit,time_per_lot,outside,lead time (days)
A,P,2,10,Lathe,2,4,,,9
A,P,2,20,,,,120,,
A,P,2,30,Galva Ltd,,,,x,3
`);
    expect(workshops.map(({ id, machines }) => [id, machines])).toEqual([
      ["Lathe", [{ id: "Lathe 1" }, { id: "Lathe 2" }]],
      ["Waits", [{ id: "Waiting", kind: "shared" }]],
      ["Outside work", [{ id: "Galva Ltd", kind: "shared" }]],
    ]);
    expect(orders?.[0].steps).toMatchObject([
      { machines: { Lathe: { timePerUnit: 4 } } },
      { machines: { Waiting: { timePerLot: 120 } } },
      { machines: { "Galva Ltd": { timePerLot: 4320 } }, pausable: true },
    ]);
  });

  it("takes the work centre where no machine is named", async () => {
    const list = `${HEAD},machine,time_per_lot\nA,P,1,10,Turning,L1,5\nA,P,1,20,Turning,,5\nA,P,1,30,Saw,,5\n`;
    expect((await firstOf(list))?.steps?.map(({ machines }) => Object.keys(machines))).toEqual([
      ["L1"],
      ["Turning"],
      ["Saw"],
    ]);
  });

  it("takes shifts and machines from tables beside it", async () => {
    const shifts = { "shifts.csv": "calendar,days,from,to\nday,mon-fri,6:00,14:00\n" };
    expect((await read(LIST, {}, shifts)).workshops[0].machines[0]).toEqual({ id: "Lathe", calendar: "day" });
    expect(await faultsOf(LIST, {}, { "machines.csv": "machine\nLathe\nSaws\n" })).toContain('did you mean "Saws"');
  });

  it("has every fault listed with its place", async () => {
    const { errors } = await refusal(
      read(`${HEAD},time_per_unit\nA,P,2,10,Saw,1\nA,P,3,20,saw,1\nB,P,1,10,,1\nC,P,,10,Saw,x\n`),
    );
    expect(errors.map(({ cell, message }) => `${cell} ${message}`)).toEqual([
      expect.stringMatching(/^C3 differs from row 2/),
      expect.stringMatching(/^E3 "saw" is almost "Saw"/),
      expect.stringMatching(/^E3 unknown machine/),
      expect.stringMatching(/^E4 is empty; name one/),
      "C5 is empty",
      expect.stringMatching(/^F5 expected a number/),
    ]);
  });

  it("is refused when it is empty, and where an order is spelt in two ways", async () => {
    expect(await faultsOf("")).toBe("export.csv: is empty");
    expect(await faultsOf(LIST.replace("WO-1", "wo-1"))).toContain('"WO-1" is almost "wo-1"');
  });

  it("offers its headers for mapping when none is known, and is read with the answer", async () => {
    const list = "Ticket,Count,Stage,Cell,Effort\nA,4,10,Saw,2\n";
    const { errors } = await refusal(read(list));
    expect(errors[0].columns).toMatchObject({
      table: "operations",
      required: ["order", "quantity", "step", "machine"],
    });
    const operations = { Ticket: "order", Count: "quantity", Stage: "step", Cell: "machine", Effort: "total_time (h)" };
    expect(await read(list, { mapping: { columns: { operations } } })).toMatchObject({
      orders: [{ id: "A", steps: [{ machines: { Saw: { timePerUnit: 30 } } }] }],
      tables: { columns: { operations } },
    });
  });
});

describe("its times", () => {
  const timesOf = async (header: string, ...rows: [quantity: number, times: string][]) => {
    const list = [`${HEAD},${header}`, ...rows.map(([quantity, times], at) => `A${at},P,${quantity},10,Saw,${times}`)];
    return (await firstOf(list.join("\n")))?.steps?.[0].machines.Saw;
  };

  it("may be for the whole quantity", async () => {
    expect(await timesOf("Planned hours", [40, "2"])).toEqual({ timePerUnit: 3 });
    expect(await timesOf("setup,Total time", [40, "20,100"])).toEqual({ timePerUnit: 2, setup: 20 });
    expect(await timesOf("setup,Total run time", [40, "20,100"])).toEqual({ timePerUnit: 2.5, setup: 20 });
  });

  it("show what they are for in two orders of one part", async () => {
    expect(await timesOf("Duration", [40, "80"], [10, "20"])).toEqual({ timePerUnit: 2 });
    expect(await timesOf("Duration", [40, "80"], [10, "80"])).toEqual({ timePerUnit: 80 });
  });

  it("stop the import where that is open", async () => {
    expect(await timesOf("Run time", [40, "2"])).toEqual({ timePerUnit: 2 });
    for (const header of ["Duration", "Run hours"])
      await expect(timesOf(header, [40, "2"])).rejects.toThrow("does not say what its times are for");
  });
});

describe("what is done of it", () => {
  const listOf = (header: string, ...cells: string[]) =>
    [
      `${HEAD},time_per_unit,${header}`,
      ...cells.map((cell, at) => `A,P,40,${at + 1}0,M${at},1,${cell}`),
      "B,P,1,10,M0,1,",
    ].join("\n");

  it.each([
    ["done", "yes", "no", [{ step: "10", good: 40 }]],
    ["done", "2027-02-26", "", [{ step: "10", good: 40 }]],
    ["done (yes/no)", "1", "0", [{ step: "10", good: 40 }]],
    [
      "% complete",
      "100",
      "26",
      [
        { step: "10", good: 40 },
        { step: "20", good: 10 },
      ],
    ],
    [
      "Open qty",
      "0",
      "30",
      [
        { step: "10", good: 40 },
        { step: "20", good: 10 },
      ],
    ],
    [
      "status",
      "Finished",
      "running",
      [
        { step: "10", good: 40 },
        { step: "20", good: 0, machine: "M1" },
      ],
    ],
    ["status", "In progress", "In progress", undefined],
  ])("is read from %s: %s, %s", async (header, first, second, progress) => {
    expect((await firstOf(listOf(header, first, second)))?.progress).toEqual(progress);
  });

  it("leaves out what is cancelled or closed", async () => {
    expect((await firstOf(listOf("status", "cancelled", "open")))?.steps).toMatchObject([{ id: "20" }]);
    expect((await firstOf(listOf("status", "done", "cancelled")))?.id).toBe("B");
    expect((await firstOf(listOf("order status", "TECO", "")))?.id).toBe("B");
  });

  it.each([
    ["done", "2999-01-01", "lies ahead"],
    ["done", "1", "one unit or all"],
    ["Yield", "30", "the good units so far or a share"],
    ["Pieces reported", "30", "may hold how many units are done"],
  ])("is not guessed from %s: %s", async (header, cell, why) =>
    expect(await faultsOf(listOf(header, cell, ""))).toContain(why),
  );
});
