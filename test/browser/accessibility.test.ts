import { eventually } from "#test/cli";
import { cloudEvent } from "#test/server";
import { expect, test } from "@jest/globals";
import { STAFFED_SHOP } from "./shop.js";
import { userOfTheTwin } from "./user.js";

const user = userOfTheTwin();

test.each([
  ["light", 1440],
  ["dark", 390],
] as const)(
  "in the %s theme at %i pixels, axe finds nothing serious and no view is too wide",
  async (colorScheme, width) => {
    const { page } = user;
    await user.runPast(60);
    const events = [
      cloudEvent("machine.failed", { machine: "LATHE-2", expectedRepair: 90 }),
      cloudEvent("order.created", { id: "D", product: "shaft", quantity: 5 }),
    ];
    await user.api("POST", "/events", events);
    const { id } = await user.api("POST", "/what-ifs", { runs: 2, policy: "fifo" });
    await eventually(async () => (await user.api("GET", "/orders/D")).completion);
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 900 });
    const views = {
      today: "What will be late",
      floor: "Queue",
      "floor/dispatch": "Begin",
      "history?show=events": "is down",
      "floor?machine=SAW": "Report a failure",
      "schedule?lot=D/turn/1": "Pin to machine",
      orders: "Late",
      "orders?dialog=new": "Hard deadline",
      "orders/A": "Why it is late",
      "what-ifs": "Changes to try",
      [`what-ifs/${id}`]: "One of the runs",
      "history?at=5": "Queue",
      "orders?dialog=import": "Open orders that it lacks",
      "orders/B?dialog=rework": "Plan the rework",
      data: "Around the clock",
      "data?dialog=add": "Can do the work of",
      "data?show=shifts": "Mon–Fri",
      "data?show=routings": "Time per piece",
      kpis: "Work ahead",
      terminal: "All of turning",
      "terminal/turning": "Reports need shadow mode",
      "/plants": "On this server",
    };
    const findings: string[] = [];
    const inspect = async (view: string, text: string) => {
      await user.open(view);
      await user.sees(text);
      findings.push(...(await user.seriousAxeFindings()).map((finding) => `${view}: ${finding}`));
      const tooWide = await page.evaluate(
        `[...document.querySelectorAll("html, main, .table")].some((part) => part.scrollWidth > part.clientWidth)`,
      );
      if (tooWide) findings.push(`${view}: scrolls sideways`);
      const tabs = await page.evaluate(
        `[...document.querySelectorAll(".top-bar nav .active")].map((tab) => tab.getBoundingClientRect())
          .some(({ left, right }) => left < 0 || right > innerWidth)`,
      );
      if (tabs) findings.push(`${view}: its tab is out of sight`);
    };
    for (const [view, text] of Object.entries(views)) await inspect(view, text);
    await user.found(STAFFED_SHOP);
    await user.api("POST", "/events", [cloudEvent("resource.absent", { resource: "anna", from: 0, to: 240 })]);
    const staffed = {
      resources: "of 76 h",
      "resources?dialog=away": "Report it",
      "resources?show=stock": "Holds up",
      "data?show=routings": "per piece",
      "data?show=supplies": "On its way",
      kpis: "Skill or tool",
    };
    for (const [view, text] of Object.entries(staffed)) await inspect(view, text);
    expect(findings).toEqual([]);
    expect(await page.locator("html").getAttribute("data-theme")).toBe(colorScheme);
  },
);
