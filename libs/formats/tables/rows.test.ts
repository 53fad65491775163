import { fixture } from "#test/scenarios";
import { faultsOf, imported, refusal, workbook } from "#test/tables";
import { describe, expect, it } from "@jest/globals";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import { readScenario } from "../files.js";

async function read(name: string) {
  const notes: string[] = [];
  const options = { origin: "2027-03-01", onNote: (note: string) => notes.push(note) };
  const { orders } = await readScenario(fixture(`tables/misread/${name}`), options);
  return { ids: orders.map(({ id }) => id), notes: notes.join("\n") };
}
const ordersOf = async (orders: string, more = {}) => (await imported({ orders, ...more })).scenario.orders ?? [];

describe("the lines of one sales order", () => {
  it("become an order each", async () => {
    expect((await read("positions")).ids).toEqual(["4711/10", "4711/20"]);
    const orders = await ordersOf("Sales order,Line,Part,Qty\nS1,1,Shaft,1\nS1,2,Shaft,1\nS2,1,Shaft,1\n");
    expect(orders.map(({ id }) => id)).toEqual(["S1/1", "S1/2", "S2/1"]);
  });

  it("leave ids alone that need no position", async () => {
    expect(await ordersOf("order,Pos,product,quantity\nA,10,Shaft,1\nB,10,Shaft,1\n")).toMatchObject([
      { id: "A" },
      { id: "B" },
    ]);
  });
});

describe("three decimals in a count", () => {
  it("stop the import where they may be thousands", async () => {
    expect((await refusal(read("thousand"))).message).toMatch(/row 4.*1\.000 is ambiguous: it can be 1 .* or 1000 /);
    const routings = "product,step,machine,time_per_unit\nShaft,cut,Saw,0.25\n";
    const head = "order,product,quantity\n";
    for (const files of [
      { orders: `${head}A,Shaft,2.000\n` },
      { routings, orders: `${head}A,Shaft,40\nB,Shaft,2.000\n` },
      { orders: "order;product;quantity;due\nA;Shaft;40;4.3.2027\nB;Shaft;2,000;4.3.2027\n" },
      { routings: "product,step,machine,time_per_unit,per\nShaft,cut,Saw,25,1.000\n" },
      { machines: "machine,kind,capacity\nSaw,batch,1.500\nMill,,\n" },
    ])
      expect(await faultsOf(files)).toContain("is ambiguous");
    expect(await ordersOf(`${head}A,Shaft,40.000\nB,Shaft,2.000\n`, { routings })).toMatchObject([
      { quantity: 40 },
      { quantity: 2 },
    ]);
  });
});

describe("a total without a label", () => {
  it("is skipped with a note", async () => {
    expect(await read("bare-total")).toEqual({
      ids: ["A1", "A2"],
      notes: expect.stringMatching(/row 4: skipped.*sum/),
    });
  });

  it.each([
    ["of each group and of all", "A;Shaft;1.200\nB;Shaft;300\n;Shaft;1.500\nC;Shaft;5\n;;5\n;;1.505"],
    ["above the rows", ";;6\nA;Shaft;1\nB;Shaft;2\nC;Shaft;3"],
    ["beside a count", "A;Shaft;1\nB;Shaft;2\nC;Shaft;3\n3;;6"],
  ])("may stand %s", async (_, rows) => {
    expect((await ordersOf(`order;product;quantity\n${rows}\n`)).map(({ id }) => id)).toEqual(["A", "B", "C"]);
  });

  it("may add up times, but must add up", async () => {
    const routings = "product,step,machine,time_per_unit\nShaft,cut,Saw,2.5\nShaft,mill,Mill,3\n,,,5.5\n";
    expect((await imported({ routings })).scenario.products[0].steps).toHaveLength(2);
    expect(await faultsOf({ orders: "order,product,quantity\nA,Shaft,1\nB,Shaft,2\n,,4\n" })).toContain("is empty");
  });
});

describe("a hidden row", () => {
  it("is read, with a note", async () => {
    expect(await read("hidden-row.xlsx")).toEqual({ ids: ["A1", "A2"], notes: expect.stringMatching(/row 3: hidden/) });
  });

  it("is noticed in an OpenDocument file too", async () => {
    const rows = [
      ["order", "product", "quantity"],
      ["A", "Shaft", 1],
      ["B", "Shaft", 2],
    ];
    const parts = unzipSync(workbook({ orders: rows }, "ods"));
    let seen = 0;
    const xml = strFromU8(parts["content.xml"]).replace(/<table:table-row/g, (tag) =>
      ++seen === 3 ? `${tag} table:visibility="filter"` : tag,
    );
    const { notes } = await imported({
      orders: undefined,
      "orders.ods": zipSync({ ...parts, "content.xml": strToU8(xml) }),
    });
    expect(notes).toEqual([expect.stringMatching(/row 3: hidden/)]);
  });
});

it("names no flag to those who upload their files", async () => {
  const files = {
    machines: "machine,capacity,calendar\nSaw,1,day\nMill,,\n",
    routings: "product;step;machine;time;Vorlauf (h)\nShaft;cut;Saw;1.500;2\n",
    orders: "order;product;amount;due\nA;Shaft;1;03/04/2027\n",
    routes: Buffer.from("c0c1c2c3c4", "hex"),
  };
  const { message, errors } = await refusal(imported(files, { uploaded: true }));
  expect([errors.length, message]).toEqual([5, expect.not.stringContaining("--")]);
  expect(errors.find(({ column }) => column === "quantity")?.columns).toMatchObject({
    table: "orders",
    headers: [{ header: "order", meaning: "order" }, {}, { header: "amount", samples: ["1"] }, {}],
    meanings: expect.arrayContaining(["quantity", "ignore"]),
    required: ["order", "product", "quantity"],
  });
  const { notes } = await imported(
    { orders: "order;product;quantity;due\nA;Shaft;1.200;2027-03-04T10:00Z\n", x: "a" },
    { uploaded: true },
  );
  expect([notes.length, notes.join()]).toEqual([4, expect.not.stringContaining("--")]);
});
