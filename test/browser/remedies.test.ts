import { eventually } from "#test/cli";
import { expect, test } from "@jest/globals";
import { SHOP } from "./shop.js";
import { operatorOf } from "./terminal-operator.js";
import { userOfTheTwin } from "./user.js";

const user = userOfTheTwin();
const operator = operatorOf(user);
const [saw, turn, harden] = SHOP.products[0].steps;

/** It opens on Friday at 19:00. The saw takes until the shift's end, so the lathe would turn on Monday. */
const WEEKEND = {
  ...SHOP,
  clock: { ...SHOP.clock, origin: "2027-03-19T19:00" },
  workshops: SHOP.workshops.map((own) => (own.id === "turning" ? { ...own, machines: own.machines.slice(1) } : own)),
  products: [{ id: "shaft", steps: [saw, { ...turn, machines: { turning: { timePerUnit: 9 } } }, harden] }],
  orders: [{ id: "A", product: "shaft", quantity: 40, due: "2027-03-21" }],
};

test("a late order gets a Saturday, which the schedule and the terminal show", async () => {
  await user.found(WEEKEND);
  await eventually(async () => (await user.api("GET", "/orders/A")).completion);
  await user.open("orders/A");
  await user.sees("Late by");
  await user.press("Find remedies");
  const saturday = user.page.getByRole("article", { name: "Work Saturday 2027-03-20 06:00 to 14:00 at LATHE-2" });
  await user.sees("On time", saturday);
  expect(await user.seriousAxeFindings()).toEqual([]);
  await saturday.getByRole("button", { name: "Review and adopt" }).click();
  await user.sees("No longer late");
  expect((await user.api("GET", "/state")).overtime).toEqual([]);
  await user.press("Adopt");
  await user.sees("Time to spare");

  await user.open(`schedule?lot=${encodeURIComponent("A/turn/1")}`);
  await user.page.getByRole("img", { name: "Selected lot A/turn/1" }).waitFor();
  await user.sees(/Sat 20 Mar( 2027)? 06:\d\d/);
  await operator.open("LATHE-2");
  await user.sees(/planned for Sat 06:\d\d/, operator.job("A turn", "Next"));
});

test("a quoted date is promised, and a what-if is applied, each after a look", async () => {
  await user.open("orders?dialog=new");
  await user.fill({ Order: "RUSH", Quantity: "8" });
  await user.press("Get a quote");
  await user.press("Promise this date");
  await user.sees(/^Hold RUSH to/);
  await user.press("Adopt");
  await user.sees(/^deadline /);

  const events = [{ type: "order.cancelled", data: { id: "C" } }];
  await user.open(`what-ifs/${(await user.api("POST", "/what-ifs", { events, runs: 1, effort: 0 })).id}`);
  await user.sees("One run cannot tell a difference from chance");
  await user.press("Review and adopt");
  await user.sees("Order C is cancelled");
  await user.press("Adopt");
  await eventually(async () => (await user.api("GET", "/orders/C")).status === "cancelled");
});
