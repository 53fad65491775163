import { eventually } from "#test/cli";
import { scenario } from "#test/scenarios";
import { test } from "@jest/globals";
import { userOfTheTwin } from "./user.js";

const user = userOfTheTwin();

test("a planner gives an order a revenue and a buffer, and sees what it is worth and why it waits", async () => {
  await user.found(
    scenario({
      machines: [{ id: "M1" }, { id: "M2", blocked: [{ from: 0, to: 600 }] }],
      orders: [{ id: "A", product: "P", quantity: 10, release: 200 }],
      interest: 0.1,
    }),
  );
  await eventually(async () => (await user.api("GET", "/plan")).lots.length > 0);
  await user.open("orders/A?dialog=change");
  await user.fill({ Revenue: "1000000" });
  await user.press("Save changes");
  // It is complete after 634 minutes.
  await user.sees("999,885");
  await user.press("Change finish of A on M2");
  await user.fill({ "Buffer for cut": "0" });
  await user.press("Save changes");
  await user.sees("cut just in time");
  await user.sees("Waiting for room in a buffer");
  await user.goTo("KPIs");
  await user.sees("999,885");
});
