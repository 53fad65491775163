import { eventually, scratch } from "#test/cli";
import { fixture } from "#test/scenarios";
import { cloudEvent, serve } from "#test/server";
import { expect, test } from "@jest/globals";
import { cpSync, readdirSync, readFileSync } from "node:fs";

const files = scratch();

// Each folder was written by the release that it is named for, and `answers.json` has what that release served from it.
// Never change or remake one. When the stored form changes, add another.
test.each(readdirSync(fixture("data")))("opens the data of release %s, and goes on from it", async (release) => {
  const folder = files.path(release);
  cpSync(fixture(`data/${release}`), folder, { recursive: true });
  const answers: Record<string, Record<string, unknown>> = JSON.parse(readFileSync(`${folder}/answers.json`, "utf8"));
  const server = await serve(["--data", folder]);
  try {
    expect(Object.keys(answers).length).toBeGreaterThan(0);
    for (const [path, answer] of Object.entries(answers)) expect(await server.get(path)).toMatchObject(answer);

    const PLANT = "/api/plants/simulated";
    const { id } = (await server.log("simulated")).find(({ source }) => source === "erp");
    const order = { id: "new", product: "P", quantity: 3 };
    const events = [cloudEvent("order.created", order, id), cloudEvent("order.created", order, "after-the-upgrade")];
    expect((await server.request("POST", `${PLANT}/events`, events)).body).toEqual({ accepted: 1, duplicates: 1 });
    await eventually(async () => (await server.get(`${PLANT}/orders/new`)).status !== "new");
    await server.request("POST", `${PLANT}/clock`, { speed: 60_000 });
    await eventually(async () => (await server.get(`${PLANT}/orders/new`)).status === "completed");
  } finally {
    await server.stop();
  }
});
