import type { Browser, Page } from "playwright-core";

// What runs in the page is compiled along with the server, which must not see the DOM's types.
interface Canvas {
  width: number;
  clientWidth: number;
  getContext(kind: "2d"): { setTransform(...args: number[]): void };
  dispatchEvent(event: unknown): void;
}
declare const document: { querySelector(selector: "canvas"): Canvas | null };
declare const WheelEvent: new (type: string, init: object) => unknown;
declare function requestAnimationFrame(callback: (time: number) => void): void;

export const WINDOW = { width: 1440, height: 900 };
const PAN_SECONDS = 3;

/** Opens the address with an empty cache. `seconds` run from the start of the navigation until lots are on the screen. */
export async function openSchedule(browser: Browser, address: string): Promise<{ page: Page; seconds: number }> {
  const page = await browser.newPage({ viewport: WINDOW });
  await page.goto(address, { waitUntil: "commit" });
  const shown = await page.waitForFunction(() => {
    const canvas = document.querySelector("canvas");
    // The chart takes its size, and is drawn, in one go.
    if (!canvas || canvas.width === 0 || canvas.width !== canvas.clientWidth) return 0;
    return new Promise<number>((resolve) => requestAnimationFrame(() => resolve(performance.now())));
  });
  return { page, seconds: Number(await shown.jsonValue()) / 1000 };
}

/** Pans to and fro by a wheel event in every frame. A frame counts only if the chart was drawn anew in it. */
export function pan(page: Page): Promise<{ framesPerSecond: number; slowestMs: number }> {
  return page.evaluate(async (seconds) => {
    const canvas = document.querySelector("canvas") as Canvas;
    const context = canvas.getContext("2d");
    const setTransform = context.setTransform.bind(context);
    const drawn: number[] = [];
    // Each drawing begins with this call.
    context.setTransform = (...args): void => {
      drawn.push(performance.now());
      setTransform(...args);
    };
    const start = performance.now();
    for (let frame = 0; performance.now() - start < seconds * 1000; frame++) {
      canvas.dispatchEvent(new WheelEvent("wheel", { deltaX: frame % 60 < 30 ? 8 : -8, cancelable: true }));
      await new Promise(requestAnimationFrame);
    }
    return {
      framesPerSecond: (1000 * drawn.length) / (performance.now() - start),
      slowestMs: Math.max(...drawn.map((time, index) => time - (drawn[index - 1] ?? start))),
    };
  }, PAN_SECONDS);
}
