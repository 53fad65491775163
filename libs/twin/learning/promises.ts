import { releaseOf } from "#model/order";
import type { Fork } from "../what-if/fork.js";
import type { WhatIfReport } from "../what-if/report.js";
import { calibrated } from "./calibration.js";

/** The report with each order's dates and chance as past errors have them. Its comparisons stay as they were simulated. */
export function withCalibratedOrders(report: WhatIfReport, { state, from, replayUntil }: Fork): WhatIfReport {
  const { calibration } = state.scenario.simulation;
  if (!calibration) return report;
  const known = [
    ...[...state.orders.values()].map(({ order }) => order),
    ...state.pending.flatMap(({ command }) => (command.type === "order.created" ? [command.data] : [])),
  ];
  const releases = new Map(known.map((order) => [order.id, releaseOf(order)]));
  const orders = report.orders.map((own) => {
    const now = Math.max(replayUntil, releases.get(own.id) ?? from);
    const [baseline, variant] = [own.baseline, own.variant].map(
      (side) => side && calibrated(side, side.due, now, calibration),
    );
    return { ...own, baseline, variant };
  });
  return { ...report, orders };
}
