import { eventually } from "#test/cli";
import { cloudEvent, type Json } from "#test/server";
import { expect, test } from "@jest/globals";
import { SHOP } from "./shop.js";
import { userOfTheTwin } from "./user.js";

const user = userOfTheTwin();
const region = (name: string) => user.page.getByRole("region", { name, exact: true });
const LABELLED = {
  ...SHOP,
  orders: SHOP.orders.map((order) => ({ ...order, labels: { customer: order.id === "A" ? "North" : "South" } })),
};

test("the first screen says what will be late, what needs the planner, and what has changed since the last look", async () => {
  await user.found(LABELLED);
  await user.open("");
  await user.sees("1 of 3 open orders", region("What will be late"));
  await user.sees("Mon 15 Mar 2027 08:00", region("What will be late"));
  await user.sees("No order has come, gone or moved far.");
  await user.goTo("Floor");
  await user.sees("67%");
  await user.sees("1 order will be late", user.page.getByRole("list", { name: "Alerts" }));

  await user.api("POST", "/events", [
    cloudEvent("machine.failed", { machine: "OVEN", expectedRepair: 900 }),
    cloudEvent("order.created", { id: "D", product: "shaft", quantity: 5, due: "2027-03-19" }),
  ]);
  await user.page.reload();
  await user.goTo("Today");
  await user.sees("OVEN is down", region("Needs you now"));
  await user.sees("Now late", region("Since you last looked").getByRole("row", { name: /^B / }));
  await user.sees("Order D came in: 5 × shaft, due Fri 19 Mar 2027.");
  await user.fill({ "Filter by label": JSON.stringify(["customer", "North"]) });
  await user.sees("1 of 1 open order");
  await user.press("Mark as seen");
  await user.sees("Nothing has been reported.");
  await user.open("history?show=events");
  await user.sees("OVEN is down, for about 15 h.");
});

test("a workshop's load leads to its orders, and a dispatch list has what is still to do", async () => {
  await user.open("resources");
  await user.page
    .getByRole("row", { name: /^sawing/ })
    .getByRole("button", { name: "2.9 of 162 h" })
    .click();
  await user.sees("50 min", user.page.getByRole("dialog").getByRole("row", { name: /^A / }));
  await user.runPast(50);
  const { lots } = await user.api("GET", "/plan");
  const open = lots.filter(({ machine, phase }: Json) => machine === "SAW" && phase !== "finished");
  await user.open("floor/dispatch?place=sawing");
  await user.sees(`${open.length} lot`, region("SAW"));
  expect(await region("SAW").getByRole("link").allTextContents()).toEqual(open.map(({ order }: Json) => order));
  await user.page.emulateMedia({ media: "print" });
  expect(await user.page.getByRole("navigation").isVisible()).toBe(false);
});

test("a due day needs no time, is quoted and changed as that day, and the order's number keeps its quote", async () => {
  await user.open("orders?dialog=new");
  await user.fill({ Quantity: "2" });
  await user.page.getByLabel("Due", { exact: true }).pressSequentially("03");
  await user.press("Get a quote");
  await user.sees("Complete this, or empty it");
  await user.fill({ Due: "2027-03-16" });
  await user.press("Get a quote");
  await user.sees("100% on time");
  await user.fill({ Order: "D" });
  expect(await region("Quote").isVisible()).toBe(true);
  await user.press("Create order");
  await user.press("Change");
  expect(await user.page.getByLabel("Due", { exact: true }).inputValue()).toBe("2027-03-16");
  await user.fill({ Quantity: "3" });
  await user.press("Save changes");
  await user.sees("3 × shaft");
  expect((await user.api("GET", "/orders/D")).due).toBe(42 * 60);
});

test("the chart is coloured and folded, and a pin is previewed and undone", async () => {
  await user.found(LABELLED);
  const turning = async () => (await user.api("GET", "/orders/B")).lots.find(({ step }: Json) => step === "turn");
  const before = await eventually(turning);
  await user.open(`schedule?lot=${before.id}`);
  await user.fill({ Start: "2027-03-15T18:00" });
  await user.press("Preview");
  await user.sees("Becomes late", user.page.getByRole("status", { name: "Preview" }));
  expect((await user.api("GET", "/state")).pins).toEqual([]);
  await user.press("Pin");
  await eventually(async () => (await turning()).start === 720);
  await user.press("Undo");
  await user.sees(`Put ${before.id} back.`);
  expect([await turning(), (await user.api("GET", "/state")).pins]).toMatchObject([{ start: before.start }, []]);

  await user.press("View");
  await user.fill({ "Colour by": "label customer" });
  await user.sees("South", user.page.getByRole("list", { name: "Legend" }));
  await user.page.getByLabel("turning").click();
  await user.page.getByRole("img", { name: "Selected lot" }).waitFor({ state: "detached" });
});
