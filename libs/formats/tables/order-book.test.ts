import { parse } from "#model/parse";
import { orderSchema } from "#model/scenario";
import { buildShop } from "#model/shop";
import { imported, workbook } from "#test/tables";
import { expect, it } from "@jest/globals";
import { placeInBook } from "./book-places.js";
import { readOrderBook, type BookOptions } from "./order-book.js";

const plantOf = async (files = {}, options = {}) =>
  buildShop((await imported(files, { origin: "2027-03-01", ...options })).scenario);
const read = async (book: string | Uint8Array, options: BookOptions = {}, plant = plantOf()) =>
  readOrderBook([{ name: "orders", bytes: Buffer.from(book) }], await plant, options);
const flat = (list: string) => ({ machines: undefined, routings: undefined, orders: list });

it("gives each order the keys of its filled cells, and says which columns there are", async () => {
  const book = await read(
    "order,product,quantity,due,status,Customer,Note\nA,Shaft,15,,open,North,\nB,,,,cancelled,,\nC,Gone,1,,done,,\n",
  );
  expect(book).toMatchObject({
    keys: ["product", "quantity", "due"],
    labels: ["Customer", "Note"],
    faults: [],
    workshops: [],
  });
  expect(book.orders).toEqual([
    {
      id: "A",
      status: "open",
      row: 2,
      spec: { id: "A", product: "Shaft", quantity: 15, labels: { Customer: "North" } },
    },
    { id: "B", status: "cancelled", row: 3 },
    { id: "C", status: "closed", row: 4 },
  ]);
  expect(placeInBook(book, book.orders[0], "quantity")).toEqual({
    file: "orders",
    row: 2,
    column: "quantity",
    cell: "C2",
    order: "A",
  });
  expect(structuredClone(book)).toEqual(book);
});

it("ties each fault to its order, on whichever sheet it is, and keeps the other orders", async () => {
  const book = await read(
    workbook({
      Orders: [
        ["order", "product", "quantity"],
        ["A", "Shaft", 1],
        ["B", "Shaft", "x"],
        ["C", "Shaft", 1],
        ["D", "", 1],
        ["E", "", 2],
        ["", "Shaft", 77],
      ],
      Progress: [
        ["order", "step", "good"],
        ["A", "cut", 1],
        ["C", "weld", 1],
      ],
      Routings: [
        ["order", "step", "machine", "time_per_lot"],
        ["D", "a", "Saw", 1],
        ["D", "x".repeat(201), "Saw", 1],
        ["E", "a", "Mill", 5],
      ],
      Machines: [["machine"], ["Laser"]],
    }),
  );
  expect(book.faults.map(({ sheet, cell, order }) => [sheet, cell, order])).toEqual([
    ["Orders", "C3", "B"],
    ["Orders", "A7", undefined],
    ["Progress", "B3", "C"],
    ["Routings", "B3", "D"],
  ]);
  expect(book).toMatchObject({ isBroken: false, keys: ["product", "quantity", "progress"] });
  expect(book.orders.map(({ spec }) => spec)).toMatchObject([
    { id: "A", progress: [{ good: 1 }] },
    { id: "E", steps: [{ id: "a" }] },
  ]);
});

it("names every refused order, however many there are", async () => {
  const rows = Array.from({ length: 300 }, (_, at) => `A${at},Gear,x\n`).join("");
  const { faults, faultCount, refused } = await read(`order,product,quantity\n${rows}`);
  expect([faultCount, refused.length, new Set(faults.map(({ order }) => order)).size]).toEqual([600, 300, 300]);
});

it.each(["", "order,product,amount\nA,Shaft,1\n", "order,product,quantity,Ship by\nA,Shaft,1,2027-03-04\n"])(
  "is broken as a whole by %j, and names no flag",
  async (text) => {
    const { isBroken, faults } = await read(text);
    expect([isBroken, faults.length, faults[0].message]).toEqual([true, 1, expect.not.stringContaining("--")]);
  },
);

it("is read with the mapping that the plant remembers, and adds to it", async () => {
  const orders = "Ticket,product,quantity,Ship by\nA,Shaft,1,03/04/2027\n";
  const plant = plantOf({ orders }, { column: ["order=Ticket", "orders.due=Ship by"], dateOrder: "mdy" });
  expect((await read(orders, {}, plant)).orders[0].spec?.due).toBe("2027-03-04");
  const book = await read(
    "order,product,quantity,Wanted\nA,Shaft,1,03/05/2027\n",
    { column: ["orders.due=Wanted"] },
    plant,
  );
  expect(book.orders[0].spec?.due).toBe("2027-03-05");
  expect(book.mapping?.columns?.orders).toEqual({ Ticket: "order", "Ship by": "due", Wanted: "due" });
});

it("keeps the ids of a sales order's lines from day to day", async () => {
  const idsOf = async (rows: string, first: string) => {
    const head = "order,Pos,product,quantity\n";
    return (await read(head + rows, {}, plantOf({ orders: head + first }))).orders.map(({ id }) => id);
  };
  expect(await idsOf("S,2,Shaft,1\n", "S,1,Shaft,1\nS,2,Shaft,1\n")).toEqual(["S/2"]);
  expect(await idsOf("S,1,Shaft,1\nS,2,Shaft,1\n", "S,1,Shaft,1\n")).toEqual(["S", "S/2"]);
});

it("counts in the plant's units and from the plant's day", async () => {
  const { scenario } = await plantOf();
  const plant = Promise.resolve(buildShop({ ...scenario, clock: { ...scenario.clock, unit: "hour" } }));
  const list = "order,quantity,due,step,machine,time_per_lot\nA,1,15.01.,a,Saw,90\n";
  expect((await read(list, { now: 300 * 24 }, plant)).orders[0].spec).toMatchObject({
    due: "2028-01-15",
    steps: [{ machines: { Saw: { timePerLot: 1.5 } } }],
  });
  expect((await read("order,product,quantity,due (days)\nA,Shaft,1,5\n")).refused).toEqual(["A"]);
});

const LIST = `order,part,quantity,op,work centre,department,machines,kind,time_per_unit,time_per_lot,done
A,P,10,10,Lathe,Hall,2,,4,,3
A,P,10,20,Galva,,,outside,,600,
A,P,10,30,,,,,,60,
`;

it("gives the very orders that a flat list founded its plant with", async () => {
  const plant = plantOf(flat(LIST));
  const book = await read(LIST, {}, plant);
  expect(book.orders.map(({ spec }) => spec)).toEqual((await plant).scenario.orders);
  expect(book.orders[0].spec).toEqual(parse(orderSchema, book.orders[0].spec));
  expect(book).toMatchObject({ workshops: [], mapping: (await plant).scenario.tables ?? {} });
});

it("lists the work centres that its sound orders need and the plant lacks", async () => {
  const book = await read(
    `${LIST}B,Q,1,10,Laser,Hall,,,1,,\nC,Q,x,10,Press,,,,1,,\nD,Q,1,10,lathe,,,,1,,\n`,
    {},
    plantOf(flat(LIST)),
  );
  expect(book).toMatchObject({ workshops: [{ id: "Hall", machines: [{ id: "Laser" }] }], refused: ["C", "D"] });
});
