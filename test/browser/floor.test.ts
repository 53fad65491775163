import { eventually } from "#test/cli";
import { cloudEvent, type Json } from "#test/server";
import { expect, test } from "@jest/globals";
import { userOfTheTwin } from "./user.js";

const user = userOfTheTwin();
const clock = () => user.page.getByRole("timer");

test("the floor follows the plant as it runs, in the plant's time zone", async () => {
  await user.open("floor");
  await user.sees("Setup", user.tile("SAW"));
  await user.sees("Idle", user.tile("OVEN"));
  expect(await clock().textContent()).toBe("Mon 15 Mar 202706:00");
  // A slow machine may miss any one moment, so the page itself notes all that it shows.
  await user.page.evaluate(`seen = new Set(); new MutationObserver(() => {
    for (const part of document.querySelectorAll("article, .transfer")) seen.add(part.ariaLabel + " " + part.textContent);
  }).observe(document.body, { subtree: true, childList: true, characterData: true })`);
  await user.fill({ Speed: "3600" });
  await user.sees("of those done");
  await user.press("Pause");
  await eventually(async () => (await user.api("GET", "/state")).speed === 0);
  const seen = (await user.page.evaluate<string[]>("[...seen]")).join("\n");
  expect(seen).toMatch(/^SAW SAWRunning/m);
  expect(seen).toMatch(/^OVEN OVENRunningA harden.*25% full/m);
  expect(seen).toMatch(/^A: 10 from SAW to LATHE-\d, arrives/m);
});

test("a failure from a tile raises an alert and a replan that says what moved and why", async () => {
  const turnings = async (): Promise<Json[]> =>
    (await user.api("GET", "/plan")).lots.filter(({ step }: Json) => step === "turn");
  expect(await turnings()).toContainEqual(expect.objectContaining({ machine: "LATHE-2" }));
  await user.open("floor");
  await user.press("LATHE-2");
  await user.fill({ "Expected repair time (min)": "900" });
  await user.press("Report a failure");
  await user.sees("Down", user.tile("LATHE-2"));
  await user.sees("Back at 21:00", user.tile("LATHE-2"));
  await user.sees("LATHE-2 is down", user.page.getByRole("list", { name: "Alerts" }));

  await user.goTo("Schedule");
  const replans = user.page.getByRole("complementary", { name: "Replans" });
  await user.sees("LATHE-2 failed", replans);
  await user.sees("goes to LATHE-1", replans.getByRole("list", { name: "Changes on LATHE-2" }));
  expect(await turnings()).not.toContainEqual(expect.objectContaining({ machine: "LATHE-2" }));

  await user.goTo("Floor");
  await user.press("LATHE-2");
  await user.fill({ "Expected repair time (min)": "60" });
  await user.press("Update the estimate");
  await user.sees("Back at 07:00", user.tile("LATHE-2"));
  await user.press("LATHE-2");
  await user.press("Report the repair");
  await user.sees("Idle", user.tile("LATHE-2"));
  await user.page.getByText("LATHE-2 is down").first().waitFor({ state: "detached" });
});

test("a machine is blocked from its tile, and a refusal keeps what was typed", async () => {
  user.tolerate(/status of 400/);
  await user.open("floor?machine=OVEN");
  await user.press("Maintenance");
  await user.fill({ Until: "2027-03-15T07:00", From: "2027-03-15T08:00" });
  await user.press("Block the machine");
  await user.page.getByRole("dialog").getByRole("alert").waitFor();
  expect(await user.page.getByLabel("Until").inputValue()).toBe("2027-03-15T07:00");
  await user.fill({ From: "2027-03-15T06:00" });
  await user.press("Block the machine");
  await user.sees("Maintenance", user.tile("OVEN"));
  expect((await user.api("GET", "/schedule")).machines.at(-1).blocked).toEqual([{ from: 0, to: 60 }]);
});

test("the slider goes back in time, replays, and starts a what-if from there", async () => {
  await user.runPast(300);
  await user.open("history");
  await user.page.getByRole("slider").fill("20");
  await user.sees("Mon 15 Mar 2027 06:20");
  await user.sees("A saw", user.tile("SAW"));
  await user.sees("of open orders");
  await user.page.waitForURL(/at=20/);
  await user.page.reload();
  await user.sees("A saw", user.tile("SAW"));

  await user.page.getByRole("link", { name: "What-if from here" }).click();
  expect(await user.page.getByLabel("Starting from").inputValue()).toBe("2027-03-15T06:20");
  await user.page.goBack();
  await user.press("Schedule");
  await user.page.getByRole("searchbox").fill("A/saw");
  await user.page.keyboard.press("Enter");
  await user.page.getByRole("button", { name: /^saw/ }).click();
  await user.sees(/^Running/);
  await user.press("Replay from here");
  await user.sees(/^Finished/);
});

test("after a restart of the server the page recovers and catches up", async () => {
  user.tolerate(/ERR_CONNECTION_(REFUSED|RESET)|WebSocket connection to .* failed/);
  await user.open("floor");
  await user.sees("Idle", user.tile("LATHE-1"));
  await user.page.evaluate("neverReloaded = true");
  await user.restartServer(() => user.sees("Connection lost"));
  await user.api("POST", "/events", cloudEvent("machine.failed", { machine: "LATHE-1" }));
  await user.sees("Down", user.tile("LATHE-1"));
  await user.page.getByText("Connection lost").waitFor({ state: "hidden" });
  await user.press("Run");
  await eventually(async () => !(await clock().textContent())?.endsWith("06:00"));
  await user.press("Pause");
  expect(await user.page.evaluate("neverReloaded")).toBe(true);
});

test("what happens while only the network is away is caught up", async () => {
  user.tolerate(/ERR_INTERNET_DISCONNECTED|WebSocket connection to .* failed/);
  await user.open("orders");
  await user.sees("Mon 15 Mar 2027 08:00");
  await user.page.context().setOffline(true);
  await user.sees("Connection lost");
  await user.api("POST", "/events", cloudEvent("order.created", { id: "MISSED", product: "shaft", quantity: 3 }));
  await user.page.context().setOffline(false);
  await user.sees("Planned", user.page.getByRole("row", { name: /MISSED/ }));
});
