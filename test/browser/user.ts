import { eventually, scratch } from "#test/cli";
import { serve, type Served } from "#test/server";
import { afterAll, afterEach, beforeAll, beforeEach, expect } from "@jest/globals";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { Browser, Locator, Page } from "playwright-core";
import { launchChromium } from "../../bench/browser/chromium.js";
import { SHOP } from "./shop.js";

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

/**
 * Someone at a browser, in another time zone than the plant. Each test gets a fresh page and a paused plant of its own,
 * and fails on any console error, pop-up or request to another address. Call it at the top level.
 */
export function userOfTheTwin(env: NodeJS.ProcessEnv = {}, flags = ["--speed", "0"]) {
  const files = scratch();
  const args = [files.write("shop.json", SHOP), "--data", files.path("data"), ...flags];
  const headers = env.SHOPTWIN_TOKEN ? { authorization: `Bearer ${env.SHOPTWIN_TOKEN}` } : undefined;
  let browser: Browser;
  let complaints: string[];
  let tolerated: RegExp[];
  let plants = 0;

  const user = {
    server: undefined as unknown as Served,
    page: undefined as unknown as Page,
    plant: "",
    files,
    /** Asks the server about the test's plant, behind the page's back. */
    async api(method: string, path: string, body?: unknown) {
      const answer = await user.server.request(method, `/api/plants/${user.plant}${path}`, body, headers);
      if (answer.status >= 400) throw new Error(JSON.stringify(answer.body));
      return answer.body;
    },
    async found(scenario: object) {
      user.plant = `plant-${++plants}`;
      await user.api("PUT", "", scenario);
    },
    /** Lets the plant run until it has passed this time. */
    async runPast(time: number) {
      await user.api("POST", "/clock", { speed: 6000 });
      await eventually(async () => (await user.api("GET", "/state")).time > time);
      await user.api("POST", "/clock", { speed: 0 });
    },
    /** A view of the test's plant, or with a slash in front any address. */
    open: (view: string) =>
      user.page.goto(`${user.server.url}/#${view.startsWith("/") ? view : `/plants/${user.plant}/${view}`}`),
    goTo: (view: string) =>
      user.page.getByRole("navigation", { name: "Views" }).getByRole("link", { name: view }).click(),
    press: (name: string) => user.page.getByRole("button", { name, exact: true }).click(),
    async fill(fields: Record<string, string>, within: Page | Locator = user.page) {
      for (const [label, value] of Object.entries(fields)) {
        const field = within.getByLabel(label, { exact: true });
        if (await field.evaluate((element) => element.tagName === "SELECT")) await field.selectOption(value);
        else await field.fill(value);
      }
    },
    /** Waits until the text is on the screen, and throws if it never is. */
    sees: (text: string | RegExp, within: Page | Locator = user.page) =>
      within.getByText(text).filter({ visible: true }).first().waitFor(),
    tile: (machine: string) => user.page.getByRole("article", { name: machine, exact: true }),
    /** The browser logs every refused request, so a test that provokes one says so. */
    tolerate: (pattern: RegExp) => tolerated.push(pattern),
    /** Chooses files, by name and text, in the drop zone. */
    choose: (texts: Record<string, string>) =>
      user.page
        .locator("input[type=file]")
        .setInputFiles(
          Object.entries(texts).map(([name, text]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) })),
        ),
    /** Drops a file on whatever view is open. */
    async drop(name: string, text: string) {
      const dataTransfer = await user.page.evaluateHandle(`(() => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([${JSON.stringify(text)}], ${JSON.stringify(name)}));
        return transfer;
      })()`);
      for (const type of ["dragover", "drop"]) await user.page.locator("main").dispatchEvent(type, { dataTransfer });
    },
    async restartServer(meanwhile: () => Promise<unknown>, more: NodeJS.ProcessEnv = {}) {
      await user.server.stop();
      await meanwhile();
      user.server = await serve([...args, "--port", new URL(user.server.url).port], { ...env, ...more });
    },
    async seriousAxeFindings(): Promise<string[]> {
      await user.page.evaluate(AXE);
      return user.page.evaluate(`axe.run({ resultTypes: ["violations"] }).then(({ violations }) => violations
        .filter(({ impact }) => impact === "serious" || impact === "critical")
        .flatMap(({ id, nodes }) => nodes.map(({ target, failureSummary }) => id + " at " + target + ": " + failureSummary)))`);
    },
  };

  beforeAll(async () => {
    browser = await launchChromium();
    user.server = await serve(args, env);
  });
  afterAll(() => Promise.all([browser?.close(), user.server?.stop()]));
  beforeEach(async () => {
    [complaints, tolerated] = [[], []];
    const page = (user.page = await browser.newPage({
      viewport: { width: 1440, height: 900 },
      timezoneId: "America/Chicago",
    }));
    page.setDefaultTimeout(60_000);
    page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
    page.on("pageerror", (error) => complaints.push(String(error.stack)));
    page.on("dialog", (dialog) => (complaints.push(`pop-up: ${dialog.message()}`), dialog.dismiss()));
    page.on(
      "request",
      (request) =>
        request.url().includes(user.server.url) ||
        request.url().startsWith("data:") ||
        complaints.push(`loaded ${request.url()}`),
    );
    await user.found(SHOP);
  });
  afterEach(async () => {
    await user.page.close();
    expect(complaints.filter((text) => !tolerated.some((pattern) => pattern.test(text)))).toEqual([]);
  });
  return user;
}
