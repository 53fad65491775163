import { eventually } from "#test/cli";
import { weekend } from "#test/scenarios";
import { expect, test } from "@jest/globals";
import { userOfTheTwin } from "./user.js";

const user = userOfTheTwin();

test("a planner offers a Saturday, and sees it bought, in the Gantt and on the terminal", async () => {
  await user.found(weekend({ overtime: undefined }));
  await eventually(async () => (await user.api("GET", "/orders/A")).completion === 82);
  await user.open("data?show=overtime");
  await user.press("Offer overtime");
  await user.fill({ From: "2027-03-06T06:00", Until: "2027-03-06T14:00", Cost: "10" });
  await user.page.getByLabel("M1").check();
  await user.press("Offer it");
  await user.sees("Bought, may still change", user.page.getByRole("row").filter({ hasText: "Sat 6 Mar" }));
  expect((await user.api("GET", "/orders/A")).completion).toBe(34);
  expect(await user.seriousAxeFindings()).toEqual([]);

  await user.goTo("Schedule");
  await user.sees("Overtime", user.page.getByRole("list", { name: "Legend" }));
  const chart = (await user.page.locator("canvas").boundingBox())!;
  const tooltip = user.page.getByRole("tooltip").filter({ hasText: "M1 · Overtime" });
  // Somewhere in the machine's row, after its lot has ended.
  for (let at = 0; at < 400 && (await tooltip.count()) === 0; at++)
    await user.page.mouse.move(chart.x + chart.width * (0.2 + (at % 40) / 50), chart.y + 80 + 10 * Math.floor(at / 40));
  await user.sees(/Sat 6 Mar.* 06:00/, tooltip);

  await user.open("terminal/M1");
  await user.sees(/^Overtime Sat 6 Mar.* 06:00 – 14:00/);

  await user.open("data?show=overtime");
  await user.press("Change M1 2027-03-06 06:00");
  await user.press("Withdraw");
  await user.sees("Nothing is on offer.");
  await eventually(async () => (await user.api("GET", "/orders/A")).completion === 82);
});
