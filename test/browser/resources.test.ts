import { eventually } from "#test/cli";
import type { Json } from "#test/server";
import { expect, test } from "@jest/globals";
import { STAFFED_SHOP } from "./shop.js";
import { userOfTheTwin } from "./user.js";

const user = userOfTheTwin();
const row = (name: string) => user.page.getByRole("row").filter({ hasText: name });
const scenario = () => user.api("GET", "/scenario");
const lotOf = async (order: string, step: string) =>
  (await user.api("GET", `/orders/${order}`)).lots.find((lot: Json) => lot.step === step);

test("a planner follows people, tools and stock, and reports an absence and a late delivery", async () => {
  await user.found(STAFFED_SHOP);
  const lot = await eventually(() => lotOf("B", "turn"));
  await user.open(`schedule?lot=${lot.id}`);
  const panel = user.page.getByRole("complementary");
  for (const fact of ["Anna (setter)", "chuck", /^(fast|gentle)$/]) await user.sees(fact, panel);
  await user.page.getByRole("img", { name: /with lanes for people and tools/ }).waitFor();

  await user.open("terminal/turning?machine=" + lot.machine);
  await user.sees("Anna (setter)", user.page.getByRole("article", { name: "B turn" }));

  await user.open("resources?show=stock");
  await user.sees("Tue 16 Mar 2027 08:00", row("Steel"));
  await user.press("Delivery late");
  await user.fill({ "Now comes on": "2027-03-18T09:00" });
  await user.press("Report it");
  await user.sees("Thu 18 Mar 2027 09:00", row("Steel"));
  await row("Steel").getByRole("link", { name: "C", exact: true }).click();
  await user.sees(/for Steel, which arrives on Thu 18 Mar 2027 09:00\./);

  await user.page.keyboard.press("5");
  await user.sees(/ of 80 h/, row("setter").first());
  await user.press("Who is there");
  await user.press("Away: Anna");
  await user.fill({ Until: "2027-03-15T14:00" });
  await user.press("Report it");
  await user.sees("0 of 1", row("Anna"));
  await user.press("Load");
  await user.sees(/ of 72 h/, row("setter").first());
  await eventually(async () => (await lotOf("A", "turn"))?.setupStart >= 480);
  await user.open("orders/A");
  await user.sees(/It waits \d h.* for a setter\./);
  await user.open("resources?show=people");
  await user.press("Back: Anna, away from Mon 15 Mar 2027 06:00");
  await user.sees("1 of 1", row("Anna"));

  await user.press("Operator away");
  await user.press("Try it as a what-if");
  await user.page.getByRole("heading", { name: /^Anna is away Mon 15 Mar 2027 06:00/ }).waitFor();
  // Its twenty runs would only make the test slow.
  await user.open("what-ifs");
  await user.api("DELETE", `/what-ifs/${(await user.api("GET", "/what-ifs"))[0].id}`);
  await user.press("Delivery late");
  await user.fill({ "Now comes on": "2027-03-19T09:00", Runs: "2" });
  await user.press("Run the what-if");
  await user.sees("Differences");
  const { resources, materials } = await user.api("GET", "/state");
  expect([resources[0].present, materials[0].receipts]).toEqual([1, [{ at: 3 * 1440 + 180, quantity: 50 }]]);

  await user.open("resources?show=stock&dialog=count");
  await user.fill({ "In stock": "60", "Overdue quantity": "7", "It now comes on": "2027-03-17T10:00" });
  await user.press("Report it");
  await user.sees("No order waits for material.");
  await user.sees("next delivery 7 on Wed 17 Mar 2027 10:00");

  await user.open("data?show=routings");
  await user.sees("setter for the setup, chuck", row("fast"));
  const [fast, gentle] = (await scenario()).products[0].steps[1].machines.turning;
  await user.press("Change turn of shaft on turning, fast");
  await user.fill({ "Time per piece (min)": "5" });
  await user.press("Save changes");
  await user.sees("Changed turn of shaft.");
  expect((await scenario()).products[0].steps[1].machines.turning).toEqual([{ ...fast, timePerUnit: 5 }, gentle]);
  await user.press("Crews, tools and materials");
  await user.press("Change chuck");
  await user.fill({ "How many": "2" });
  await user.press("Save changes");
  await user.sees("Changed chuck.");
  expect((await scenario()).resources.map(({ count }: Json) => count)).toEqual([1, 2]);

  await user.runPast(120);
  await user.goTo("KPIs");
  await user.sees(/[1-9]\d*%/, row("setter"));
});
