import { eventually } from "#test/cli";
import type { Json } from "#test/server";
import { expect, test } from "@jest/globals";
import { readFileSync } from "node:fs";
import { SHOP } from "./shop.js";
import { userOfTheTwin } from "./user.js";

const user = userOfTheTwin();
const HOSTILE = "<img src=x onerror=alert(1)>";

const orderOf = (id: string) => user.api("GET", `/orders/${encodeURIComponent(id)}`);

/** The middle of a lot on the screen, once it is selected. */
async function middleOf(lot: string) {
  await user.open(`schedule?lot=${encodeURIComponent(lot)}`);
  const ring = user.page.getByRole("img", { name: `Selected lot ${lot}` });
  const { x, y, width, height } = await eventually(async () => {
    const box = await ring.boundingBox();
    return box?.width ? box : undefined;
  });
  return { x: x + width / 2, y: y + height / 2 };
}

async function drag(from: { x: number; y: number }, to: { x: number; y: number }) {
  const { mouse } = user.page;
  await mouse.move(from.x, from.y);
  await mouse.down();
  await mouse.move(to.x, to.y, { steps: 4 });
  await mouse.up();
}

test("a rush order is quoted, created and found in the schedule", async () => {
  await user.open("orders");
  await user.press("New order");
  await user.fill({ Order: "RUSH", Quantity: "8", Weight: "20", Due: "2027-03-15", "Due, time of day": "13:00" });
  await user.press("Get a quote");
  await user.sees(/Could be ready Mon 15 Mar 2027 \d\d:\d\d/);
  await user.sees("100% on time");
  expect((await user.api("GET", "/state")).orders).toHaveLength(3);
  await user.press("Create order");
  await user.sees("3 steps, 3 lots");
  expect(await orderOf("RUSH")).toMatchObject({ quantity: 8, weight: 20, due: 420 });

  await user.goTo("Schedule");
  await user.sees("Plan settled");
  await user.page.getByRole("searchbox").fill("rush");
  await user.sees("3 lots found");
  await user.page.keyboard.press("Enter");
  await user.sees("8 × shaft", user.page.getByRole("complementary", { name: "Selection" }));
  const { x, y } = await middleOf("RUSH/turn/1");
  await user.page.mouse.move(x, y);
  await user.sees("RUSH · turn", user.page.getByRole("tooltip"));
});

test("orders are sorted, explained, changed and cancelled", async () => {
  user.tolerate(/status of 400/);
  const ids = async () => (await user.page.getByRole("table").getByRole("link").allTextContents()).join();
  await user.open("orders");
  await user.sees("Late", user.page.getByRole("row", { name: /^A / }));
  expect(await ids()).toBe("A,B,C");
  await user.press("Due");
  await eventually(async () => (await ids()) === "C,B,A");

  await user.page.getByRole("link", { name: "A", exact: true }).click();
  await user.sees(
    "That alone does not fit into the 2 h between",
    user.page.getByRole("region", { name: "Why it is late" }),
  );
  await user.press("Change");
  await user.fill({ Quantity: "2.5", Due: "2027-03-16", "Due, time of day": "12:00" });
  await user.press("Save changes");
  await user.sees("fractional demand");
  expect(await user.page.getByLabel("Quantity").getAttribute("aria-invalid")).toBe("true");
  await user.fill({ Quantity: "10" });
  await user.press("Save changes");
  await user.sees("Where its time goes");
  expect(await orderOf("A")).toMatchObject({ quantity: 10, weight: 5, due: 1800 });

  await user.open("orders/C");
  await user.sees("14 × shaft");
  await user.press("Cancel order");
  await user.press("Cancel the order");
  await user.sees(/^Cancelled$/);
  expect((await orderOf("C")).status).toBe("cancelled");
});

test("dragging a lot pins it, or names the rule against it", async () => {
  user.tolerate(/status of 409/);
  const before = (await orderOf("C")).lots.find(({ step }: Json) => step === "turn");
  const oven = await middleOf("A/harden/1");
  const lot = await middleOf(before.id);
  await drag(lot, { x: lot.x, y: oven.y });
  await user.sees("OVEN cannot run step turn", user.page.getByRole("alert"));
  expect((await user.api("GET", "/state")).pins).toEqual([]);

  await drag(lot, { x: lot.x + 120, y: lot.y });
  await user.sees(`Pinned ${before.id} to ${before.machine}`);
  const [pin] = (await user.api("GET", "/state")).pins;
  expect(pin.start).toBeGreaterThan(before.start + 30);
  await eventually(async () =>
    (await orderOf("C")).lots.some(({ id, start }: Json) => id === pin.lot && start === pin.start),
  );
  await user.sees("Planned, pinned, moved");
  await user.press("Unpin");
  await user.sees("Unpinned");
  expect((await user.api("GET", "/state")).pins).toEqual([]);
});

test("the keyboard alone changes views, zooms, pans and pins", async () => {
  const { keyboard } = user.page;
  await user.open("floor");
  await user.sees("Setup");
  await keyboard.press("3");
  await user.sees("9 lots");
  await keyboard.press("/");
  await keyboard.type("C/turn");
  await keyboard.press("Enter");
  await user.page.getByRole("button", { name: /^turn/ }).press("Enter");
  const ring = user.page.getByRole("img", { name: "Selected lot" });
  const boxWhen = (holds: (box: { x: number; width: number }) => boolean) =>
    eventually(async () => [await ring.boundingBox()].find((box) => box && holds(box)));
  const first = await boxWhen(({ width }) => width > 0);
  await user.page.locator("canvas").press("-");
  const zoomed = await boxWhen(({ width }) => width < first.width * 0.7);
  await keyboard.press("ArrowRight");
  await boxWhen(({ x }) => Math.abs(zoomed.x - 90 - x) < 1);
  await user.page.getByLabel("Pin to machine").focus();
  await user.page.getByLabel("Start", { exact: true }).press("Enter");
  await user.sees("Pinned C/turn/1");
  expect((await user.api("GET", "/state")).pins).toMatchObject([{ lot: "C/turn/1" }]);
});

test("a what-if is composed with forms, and compared", async () => {
  await user.open("what-ifs");
  await user.press("Breakdown");
  await user.fill({ Machine: "SAW", "Repair time (min)": "600", Runs: "2" });
  await user.press("Run the what-if");
  await user.sees("SAW fails for 10 h", user.page.getByRole("heading", { level: 2 }));
  await user.sees("Worse", user.page.getByRole("row", { name: /^Tardiness/ }));
  const chances = user.page.getByRole("row", { name: /^B / }).getByRole("cell");
  expect((await chances.allTextContents()).slice(2, 4)).toEqual(["100%", "0%"]);
  for (const side of ["Baseline", "Variant"]) await user.page.getByRole("img", { name: `${side}: 9 lots` }).waitFor();
  expect((await user.api("GET", "/state")).machines[0].state).toBe("setup");
});

test("changes to the shop itself need no JSON either", async () => {
  const changes = {
    "Second machine": { Machine: "SAW", "Name of the copy": "SAW/2" },
    "Machine speed": { Machine: "LATHE-1", "Speed (% of today's)": "300" },
    Shifts: { Machine: "LATHE-2" },
  };
  await user.open("what-ifs");
  for (const [name, fields] of Object.entries(changes)) {
    await user.press(name);
    await user.fill(fields, user.page.getByRole("group", { name }));
  }
  await user.fill({ Runs: "2" });
  await user.press("Run the what-if");
  await user.sees("Better", user.page.getByRole("row", { name: /^Overall/ }));
  const [{ id }] = await user.api("GET", "/what-ifs");
  const { lots, machines } = (await user.api("GET", `/what-ifs/${id}`)).report.example.variant;
  const turning = lots.find(({ machine }: Json) => machine === "LATHE-1");
  expect(turning.end - turning.start).toBeCloseTo(3 * turning.quantity);
  expect(machines.map((machine: Json) => machine.id)).toContain("SAW/2");
  expect(machines.flatMap(({ offShift }: Json) => offShift)).toEqual([]);
});

test("more demand brings more orders into the variant", async () => {
  const products = [{ product: "shaft", share: 1, quantity: [2, 4], leadTime: 600 }];
  await user.found({ ...SHOP, simulation: { demand: { meanInterarrival: 300, products } } });
  await user.open("what-ifs");
  await user.press("Demand");
  await user.fill({ "New orders (% of today's rate)": "400", "New orders come until": "2027-03-15T21:00", Runs: "1" });
  await user.press("Run the what-if");
  const lotsOf = async (side: string) =>
    parseInt((await user.page.getByRole("img", { name: side }).getAttribute("aria-label"))?.split(": ")[1] ?? "");
  expect(await lotsOf("Variant")).toBeGreaterThan(await lotsOf("Baseline"));
});

test("markup in an order's name stays text in every view and in the exported SVG", async () => {
  const staysText = async () => {
    await user.sees(HOSTILE, user.page.getByRole("main"));
    expect(await user.page.locator("img[src=x], [onerror]").count()).toBe(0);
  };
  await user.open("orders?dialog=new");
  await user.fill({
    Order: HOSTILE,
    Quantity: "5",
    Weight: "99",
    "Hard deadline": "2027-03-15",
    "Hard deadline, time of day": "06:30",
  });
  await user.press("Create order");
  await user.sees("3 steps, 3 lots");
  await staysText();
  for (const view of ["Floor", "Orders", "History", "Schedule"]) {
    await user.goTo(view);
    await user.sees(`${view} of`);
    await staysText();
  }
  const { x, y } = await middleOf((await orderOf(HOSTILE)).lots[0].id);
  await user.page.mouse.move(x, y);
  await user.sees(HOSTILE, user.page.getByRole("tooltip"));
  const [download] = await Promise.all([user.page.waitForEvent("download"), user.press("SVG")]);

  await user.goTo("What-if");
  await user.press("Cancelled order");
  await user.fill({ Order: HOSTILE, Runs: "1" });
  await user.press("Run the what-if");
  await user.sees("Differences");
  await staysText();

  const svg = await user.page.evaluate(
    `((file) => ({ text: file.documentElement.textContent, intruders: file.querySelectorAll("img, [onerror], parsererror").length }))(
      new DOMParser().parseFromString(${JSON.stringify(readFileSync(await download.path(), "utf8"))}, "image/svg+xml"))`,
  );
  expect(svg).toEqual({ text: expect.stringContaining(HOSTILE), intruders: 0 });
});
