import { expect, test } from "@jest/globals";
import { SHOP } from "./shop.js";
import { userOfTheTwin } from "./user.js";

const [TOKEN, READ_TOKEN] = ["a-token-that-writes", "a-token-that-only-reads"];
const user = userOfTheTwin({ SHOPTWIN_TOKEN: TOKEN, SHOPTWIN_READ_TOKEN: READ_TOKEN });

async function signIn(token: string) {
  user.tolerate(/status of 401/);
  await user.fill({ Token: token });
  await user.press("Sign in");
}

test("the page asks for the token, keeps the link, and says what a read-only token cannot do", async () => {
  user.tolerate(/status of 403/);
  await user.open("orders/B");
  await signIn("a-guess");
  await user.sees("does not accept this token");
  expect(await user.seriousAxeFindings()).toEqual([]);
  await signIn(READ_TOKEN);
  await user.sees("12 × shaft");
  await user.press("Run");
  await user.sees(/read/, user.page.getByRole("alert"));
  expect((await user.api("GET", "/state")).speed).toBe(0);

  await user.press("Forget the token");
  await signIn(TOKEN);
  await user.sees("12 × shaft");
  await user.page.reload();
  await user.press("Run");
  await user.press("Pause");
});

test("a plant is made from tables, with their mistakes shown in place", async () => {
  user.tolerate(/status of 400/);
  const tables = {
    "machines.csv": "machine,workshop\nDRILL,drilling\n",
    "routings.csv": "product,step,machine,time_per_unit\nplate,drill,DRILL,3\n",
    "orders.csv": "order,product,quantity\nP-1,plate,many\n",
  };
  await user.open("floor");
  await signIn(TOKEN);
  await user.fill({ Plant: "All plants, or a new one …" });
  await user.choose(tables);
  await user.sees(/orders\.csv, row 2, column quantity/, user.page.getByRole("alert"));
  await user.choose({ ...tables, "orders.csv": "order,product,quantity\nP-1,plate,20\n" });
  await user.sees("Found 1 machine in 1 workshop, 1 product and 1 order.");
  await user.fill({ Id: "shop" });
  await user.press("Create the plant");
  await user.sees("A plant has this id already");
  await user.fill({ Id: "plates", Name: "Plate shop" });
  await user.press("Create the plant");
  await user.goTo("Floor");
  await user.sees("P-1", user.tile("DRILL"));

  await user.goTo("Orders");
  await user.press("Update from a file");
  await user.choose({ "more.csv": "order,product,quantity\nP-2,plate,5\n" });
  await user.press("Apply the changes");
  await user.sees("Applied. Orders: 1 new, 1 missing but kept.");
  await user.sees("P-2");
  await user.page.getByLabel("Plant", { exact: true }).selectOption("shop");
  await user.sees("Mon 15 Mar 2027 08:00");
  expect(user.page.url()).toMatch(/#\/plants\/shop\/orders$/);
});

test("a plant without dates or orders, counted in hours, shows plain numbers and empty states", async () => {
  user.tolerate(/status of 40[04]/);
  const { calendars, orders, ...rest } = SHOP;
  const workshops = SHOP.workshops.map(({ id, machines }) => ({
    id,
    machines: machines.map((machine) => ({ ...machine, calendar: undefined })),
  }));
  await user.open("/plants");
  await signIn(TOKEN);
  await user.choose({ "bare.yaml": "format: shoptwin/scenario@1\nid: bare\nproducts: []\nworkshops: 7\n" });
  await user.sees(/bare\.yaml, line 4/, user.page.getByRole("alert"));
  await user.choose({ "bare.json": JSON.stringify({ ...rest, id: "bare", clock: { unit: "hour" }, workshops }) });
  await user.press("Create the plant");
  await user.goTo("Floor");
  await user.sees("Nothing planned", user.tile("SAW"));
  user.plant = "bare";
  const emptyStates = {
    Schedule: "Nothing is planned",
    KPIs: "No time has passed yet",
    History: "Nothing planned",
    Orders: "No orders yet",
  };
  for (const [view, text] of Object.entries(emptyStates)) {
    await user.goTo(view);
    await user.sees(text);
  }
  await user.press("New order");
  await user.fill({ Order: "50% / rest?", Quantity: "1", "Due (h)": "1500" });
  await user.press("Create order");
  await user.sees(/^1,500$/);
  await user.sees("3 steps, 3 lots");

  await user.open("orders/nothing");
  await user.sees('The plant has no order "nothing"');
  user.plant = "nowhere";
  await user.open("floor");
  await user.sees('There is no plant "nowhere"');
});
