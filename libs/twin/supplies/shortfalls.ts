import { isWorking } from "#model/calendar";
import { lookUp } from "#model/collections";
import { modeIn } from "#model/product";
import { productOf } from "#model/shop";
import { shown, TOLERANCE } from "#model/tolerance";
import type { FloorLot } from "#simulation/state";
import { stockAt } from "#simulation/stock";
import { notify } from "../alerts.js";
import type { FloorReport } from "../commands.js";
import { asOpen } from "../orders/closing.js";
import type { Plant } from "../plant.js";
import { claimsOf, hasStarted, jobsOf, type Claim } from "./jobs.js";
import type { Absence } from "./ledgers.js";
import { isShortAt, turnsOf } from "./overloads.js";
import { nameOf, presentWith } from "./skills.js";

// Work that has begun is a fact, whatever it lacks. But somebody should know.

/** After a real floor's start has been folded in: tells if the people or tools for it were not to be had. */
export function noticeStart(plant: Plant, { order: id, step, machine, at }: FloorReport): void {
  const { shop, state } = plant;
  if (shop.supplies.resources.length === 0) return;
  const { order, lots } = asOpen(state, id);
  const lot = lots.find((own) => own.step === step && own.machine === machine && own.start === at && hasStarted(own));
  const spec = productOf(shop, order).stepById.get(step);
  const mode = lot && spec && modeIn(spec, lot);
  if (!lot || !mode) return;
  const others = jobsOf(shop, state.orders.values(), hasStarted)
    .flatMap((job) => claimsOf(job.lot.phase === "running" ? { ...job, lot: { ...job.lot, end: Infinity } } : job))
    .filter((claim) => claim.lot.id !== lot.id);
  const lacks = mode.runNeeds
    .filter((need) => isShortAt({ ...need, lot, from: at, to: at, calendar: mode.calendar }, others, at))
    .map(
      ({ skill, amount }) =>
        `${nameOf(skill)} was ${presentWith(skill, at) < amount - TOLERANCE ? "not there" : "taken"}`,
    );
  if (lacks.length > 0)
    notify(
      plant,
      "unstaffed",
      lot.id,
      `lot ${lot.id} started on ${machine} at ${shop.clock.show(at)}, though ${lacks.join(" and ")}`,
    );
}

/** After an order's runs have changed from `before` what has been taken: tells of stock that this overdraws. */
export function noticeStock(plant: Plant, order: string, before: ReadonlyMap<string, number>): void {
  const { shop, state } = plant;
  for (const material of shop.supplies.materials) {
    const { id, name } = material;
    const stock = stockAt(state, material, state.time);
    const message = `order ${order} has used ${shown(-stock)} more ${name} than was known to be in stock; count it`;
    if (stock >= -TOLERANCE) state.alerts.delete(`unsupplied:${id}`);
    else if ((state.taken.get(id) ?? 0) > (before.get(id) ?? 0) + TOLERANCE) notify(plant, "unsupplied", id, message);
  }
}

/** After an absence or a return: tells if lots that are under way go on with too few. One that has nobody pauses. */
export function noticeAbsence(plant: Plant, { resource: id }: Absence): void {
  const { shop, state } = plant;
  const resource = lookUp(shop.supplies.resourceById, id);
  const isUnderWay = ({ phase }: FloorLot): boolean => phase === "running" || phase === "setup";
  const claims = jobsOf(shop, state.orders.values(), isUnderWay).flatMap(claimsOf);
  const isShort = (claim: Claim): boolean =>
    resource.absent.some(({ from, to }) =>
      [...turnsOf(claim, claims, { from: Math.max(from, state.time), to })].some(
        (time) => isWorking(claim.calendar, time) && isShortAt(claim, claims, time),
      ),
    );
  const short = claims.filter((claim) => claim.skill.resources.includes(resource) && isShort(claim));
  const lots = [...new Set(short.map(({ lot }) => lot.id))];
  if (lots.length === 0) state.alerts.delete(`unstaffed:${id}`);
  else
    notify(
      plant,
      "unstaffed",
      id,
      `with ${resource.name} away, there are too few for the work under way: ${lots.join(", ")}`,
    );
}
