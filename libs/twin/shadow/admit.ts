import { InputError, resolveId, type Path } from "#model/input-error";
import type { Order } from "#model/order";
import type { Step } from "#model/product";
import { productOf } from "#model/shop";
import { isWhole, shown } from "#model/tolerance";
import { demandOf } from "#model/work";
import { ConflictError } from "../intake/conflict-error.js";
import type { FloorReport } from "../commands.js";
import type { Plant } from "../plant.js";
import { beganThere, reportedRouting } from "./rerouting.js";

/** A count beyond this multiple of its step's demand, and this many units more, is refused. Less draws an alert. */
const ABSURD = { times: 100, more: 1000 };

export function admitReport(plant: Plant, order: Order | undefined, report: FloorReport, path: Path): void {
  requireShadow(plant, path);
  if (!order) throw new InputError([...path, "order"], `unknown order "${report.order}"`);
  requireCorrectable(plant, order.id, [...path, "order"]);
  const { stepById } = reportedRouting(plant, order, report) ?? productOf(plant.shop, order);
  const step = resolveId(stepById, "step", report.step, [...path, "step"]);
  if (!step.modesOn.has(report.machine) && !beganThere(plant, report)) {
    throw new InputError(
      [...path, "machine"],
      `${report.machine} cannot run step ${step.id}; the scenario gives ${[...step.modesOn.keys()].join(", ")}`,
    );
  }
  admitCounts(order, step, report, path);
}

export function admitCounts(
  order: Pick<Order, "id" | "quantity">,
  step: Step,
  report: Pick<FloorReport, "good" | "scrap">,
  path: Path,
): void {
  const demand = demandOf(order, step);
  for (const key of ["good", "scrap"] as const) {
    const count = report[key] ?? 0;
    if (!step.divisible && !isWhole(count))
      throw new InputError([...path, key], `step ${step.id} makes whole units, found ${count}`);
    if (count > ABSURD.times * demand + ABSURD.more)
      throw new InputError(
        [...path, key],
        `${count} cannot be right: step ${step.id} of ${order.id} makes ${shown(demand)}`,
      );
  }
}

export function requireCorrectable({ state }: Plant, order: string, path: Path): void {
  if (state.closed.get(order)?.isSealed)
    throw new ConflictError(
      path,
      `${order} was closed before its steps or machines were revised, so its record is final`,
    );
}

export function requireShadow({ state }: Plant, path: Path): void {
  if (state.mode !== "shadow")
    throw new ConflictError(path, "this plant simulates its floor; only one in shadow mode takes the floor's reports");
}

/** Old reports of the plant's own past are taken, since a floor's history can be sent at any time. */
export function requireNearDate(plant: Plant, at: number, now: number, path: Path): void {
  const year = plant.shop.clock.years(1);
  if (at > now + year || at < Math.min(0, now - year))
    throw new InputError(path, `${plant.shop.clock.show(at)} is more than a year from now; check the sender's clock`);
}
