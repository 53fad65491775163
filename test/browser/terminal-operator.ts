import type { Locator } from "playwright-core";
import type { userOfTheTwin } from "./user.js";

interface Totals {
  good?: number;
  scrap?: number;
}

/** The user at a machine's terminal. A job is named as on its card: "A saw". */
export function operatorOf(user: ReturnType<typeof userOfTheTwin>) {
  const dialog = () => user.page.getByRole("dialog");
  const press = async (within: Locator, name: string | RegExp) => {
    // Buttons ignore taps just after the screen has changed. A click would wait that out too, but for twice as long.
    await user.page.evaluate(`new Promise(function check(done) {
      document.querySelector(".settling") ? setTimeout(check, 20, done) : done() })`);
    await within.getByRole("button", { name, exact: true }).click();
  };
  const operator = {
    dialog,
    /** `station` is a machine or a workshop. The token is for a server that asks for one. */
    async open(station: string, token?: string) {
      await user.open(`terminal/${encodeURIComponent(station)}`);
      if (token) {
        await user.fill({ Token: token });
        await user.press("Sign in");
      }
      await user.page.getByRole("region", { name: "Next" }).waitFor();
    },
    job: (name: string, list: "Now" | "Next" = "Now") =>
      user.page.getByRole("region", { name: list, exact: true }).getByRole("article", { name, exact: true }),
    /** Types as a scanner does, wherever the focus is. The keys come in one burst however busy this machine is. */
    async scan(text: string) {
      const { keyboard } = user.page;
      await Promise.all([...text, "Enter"].flatMap((key) => [keyboard.down(key), keyboard.up(key)]));
    },
    /** Starts or resumes a job from the list. */
    start: (job: string) => press(operator.job(job, "Next"), /^(Start|Resume)$/),
    /** Starts an order by its barcode, whether or not it is planned here. */
    async scanAndStart(order: string) {
      await operator.scan(order);
      await dialog()
        .getByRole("button", { name: /^(Start|Resume)$/ })
        .first()
        .click();
    },
    /** Answers the number pad. What is not given stays as it is offered. */
    async enter({ good, scrap }: Totals = {}) {
      for (const [field, value] of [[/^Total scrap/, scrap] as const, [/^Total good/, good] as const]) {
        if (value === undefined) continue;
        await press(dialog(), field);
        for (const digit of String(value)) await press(dialog(), digit);
      }
      await press(dialog(), /^(Save the count|(Pause|Finish) with .*)$/);
    },
    async report(job: string, what: "Count" | "Scrap" | "Pause" | "Finish", totals?: Totals) {
      await press(operator.job(job), what);
      await operator.enter(totals);
    },
    async undo() {
      await user.page.getByRole("button", { name: /^Undo/ }).click();
      await user.press("Yes, undo it");
    },
    /** Waits until the twin has the machine's latest report, and so all before it. */
    allIsSent: () => user.sees(/^Sent · /),
    async withoutNetwork(meanwhile: () => Promise<unknown>) {
      user.tolerate(/ERR_INTERNET_DISCONNECTED|WebSocket/);
      await user.page.context().setOffline(true);
      await meanwhile();
      await user.page.context().setOffline(false);
    },
  };
  return operator;
}

/** The scenario with a clock that started an hour ago, as a shadow plant needs it. */
export function runningNow<T extends object>(scenario: T): T {
  return { ...scenario, clock: { origin: new Date(Date.now() - 3_600_000).toISOString(), timeZone: "Europe/Berlin" } };
}
