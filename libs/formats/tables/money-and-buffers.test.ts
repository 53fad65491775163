import { buildShop } from "#model/shop";
import { faultsOf, imported } from "#test/tables";
import { expect, it } from "@jest/globals";
import { readOrderBook } from "./order-book.js";

const routings = (header: string, first: string, second: string) =>
  `product,step,machine,time_per_unit,${header}\nShaft,cut,Saw,2,${first}\nShaft,mill,Mill,3,${second}\n`;
const inputsOf = async (text: string) => (await imported({ routings: text })).scenario.products[0].steps[1].inputs;

it("tells a buffer of 0 from none, and from one of time", async () => {
  expect(await inputsOf(routings("buffer", "", "0"))).toEqual([{ step: "cut", buffer: 0 }]);
  expect(await inputsOf(routings("Puffergröße", "", "25"))).toEqual([{ step: "cut", buffer: 25 }]);
  expect(await inputsOf(routings("buffer", "", ""))).toEqual([{ step: "cut" }]);
  expect((await imported({ routings: routings("buffer", "5", "") })).notes.join()).toContain("without inputs");
  expect(await faultsOf({ routings: routings("buffer", "", "2 h") })).toContain('expected a number, found "2 h"');
  expect(await faultsOf({ routings: routings("Buffer (h)", "", "2") })).toContain("is not read, but may hold a time");
});

it.each(["0.08", "8", "8 %"])("reads revenues, and an interest of %s", async (rate) => {
  const { scenario } = await imported({
    orders: "order,product,quantity,revenue\nA,Shaft,10,1200 €\nB,Shaft,5,\n",
    settings: `setting,value\ninterest,${rate}\ncost_per_hour_late,120\n`,
  });
  expect([scenario.interest, scenario.orders!.map(({ revenue }) => revenue)]).toEqual([0.08, [1200, undefined]]);
  expect(scenario.objective).toEqual({ makespan: 1, productionCost: 0.5, interestLoss: 0.5 });
});

it("says that interest does not steer the plan while time has no price", async () => {
  const { scenario, notes } = await imported({ settings: "setting,value\ninterest,8\n" });
  expect([scenario.objective, notes.join()]).toEqual([{ makespan: 1 }, expect.stringContaining("by time alone")]);
});

it("takes revenues from an order book", async () => {
  const bytes = Buffer.from("order,product,quantity,revenue\nA,Shaft,10,900\n");
  const book = await readOrderBook([{ name: "orders.csv", bytes }], buildShop((await imported()).scenario));
  expect([book.keys.includes("revenue"), book.orders[0].spec?.revenue]).toEqual([true, 900]);
});
