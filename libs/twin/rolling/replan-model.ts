import { shopOf } from "#model/shop";
import { Budget } from "#planner/budget";
import { exportModel, type ExportedModel, type ModelFormat } from "#planner/milp/export";
import { replan } from "./replan.js";
import { without } from "./set-aside.js";
import type { ReplanRequest } from "./situation.js";

/** The MILP of a replan, with the earlier decisions as constants. It leaves out the orders that the replan sets aside. */
export function replanModel(request: ReplanRequest, format: ModelFormat): ExportedModel {
  const shop = shopOf(request.scenario);
  const { alerts } = replan(shop, request, Budget.ofEffort(0));
  const aside = alerts.filter(({ kind }) => kind === "unplannable");
  const reasons = new Map(aside.map(({ subject, message }) => [subject, message]));
  return exportModel(without({ ...request.situation, shop }, reasons), format);
}
