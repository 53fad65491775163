import { eventually } from "#test/cli";
import type { Json } from "#test/server";
import { expect, test } from "@jest/globals";
import { SHOP } from "./shop.js";
import { operatorOf, runningNow } from "./terminal-operator.js";
import { userOfTheTwin } from "./user.js";

const FLOOR_TOKEN = "floor-token-0123456789";
const user = userOfTheTwin({ SHOPTWIN_TOKEN: "planner-token-0123456789", SHOPTWIN_FLOOR_TOKEN: FLOOR_TOKEN }, [
  "--mode",
  "shadow",
]);
const operator = operatorOf(user);

async function openShop(station: string) {
  const labels = { KUNDE: "Müller Antriebe", "Drawing no.": "Z-4471 rev. C" };
  const orders = [
    { id: "SO 1", product: "shaft", quantity: 10, due: 300, labels },
    { id: "SO-2", product: "shaft", quantity: 12, due: 9000 },
  ];
  await user.found(runningNow({ ...SHOP, orders }));
  await eventually(async () => (await user.api("GET", "/orders/SO-2")).completion);
  await operator.open(station, FLOOR_TOKEN);
}

async function reports(): Promise<Json[]> {
  const { events } = await user.api("GET", "/events?limit=5000");
  return events.filter(({ type }: Json) => type === "shoptwin.lot.reported").map(({ data }: Json) => data.report);
}

async function expectAccessible() {
  expect(await user.seriousAxeFindings()).toEqual([]);
  const tooWide = `[...document.querySelectorAll("html, main, dialog")].some((part) => part.scrollWidth > part.clientWidth)`;
  expect(await user.page.evaluate(tooWide)).toBe(false);
}

test("an operator with the floor's token works on a phone with a wrong clock, also without a network", async () => {
  await user.page.setViewportSize({ width: 390, height: 800 });
  await user.page.clock.setSystemTime(new Date("2001-01-01"));
  user.tolerate(/401/);
  await openShop("SAW");
  // A glove's second tap lands on whatever has taken the button's place.
  await operator.job("SO 1 saw", "Next").getByRole("button", { name: "Start" }).dblclick();
  await user.sees("Müller Antriebe", operator.job("SO 1 saw"));
  await user.sees("Z-4471 rev. C", operator.job("SO 1 saw"));
  await operator.report("SO 1 saw", "Pause", { good: 4 });
  await operator.allIsSent();
  // The scan's space and Enter must not press the button that has the focus.
  await user.page.getByRole("button", { name: "Breakdown" }).focus();
  await operator.scanAndStart("so 1");
  await user.sees("4 of 10", operator.job("SO 1 saw"));
  await operator.allIsSent();

  let backAt = 0;
  await operator.withoutNetwork(async () => {
    await operator.start("SO-2 saw");
    await user.press("Finish it, then start SO-2");
    await user.sees("Finish with 10 good");
    await expectAccessible();
    await operator.enter();
    await operator.report("SO-2 saw", "Count", { good: 99 });
    await operator.undo();
    await operator.report("SO-2 saw", "Scrap", { scrap: 2 });
    await user.sees("0 of 12 · 2 scrap");
    await operator.report("SO-2 saw", "Finish");
    await user.sees("No network. 4 reports wait.");
    await expectAccessible();
    expect(await reports()).toHaveLength(3);
    backAt = (await user.api("GET", "/state")).time;
    await user.page.goto("about:blank");
  });
  await operator.open("SAW");
  await operator.allIsSent();

  const heard = await reports();
  expect(heard.map(({ order, kind, good, scrap }) => [order, kind, good, scrap])).toEqual([
    ["SO 1", "started", undefined, undefined],
    ["SO 1", "paused", 4, 0],
    ["SO 1", "started", undefined, undefined],
    ["SO 1", "finished", 10, 0],
    ["SO-2", "started", undefined, undefined],
    ["SO-2", "progressed", 0, 2],
    ["SO-2", "finished", 10, 2],
  ]);
  const times = [60, ...heard.map(({ at }) => at), backAt];
  expect(times).toEqual(times.toSorted((a, b) => a - b));
});

test("a workshop's terminal starts on a sister machine, reports a breakdown, undoes, and shows a refusal", async () => {
  await user.page.emulateMedia({ colorScheme: "dark" });
  await user.page.setViewportSize({ width: 1024, height: 768 });
  user.tolerate(/401|400/);
  await openShop("turning");
  const machine = async (id: string) => (await user.api("GET", "/state")).machines.find((own: Json) => own.id === id);
  await operator.scan("SO-2");
  const offer = operator.dialog().getByRole("article").filter({ hasText: "planned on" });
  const sister = String(await offer.getAttribute("aria-label")).replace("SO-2 turn on ", "");
  await expectAccessible();
  await offer.getByRole("button", { name: "Start" }).click();
  await operator.allIsSent();
  expect((await machine(sister)).lots).toMatchObject([{ order: "SO-2", step: "turn" }]);

  await user.press("Breakdown");
  await user.press("1 hour");
  await operator.allIsSent();
  expect((await machine(sister)).state).toBe("down");
  await expectAccessible();
  await user.press("Repaired");
  await operator.report("SO-2 turn", "Count", { good: 2.5 });
  await user.sees(/Refused: SO-2 turn: counted 2.5 good.*makes whole units/);
  await operator.report("SO-2 turn", "Finish");
  await operator.allIsSent();
  expect(await machine(sister)).toMatchObject({ lots: [], expectedBack: null });
  await operator.undo();
  await eventually(async () => (await machine(sister)).lots.length === 1);
  await user.sees("0 of 12", operator.job("SO-2 turn"));
  await user.press("Discard");
  await user.page.getByText("Refused").waitFor({ state: "detached" });
});
