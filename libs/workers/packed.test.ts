import { Budget } from "#planner/budget";
import { running } from "#test/plant";
import { fixtureData } from "#test/scenarios";
import { withFinding } from "#twin/rolling/finding";
import { replan } from "#twin/rolling/replan";
import { expect, test } from "@jest/globals";
import { packRequest, packResult, unpackRequest, unpackResult } from "./packed.js";

test("a replan and its result are the same after their journey, but for the staffing", () => {
  const { twin } = running(fixtureData("shops/book-30.json"), { effort: 0 }).runTo(500);
  const result = replan(twin.plant.shop, twin.replanRequest(), Budget.ofEffort(0));
  const { lots, flows } = result.plan;
  Object.assign(lots[1], { mode: 2, end: Infinity });
  flows[1].transfers.push({ quantity: 0.1, depart: 1, arrive: 2 });
  const request = withFinding(twin.replanRequest(), result.plan);
  const packed = packRequest(request);
  expect(request.situation.previous.flows.length).toBeGreaterThan(100);
  expect(unpackRequest(packed, JSON.parse(packed.scenario))).toEqual(request);
  expect(unpackResult(packResult({ ...result, plan: { ...result.plan, staffing: [] } }))).toEqual(result);
});
