import { expect, test } from "@jest/globals";
import { SHOP } from "./shop.js";
import { userOfTheTwin } from "./user.js";

const user = userOfTheTwin({}, ["--mode", "shadow"]);

test("a planner drops the floor's bookings, and corrects the time that they show to be wrong", async () => {
  await user.found({ ...SHOP, clock: { origin: "2026-01-05T06:00" }, orders: [] });
  await user.open("data?show=times");
  await user.sees("No time is plainly off");
  const rows = [1, 2, 3, 4, 5].map((day) => `J${day},saw,SAW,2026-02-0${day} 08:00,2026-02-0${day} 09:00,10,shaft,10`);
  await user.drop("export.csv", ["Job,Operation,Resource,Start,Finish,Pieces,Part,Order qty", ...rows].join("\n"));
  await user.sees("5 new orders");
  await user.press("Apply the changes");
  await user.sees("+50 %");
  expect(await user.seriousAxeFindings()).toEqual([]);
  await user.press("Correct: Time per piece of shaft, saw on SAW");
  await user.press("Revise the plant");
  await user.sees("No time is plainly off");
  expect((await user.api("GET", "/scenario")).products[0].steps[0].machines.SAW.timePerUnit).toBe(6);
});
