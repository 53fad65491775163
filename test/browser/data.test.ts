import { eventually } from "#test/cli";
import { cloudEvent, type Json } from "#test/server";
import { expect, test } from "@jest/globals";
import { SHOP } from "./shop.js";
import { userOfTheTwin } from "./user.js";

const user = userOfTheTwin();
const scenario = () => user.api("GET", "/scenario");
const order = (id: string) => user.api("GET", `/orders/${id}`);
const row = (name: string) => user.page.getByRole("row").filter({ hasText: name });
const dialog = () => user.page.getByRole("dialog");

async function shadow(startsIn: number, orders: object[] = SHOP.orders.map(({ due, ...rest }) => rest)) {
  const clock = { origin: new Date(Date.now() + startsIn * 60_000).toISOString() };
  user.plant += "-shadow";
  await user.api("PUT", "?mode=shadow", { ...SHOP, clock, orders });
}

test("shifts, times, machines and blocks are edited in place", async () => {
  user.tolerate(/status of 409/);
  await user.open("data?show=shifts");
  await user.press("Change Mon–Fri 06:00–22:00");
  await dialog().getByLabel("Fri").uncheck();
  await user.fill({ Until: "18:00" });
  await user.press("Save the shift");
  await user.sees("Mon–Thu 06:00–18:00");
  await user.press("Work an extra day");
  await user.fill({ From: "22:00", Until: "04:00" });
  await user.press("Add the working time");
  await user.sees("Extra: Sat 20 Mar 2027 22:00 – Sun 21 Mar 2027 04:00");
  expect((await scenario()).calendars).toEqual([
    {
      id: "days",
      shifts: [{ days: ["mon", "tue", "wed", "thu"], from: "06:00", to: "18:00" }],
      extra: [{ from: "2027-03-20T22:00", to: "2027-03-21T04:00" }],
    },
  ]);

  await user.press("Routings");
  await user.press("Change turn of shaft on turning");
  await user.fill({ "Time per piece (min)": "5" });
  await user.press("Save changes");
  await user.sees("5 min", row("turning").getByRole("cell").nth(2));
  const turning = async () => (await order("C")).lots.find(({ step }: Json) => step === "turn");
  await eventually(() => turning().then((lot) => lot && Math.round(lot.end - lot.start) === 14 * 5));

  await user.press("Machines");
  await user.press("Change SAW");
  await user.press("Remove");
  await user.press("Remove the machine");
  await user.sees("The machine SAW is still needed for order A");
  await user.press("Keep it");
  await user.press("Change LATHE-1");
  await user.press("Remove");
  await user.press("Remove the machine");
  await user.sees("3 machines in 3 workshops");
  await eventually(async () => (await turning())?.machine === "LATHE-2");

  await user.open("floor?machine=LATHE-2");
  await user.press("Maintenance");
  await user.fill({ From: "2027-03-15T09:00", Until: "2027-03-15T10:00" });
  await dialog().getByLabel("Work only pauses").check();
  await user.press("Block the machine");
  await user.sees("LATHE-2 is blocked");
  const blocks = async () => (await scenario()).workshops[1].machines[0].blocked ?? [];
  expect(await blocks()).toEqual([{ from: 180, to: 240, pauses: true }]);
  await user.press("LATHE-2");
  await user.sees("work only pauses");
  await user.press("Lift the block from Mon 15 Mar 2027 09:00");
  await user.page.getByRole("list", { name: "Blocks" }).waitFor({ state: "detached" });
  expect(await blocks()).toEqual([]);

  await user.api("POST", "/events", cloudEvent("machine.blocked", { machine: "OVEN", from: 0, to: "9999-12-31" }));
  await user.open("orders?show=risk");
  await user.sees("Set aside", row("C"));
  await user.page.getByRole("link", { name: "C", exact: true }).click();
  await user.sees(/Set aside, and in no plan\..*OVEN/);

  // An order with steps of its own takes to a new machine too, though no plan has it.
  const steps = [{ id: "bake", machines: { OVEN: { timePerLot: 30 } } }];
  await user.api("POST", "/events", cloudEvent("order.created", { id: "OWN", quantity: 1, steps }));
  await eventually(async () => (await order("OWN")).setAside);
  await user.open("data?dialog=add");
  await user.fill({ Machine: "OVEN-2", "Can do the work of": "OVEN" });
  await user.press("Add the machine");
  await eventually(async () => (await order("OWN")).lots[0]?.machine === "OVEN-2");
});

test("an export's faults are listed with their places, and its good rows can be taken", async () => {
  user.tolerate(/status of 400/);
  await user.open("orders");
  await user.sees("Late");
  await user.drop(
    "book.csv",
    "order,product,quantity,due,Customer\nB,shaft,20,2027-03-15 16:00,North\nD,shaft,many,,South\nE,shaft,3,,West\n",
  );
  await user.sees(/book\.csv, row 3, column quantity/, user.page.getByRole("alert"));
  await dialog().getByLabel("Take the good rows only").check();
  await user.sees("These rows are left out");
  await user.sees("2 missing but kept");
  await user.page.getByRole("table", { name: "Orders that move" }).waitFor();
  expect((await order("B")).quantity).toBe(12);
  await user.press("Apply the changes");
  await user.sees("Planned", row("West"));
  await user.api(
    "POST",
    "/events",
    cloudEvent("order.changed", { id: "E", due: "9999-12-31", after: [{ order: "B" }] }),
  );
  await user.sees("31 Dec 9999 (open)", row("West"));
  const { due } = await order("E");
  await user.page.getByLabel("Find an order").fill("north");
  await row("West").waitFor({ state: "detached" });
  await user.page.getByRole("link", { name: "B", exact: true }).click();
  await user.sees("20 × shaft");
  await user.sees(/Awaited by\s*E/);

  await user.open("orders/E?dialog=change");
  await user.fill({ Quantity: "4", Customer: "Far West" });
  await user.press("Save changes");
  await user.sees("4 × shaft");
  expect(await order("E")).toMatchObject({ labels: { Customer: "Far West" }, due });

  await user.goTo("Data");
  await user.drop("shop.json", JSON.stringify({ ...SHOP, id: user.plant, transport: { defaultTime: 90 } }));
  await user.sees(/transport/i, user.page.getByRole("list", { name: "Changes" }));
  await user.press("Apply the changes");
  await user.sees(/^Applied \d+ change/);
  expect((await scenario()).transport.defaultTime).toBe(90);
  expect((await order("E")).quantity).toBe(4);
});

test("a real floor's pauses and gaps are marked, a report is undone, and a step is added", async () => {
  await shadow(-300);
  const report = (kind: string, id: string, at: number, more = {}) =>
    cloudEvent(`lot.${kind}`, { order: id, step: "saw", machine: "SAW", at, ...more });
  const turning = { step: "turn", machine: "LATHE-1" };
  await user.api("POST", "/events", [
    report("started", "A", 100),
    report("started", "B", 110),
    report("finished", "B", 170, { good: 12 }),
    report("started", "B", 200, turning),
    report("finished", "B", 280, { ...turning, good: 12 }),
    report("finished", "C", 290, { good: 14 }),
  ]);
  await user.open("orders/A");
  await user.sees("Paused", row("assumed"));
  await user.open("orders/C");
  await user.sees("14 of 14");
  await user.press("Undo Finished step saw on SAW: 14 good");
  await user.press("Undo the report");
  await user.sees("Undone");
  expect((await order("C")).steps.map(({ done }: Json) => done)).toEqual([0, 0, 0]);

  await user.open("orders/B?dialog=rework");
  await user.press("Add a step");
  await user.fill({ "Name of the step": "polish", Machine: "SAW", "Time in all (min)": "25" });
  await user.press("Plan the rework");
  await user.sees("after polish");
  const polish = await eventually(async () => (await order("B")).lots.find(({ step }: Json) => step === "polish"));
  expect([polish.machine, polish.quantity, Math.round(polish.end - polish.start)]).toEqual(["SAW", 12, 25]);

  // B's lot has been on a machine that is gone, and A's has made nothing.
  const before = (await user.api("GET", "/state")).time;
  await user.open("data?machine=LATHE-1&dialog=remove");
  await user.press("Remove the machine");
  await user.sees("Removed LATHE-1.");
  const views = { "schedule?order=B": "LATHE-1", "orders/B": "LATHE-1", kpis: "Bottlenecks", floor: "LATHE-2" };
  for (const [view, text] of Object.entries(views)) {
    await user.open(view);
    await user.sees(text);
  }
  expect(await user.tile("LATHE-1").count()).toBe(0);
  await user.open(`history?at=${before}`);
  await user.tile("LATHE-1").waitFor();
});

test("a real floor whose clock starts later is warned of, and can be retired", async () => {
  await shadow(3 * 1440, [{ id: "A", product: "shaft", quantity: 1 }]);
  await user.open("data");
  await user.sees("This plant's clock does not start until");
  await user.press("Retire the plant");
  await user.fill({ [`Type ${user.plant} to confirm`]: user.plant });
  await user.press("Retire it");
  await user.sees("Shaft shop has been retired");
  expect((await user.server.get("/api/plants")).map(({ id }: Json) => id)).not.toContain(user.plant);

  await user.page.getByRole("link", { name: "See all plants" }).click();
  await user.fill({ "It runs on": "shadow" });
  await user.choose({ "shop.json": JSON.stringify({ ...SHOP, clock: { origin: "2099-01-05T06:00" }, orders: [] }) });
  await user.sees("Its clock does not start until 2099-01-05 06:00.");
});

test("an order's routing is shown, fixed and freed, and the data page lists the alternatives", async () => {
  const alternatives = [{ id: "bought in", steps: [{ id: "finish", machines: { "LATHE-1": { timePerUnit: 90 } } }] }];
  const orders = [{ id: "A", product: "shaft", quantity: 10, release: 600 }];
  user.plant += "-routings";
  await user.api("PUT", "", { ...SHOP, products: [{ ...SHOP.products[0], alternatives }], orders });
  await user.open("orders/A");
  await user.sees("“main”, chosen by the plan.");
  await user.press("Choose routing");
  await dialog().getByLabel("Routing", { exact: true }).selectOption("bought in");
  await user.press("Save");
  await user.sees("“bought in”, fixed for this order.");
  await eventually(async () => (await order("A")).lots.map(({ step }: Json) => step).join() === "finish");
  await user.press("Choose routing");
  await dialog().getByLabel("Routing", { exact: true }).selectOption("As the plan chooses");
  await user.press("Save");
  await eventually(async () => (await order("A")).routingId === "main");

  await user.open("data?show=routings");
  await user.press("Change finish of shaft, routing bought in on LATHE-1");
  await user.fill({ "Time per piece (min)": "80" });
  await user.press("Save changes");
  await user.sees("Changed finish of shaft.");
  const [{ steps, alternatives: revised }] = (await scenario()).products;
  expect([steps.length, revised[0].steps[0].machines["LATHE-1"].timePerUnit]).toEqual([3, 80]);
});
