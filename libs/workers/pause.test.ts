import { setTimeout as sleep } from "node:timers/promises";
import { Pause, waitOut } from "./pause.js";

const isOn = ({ flag }: Pause): boolean => flag[0] === 1;

test("a pause lasts as long as its work, even if that fails", async () => {
  const pause = new Pause();
  await expect(pause.during(() => Promise.reject(new Error(String(isOn(pause)))))).rejects.toThrow("true");
  expect(isOn(pause)).toBe(false);
});

test("work on the heels of a pause gets none, so that the threads are not starved", async () => {
  const pause = new Pause();
  await pause.during(() => sleep(300));
  expect(await pause.during(() => Promise.resolve(isOn(pause)))).toBe(false);
});

test("work that hangs does not halt the threads for good", () => {
  const pause = new Pause();
  void pause.during(() => new Promise(() => undefined));
  expect(isOn(pause)).toBe(true);
  waitOut(pause.flag);
  expect(isOn(pause)).toBe(false);
});
