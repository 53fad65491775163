import { expect, test } from "@jest/globals";
import { buildShop } from "#model/shop";
import { faultsOf, imported } from "#test/tables";
import { readOrderBook } from "./order-book.js";

const table = (...rows: string[]) => rows.join("\n");
const HEADER = "product,routing,step,machine,time_per_unit";
const routings = table(HEADER, "Shaft,,cut,Saw,2", "Shaft,,mill,Mill,3", "Shaft,solid,hog,Mill,7", "Pin,,cut,Saw,1");
const shapeOf = async (given: string) =>
  (await imported({ routings: given })).scenario.products.map(({ id, steps, alternatives = [] }) =>
    [{ id, steps }, ...alternatives].map((own) => `${own.id}: ${own.steps.map((step) => step.id).join(" ")}`),
  );

test.each([
  ["in every row", routings],
  [
    "with blanks that repeat",
    table(HEADER, "Shaft,,cut,Saw,2", ",,mill,Mill,3", ",solid,hog,Mill,7", "Pin,,cut,Saw,1"),
  ],
  ["in any order", table(HEADER, "Shaft,solid,hog,Mill,7", "Pin,,cut,Saw,1", "Shaft,Main,cut,Saw,2", ",,mill,Mill,3")],
  [
    "with a name for each",
    table(
      HEADER.replace("routing", "PLNAL"),
      "Shaft,1,cut,Saw,2",
      "Shaft,1,mill,Mill,3",
      "Shaft,solid,hog,Mill,7",
      "Pin,7,cut,Saw,1",
    ),
  ],
])("a product's routings are read %s", async (_, given) => {
  expect(await shapeOf(given)).toEqual([["Shaft: cut mill", "solid: hog"], ["Pin: cut"]]);
});

test("an order names its routing, or its progress shows it", async () => {
  const orders = table(
    "order,product,quantity,routing",
    "A,Shaft,10,solid",
    "B,Shaft,10,MAIN",
    "C,Shaft,10,",
    "D,Shaft,10,",
    "E,Pin,1,P-7",
  );
  const { scenario } = await imported({ routings, orders, progress: table("order,step,good", "D,hog,50%") });
  expect(scenario.orders!.map(({ routing }) => routing)).toEqual(["solid", "main", undefined, "solid", undefined]);
  expect(scenario.orders![3].progress).toEqual([{ step: "hog", good: 5 }]);
});

test("without alternatives, a routing column of the orders is a label", async () => {
  const { scenario } = await imported({ orders: table("order,product,quantity,Routing", "A,Shaft,10,R-100") });
  expect(scenario.orders).toEqual([{ id: "A", product: "Shaft", quantity: 10, labels: { Routing: "R-100" } }]);
});

test("faults are shown in their cells", async () => {
  const orders = table("order,product,quantity,routing", "A,Shaft,10,solit");
  expect(await faultsOf({ routings, orders })).toMatch(
    /D2.*for "Shaft", unknown routing "solit"; did you mean "solid"/,
  );
  expect(await faultsOf({ routings: `${routings}\nShaft,Solid,deburr,Saw,1` })).toContain('"Solid" is almost "solid"');
});

test("a running plant knows what the main routing was called, and by which an order has begun", async () => {
  const named = table(HEADER, "Shaft,01,cut,Saw,2", ",,mill,Mill,3", ",02,blank,Saw,1", ",,mill,Mill,7");
  const shop = buildShop((await imported({ routings: named })).scenario);
  const book = table("order,product,quantity,routing,step", "A,Shaft,10,01,", "B,Shaft,10,02,", "C,Shaft,10,,mill");
  const read = await readOrderBook([{ name: "orders.csv", bytes: Buffer.from(book) }], shop, {
    begunBy: [["C", "02"]],
  });
  expect(read.orders.map(({ spec }) => spec!.routing ?? spec!.progress)).toEqual([
    "main",
    "02",
    [{ step: "blank", good: 10 }],
  ]);
  expect([read.keys.includes("routing"), read.mapping]).toEqual([true, shop.scenario.tables]);
});
