import { expect } from "@jest/globals";
import { readFileSync } from "node:fs";
import { eventually } from "./cli.js";
import { cloudEvent, type Json, type Served } from "./server.js";

// Each folder in fixtures/data and fixtures/dumps was written by the release that it is named for, and `answers.json`
// has what that release served from it. Never change or remake one. When the stored form changes, add another.

/** The server answers as the release did, though perhaps with more keys. */
export async function expectSameAnswers(server: Served, folder: string): Promise<void> {
  const answers: Record<string, Record<string, unknown>> = JSON.parse(readFileSync(`${folder}/answers.json`, "utf8"));
  expect(Object.keys(answers).length).toBeGreaterThan(0);
  for (const [path, answer] of Object.entries(answers))
    expect({ [path]: await server.get(path) }).toMatchObject({ [path]: answer });
}

/** The plant "simulated" still knows its events, and takes a new order through to the end. */
export async function expectToGoOn(server: Served): Promise<void> {
  const PLANT = "/api/plants/simulated";
  const { id } = (await server.log("simulated")).find(({ source }) => source === "erp");
  const order = { id: "new", product: "P", quantity: 3 };
  const events = [cloudEvent("order.created", order, id), cloudEvent("order.created", order, "after-the-upgrade")];
  expect((await server.request("POST", `${PLANT}/events`, events)).body).toEqual({ accepted: 1, duplicates: 1 });
  await eventually(async () => (await server.get(`${PLANT}/orders/new`)).status !== "new");
  await server.request("POST", `${PLANT}/clock`, { speed: 60_000 });
  await eventually(async () => (await server.get(`${PLANT}/orders/new`)).status === "completed");
}

/** A plant whose replans failed under its release plans its order "next", or says why it cannot. */
export async function expectToRecover(server: Served, plant: string): Promise<void> {
  const state = await eventually(async () => {
    const own = await server.get(`/api/plants/${plant}/state`);
    const isSettled = ({ completion, setAside }: Json) => completion !== null || setAside !== undefined;
    return own.orders.every(isSettled) && own;
  });
  const kinds = state.alerts.map(({ kind }: Json) => kind);
  expect([plant, kinds.includes("replan-failed")]).toEqual([plant, false]);
  expect(state.orders.map(({ id }: Json) => id)).toContain("next");
}
