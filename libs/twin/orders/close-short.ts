import { greatest } from "#model/collections";
import { finalStep, isSteady } from "#model/product";
import { productOf } from "#model/shop";
import { doneBy } from "#simulation/progress";
import { hasBegun, modeAt, type FloorLot, type OpenOrder } from "#simulation/state";
import type { ShortClosing } from "../events.js";
import type { Plant } from "../plant.js";
import { asPast, restate } from "../shadow/observe.js";
import { asOpen } from "./closing.js";
import { connect } from "./connect.js";

/** Ends an order as it stands. It is complete when its last step's last lot ended or, if work goes on, at `at`. */
export function closeShort(plant: Plant, id: string, now: number, at: number): ShortClosing {
  const own = asOpen(plant.state, id);
  const reason = `order ${id} was closed`;
  const closed = plant.state.closed.get(id);
  if (closed)
    return {
      id,
      closing: own.closing ?? { at: now, completion: closed.at },
      lots: [],
      past: own.past ?? [],
      freed: { lots: [], reason },
    };
  const final = finalStep(productOf(plant.shop, own.order)).id;
  const begun = own.lots.filter(hasBegun);
  const isAtRest = begun.every(({ phase }) => phase === "finished") && begun.some(({ step }) => step === final);
  const ended = greatest(
    begun.filter(({ phase }) => phase === "finished"),
    ({ end }) => end,
  );
  const closing = own.closing ?? { at: now, completion: isAtRest ? ended : Math.max(at, ended) };
  const { lots, freed, findings }: Cut = begun.every(({ phase }) => phase === "finished")
    ? { lots: [], findings: { past: own.past ?? [] } }
    : plant.state.mode === "shadow"
      ? restate(plant, { ...own, lots: begun, closing, cancelled: true }, reason, now)
      : cutOff(plant, own, begun, now);
  const planned = own.lots.filter((lot) => !hasBegun(lot)).map((lot) => lot.id);
  return { id, closing, lots, past: findings.past, freed: { lots: [...planned, ...(freed?.lots ?? [])], reason } };
}

/** What becomes of the lots that have begun. */
interface Cut {
  lots: FloorLot[];
  freed?: { lots: string[] };
  findings: { past: FloorLot[] };
}

/** A simulated lot stops with the units that it has made. */
function cutOff(plant: Plant, own: OpenOrder, begun: FloorLot[], now: number): Cut {
  const ended = begun.map((lot): FloorLot => {
    if (lot.phase === "finished") return { ...lot };
    const mode = modeAt(plant, lot);
    const worked = lot.phase === "running" && isSteady(mode) ? doneBy(lot, mode, now) - mode.timePerLot : 0;
    const made = worked > 0 ? Math.min(lot.quantity, Math.floor(worked / mode.timePerUnit + 1e-6)) : 0;
    return { ...lot, phase: "finished", quantity: made, start: Math.min(lot.start, now), end: now, paused: true };
  });
  const lots = ended.filter(({ quantity }) => quantity > 0);
  connect(plant, own.order, lots);
  const empty = ended.filter(({ quantity }) => quantity <= 0);
  const past = asPast([...(own.past ?? []), ...empty]);
  return { lots, freed: { lots: empty.map(({ id }) => id) }, findings: { past } };
}
