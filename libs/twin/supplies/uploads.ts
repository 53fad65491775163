import { byId } from "#model/collections";
import { readInterval } from "#model/interval";
import { isSame } from "#model/revision";
import type { MaterialSpec, ResourceSpec, Scenario } from "#model/scenario";
import type { Plant } from "../plant.js";
import type { Absences } from "./ledgers.js";

/**
 * A scenario for the plant, with the absences and counts that events have told of. A file knows nothing of those. An
 * absence goes only where a list that `mayLift` it leaves it out, and a count where the file has changed its own figure.
 */
export function withToldSupplies(plant: Plant, scenario: Scenario, mayLift: boolean): Scenario {
  const { resources, materials } = scenario;
  return {
    ...scenario,
    ...(resources && {
      resources: resources.map((spec) => (mayLift && spec.absent ? spec : withAbsences(plant, spec))),
    }),
    ...(materials && { materials: materials.map((spec) => withCount(plant, spec)) }),
  };
}

function withAbsences({ shop, state }: Plant, spec: ResourceSpec): ResourceSpec {
  const told = state.ledgers.absentByEvents.get(spec.id);
  const live = byId(state.scenario.resources ?? []).get(spec.id)?.absent;
  if (!told || !live) return spec;
  const keyOf = (given: Absences[number]): string => JSON.stringify([readInterval(given, shop.clock, []), given.count]);
  // Two people may be away for just the same time, so each entry is matched once.
  const takeFrom = (keys: string[], given: Absences[number]): boolean =>
    keys.includes(keyOf(given)) && keys.splice(keys.indexOf(keyOf(given)), 1).length > 0;
  const [listed, byEvents] = [spec.absent ?? [], told].map((absences) => absences.map(keyOf));
  const unlisted = live.filter((given) => !takeFrom(listed, given));
  const kept = unlisted.filter((given) => takeFrom(byEvents, given));
  const isAlike = listed.length === 0 && kept.length === unlisted.length;
  return { ...spec, absent: isAlike ? live : [...(spec.absent ?? []), ...kept] };
}

function withCount({ shop, state }: Plant, spec: MaterialSpec): MaterialSpec {
  const filed = state.ledgers.filed.get(spec.id);
  const live = byId(state.scenario.materials ?? []).get(spec.id);
  if (!filed || !live) return spec;
  const [given, former] = [spec, filed].map(({ receipts = [] }) =>
    receipts.map(({ at, quantity }) => [shop.clock.time(at, []), quantity]),
  );
  const receipts = isSame(given, former) ? live.receipts : spec.receipts;
  return { ...spec, stock: spec.stock === filed.stock ? live.stock : spec.stock, receipts };
}
