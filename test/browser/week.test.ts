import { eventually } from "#test/cli";
import type { Json } from "#test/server";
import { expect, test } from "@jest/globals";
import { fileURLToPath } from "node:url";
import { operatorOf } from "./terminal-operator.js";
import { userOfTheTwin } from "./user.js";

const HEADER = "Work order,Part,Qty,Due,Customer,Op,Station of work,Setup (min),Run (min/pc),Qty done";
const MONDAY = `${HEADER}
WO-1,Shaft,40,2027-03-17,North,10,Saw,10,1.5,40
WO-1,Shaft,40,2027-03-17,North,20,Lathe,30,4,10
WO-2,Ring,20,2027-03-19,South,10,Saw,10,2,
WO-2,Ring,20,2027-03-19,South,20,Lathe,20,6,
WO-3,Pin,50,9999-12-31,West,10,Saw,5,1,
`;
const TUESDAY = `${HEADER}
WO-1,Shaft,40,2027-03-17,North,10,Saw,10,1.5,40
WO-1,Shaft,40,2027-03-17,North,20,Lathe,30,4,40
WO-2,Ring,30,2027-03-19,South,10,Saw,10,2,20
WO-2,Ring,30,2027-03-19,South,20,Lathe,20,6,
WO-4,Drum,100,2027-03-20,East,10,Lathe,0,21,
`;

/** Minutes since Monday 00:00, where the plant's clock starts. */
const at = (day: number, hour: number, minute = 0) => (day * 24 + hour) * 60 + minute;
const instantOf = (time: number) => Date.parse("2027-03-15T00:00+01:00") + time * 60_000;
const clockAt = (time: number) => ({
  NODE_OPTIONS: `--require ${JSON.stringify(fileURLToPath(new URL("shifted-clock.cjs", import.meta.url)))}`,
  SHIFTED_BY_MS: String(instantOf(time) - Date.now()),
});

const user = userOfTheTwin(clockAt(at(0, 7)));
const operator = operatorOf(user);
const order = (id: string) => user.api("GET", `/orders/${id}`);
const made = async (id: string) => (await order(id)).steps.map(({ done }: Json) => done);
const row = (name: string) => user.page.getByRole("row").filter({ hasText: name });

/** The server is off until then. The page stays open, and must catch up by itself. */
async function restartAt(time: number, day: string) {
  await user.restartServer(() => user.sees("Connection lost"), clockAt(time));
  await user.sees(day, user.page.getByRole("timer"));
}

test("a shop lives through its first week", async () => {
  user.tolerate(/status of (400|503)|WebSocket|ERR_CONNECTION/);
  await user.page.clock.setSystemTime(instantOf(at(0, 7)));

  // Monday: the export becomes a plant, with one header explained and its work under way.
  await user.open("/plants");
  await user.fill({ "It runs on": "shadow" });
  await user.choose({ "export.csv": MONDAY });
  await user.fill({ "Time zone": "Europe/Berlin" });
  await user.press("Read the files");
  await user.sees("Still needed: Machine or work centre");
  await user.fill({ "Station of work means": "machine" });
  await user.press("Read them again");
  await user.sees(/Found 2 machines .* and 3 orders, 1 of them under way/);
  await user.fill({ Id: (user.plant = "works") });
  await user.press("Create the plant");
  await user.sees("Shadowing the floor");
  await user.goTo("Floor");
  await user.sees("WO-1", user.tile("Lathe"));
  expect(await made("WO-1")).toEqual([40, 10]);

  await user.goTo("Data");
  await user.press("Shifts");
  await user.press("New calendar");
  await user.fill({ Name: "days", From: "06:00", Until: "14:00" });
  for (const machine of ["Saw", "Lathe"]) await user.page.getByLabel(machine, { exact: true }).check();
  await user.press("Add the calendar");
  await user.sees("Mon–Fri 06:00–14:00");

  await operator.open("Saw");
  await operator.start("WO-2 10");
  await user.sees("South", operator.job("WO-2 10"));
  await operator.allIsSent();
  await operator.withoutNetwork(async () => {
    await operator.report("WO-2 10", "Finish", { good: 20 });
    await user.sees("No network. 1 report waits.");
    expect(await made("WO-2")).toEqual([0, 0]);
  });
  await operator.allIsSent();
  expect(await made("WO-2")).toEqual([20, 0]);
  const sawn = await user.api("GET", "/reports?machine=Saw");
  expect(sawn.map(({ kind }: Json) => kind)).toEqual(["finished", "started"]);
  await operator.open("Lathe");
  await operator.start("WO-1 20");
  await operator.allIsSent();
  const dayOne = (await user.api("GET", "/state")).time;

  // Tuesday: the next export has WO-1 done, WO-2 raised, WO-3 gone and WO-4 new. The plant remembers the header.
  await user.open("orders");
  await user.sees("West", row("WO-3"));
  await restartAt(at(1, 6), "Tue 16 Mar");
  await user.drop("export.csv", TUESDAY);
  await user.fill({ "Open orders that it lacks": "cancel" });
  const changes = user.page.getByRole("region", { name: "What would change" });
  await user.sees("1 cancelled", changes);
  await user.sees("1 new", changes);
  await user.sees(
    "New and late",
    user.page.getByRole("table", { name: "Orders that move" }).getByRole("row", { name: /WO-4/ }),
  );
  expect(await user.seriousAxeFindings()).toEqual([]);
  expect((await order("WO-2")).quantity).toBe(20);
  await user.press("Apply the changes");
  // The preview has a late WO-4 too.
  await changes.waitFor({ state: "hidden" });
  await user.sees("Late", row("WO-4"));
  expect([(await order("WO-1")).status, await made("WO-1")]).toEqual(["completed", [40, 40]]);
  expect(await order("WO-2")).toMatchObject({ quantity: 30, status: "in-progress" });
  expect(await order("WO-3")).toMatchObject({ status: "cancelled" });
  expect(await made("WO-2")).toEqual([20, 0]);

  // WO-4 needs 35 hours and the week has 32 left: a second lathe takes the other work, and a Saturday gives the rest.
  await user.goTo("Data");
  await user.press("Add a machine");
  await user.fill({ Machine: "Lathe 2", "Can do the work of": "Lathe" });
  await user.press("Add the machine");
  await user.sees("days", row("Lathe 2"));
  // With the Saturday nothing is late, and moving a lot would no longer pay for the change. So the plan must come first.
  await eventually(async () => (await order("WO-4")).completion < at(7, 9, 10));
  await user.press("Shifts");
  await user.press("Work an extra day");
  await user.press("Add the working time");
  await user.sees("Extra: Sat 20 Mar 2027 06:00 – 14:00");
  await user.goTo("Orders");
  await user.sees(/^Sat 20 Mar 2027 09:0\d$/, row("WO-4"));
  const lathes = await Promise.all(["WO-2", "WO-4"].map(async (id) => (await order(id)).lots.at(-1).machine));
  expect(lathes.sort()).toEqual(["Lathe", "Lathe 2"]);

  // Five rings come off the saw too long, and go through it again.
  await user.page.getByRole("link", { name: "WO-2" }).click();
  await user.press("Rework");
  await user.fill({ Pieces: "5" });
  await user.press("Plan the rework");
  await user.sees("15 of 30");
  const toSaw = async () =>
    (await order("WO-2")).lots.filter(({ step, phase }: Json) => step === "10" && phase === "planned");
  await eventually(async () => (await toSaw()).length > 0);
  expect((await toSaw()).map(({ quantity }: Json) => quantity)).toEqual([15]);

  // Friday: the customer takes the 15 rings that are there.
  await restartAt(at(4, 10), "Fri 19 Mar");
  await operator.open("Lathe 2");
  await operator.scanAndStart("WO-2");
  await operator.report("WO-2 20", "Finish", { good: 15 });
  await operator.allIsSent();
  await user.open("orders/WO-2");
  await user.press("Close short");
  await user.sees("15 of 30 have passed its last step.");
  await user.press("Close the order");
  await user.sees("Closed as it stood");
  expect(await order("WO-2")).toMatchObject({ status: "completed", closed: true });

  // Saturday: all of it is still there, and Monday is as it was.
  await restartAt(at(5, 7), "Sat 20 Mar");
  const { orders, machines } = await user.api("GET", "/state");
  expect(Object.fromEntries(orders.map(({ id, status }: Json) => [id, status]))).toEqual({
    "WO-1": "completed",
    "WO-2": "completed",
    "WO-3": "cancelled",
    "WO-4": "planned",
  });
  expect(machines.map(({ id, state }: Json) => `${id} ${state}`).sort()).toEqual([
    "Lathe 2 idle",
    "Lathe idle",
    "Saw idle",
  ]);
  await user.open(`history?at=${dayOne}`);
  await user.sees(/^Mon 15 Mar 2027 07:0\d$/);
  await user.sees("Running", user.tile("Lathe"));
  await user.sees("WO-1", user.tile("Lathe"));
  await user.sees("WO-3", user.tile("Saw"));
  expect(await user.page.getByRole("article").count()).toBe(2);
}, 300_000);
