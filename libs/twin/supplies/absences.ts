import type { Clock } from "#model/clock";
import { lookUp, sum } from "#model/collections";
import { InputError, resolveId, type Path } from "#model/input-error";
import { readInterval, type Interval } from "#model/interval";
import type { Shop } from "#model/shop";
import { NOISE, shown } from "#model/tolerance";
import { tellOfSupplies } from "../alerts.js";
import { keepingProgress, useScenario, type Plant } from "../plant.js";
import { keepingCrewTime } from "./crew-time.js";
import type { Absence, Absences } from "./ledgers.js";
import { noticeAbsence } from "./shortfalls.js";

export function requireResource({ supplies }: Shop, { resource: id, count = 0 }: Absence, path: Path): void {
  const having = supplies.resourceById.has(id) ? undefined : supplies.skillById.get(id)?.resources.map((own) => own.id);
  if (having) throw new InputError([...path, "resource"], `"${id}" is a skill; say who is meant: ${having.join(", ")}`);
  const { count: all } = resolveId(supplies.resourceById, "resource", id, [...path, "resource"]);
  if (count > all + NOISE) throw new InputError([...path, "count"], `${id} has only ${shown(all)}, found ${count}`);
}

export function describeAbsence({ clock }: Shop, { resource, from, to, count }: Absence, isBack: boolean): string {
  const who = count === undefined ? `${resource} is` : `${shown(count)} of ${resource} ${count === 1 ? "is" : "are"}`;
  return `${who} ${isBack ? "no longer away" : "away"} from ${clock.show(from)} to ${clock.show(to)}`;
}

export function leave(plant: Plant, absence: Absence): void {
  const { resource, ...span } = absence;
  changeAbsences(plant, resource, (absences) => [...absences, span]);
  tellOfSupplies(plant.state, describeAbsence(plant.shop, absence, false), { losses: [absence] });
  noticeAbsence(plant, absence);
}

export function comeBack(plant: Plant, absence: Absence): void {
  const { shop, state } = plant;
  const { count: all } = lookUp(shop.supplies.resourceById, absence.resource);
  changeAbsences(plant, absence.resource, (absences) => withReturn(absences, absence, all, shop.clock));
  tellOfSupplies(state, describeAbsence(shop, absence, true), { gains: [absence.resource] });
  noticeAbsence(plant, absence);
}

/** A simulated floor's past was as it was. A real floor's was as the latest word has it. */
function changeAbsences(plant: Plant, id: string, change: (absences: Absences) => Absences): void {
  const { scenario, ledgers, mode } = plant.state;
  const resources = scenario.resources?.map((spec) =>
    spec.id === id ? { ...spec, absent: change(spec.absent ?? []) } : spec,
  );
  ledgers.absentByEvents.set(id, change(ledgers.absentByEvents.get(id) ?? []));
  const use = (): void => useScenario(plant, { ...scenario, resources });
  if (mode === "shadow") use();
  else keepingProgress(plant, () => keepingCrewTime(plant, use));
}

/** The absences with `count` fewer away in a span, the latest told first. More than `all` were never away. */
function withReturn(absences: Absences, back: Absence, all: number, clock: Clock): Absences {
  const spans = absences.map((given) => readInterval(given, clock, []));
  const edges = spans.flatMap(({ from, to }) => [from, to]).filter((edge) => back.from < edge && edge < back.to);
  const cuts = [...new Set([back.from, ...edges, back.to])].sort((a, b) => a - b);
  /** For each absence: how many of it come back in which stretch. */
  const returns = absences.map((): (Interval & { count: number })[] => []);
  cuts.slice(1).forEach((to, at) => {
    const from = cuts[at];
    const going = [...spans.keys()].filter((own) => spans[own].from <= from && to <= spans[own].to).reverse();
    const away = sum(going, (own) => absences[own].count ?? all);
    let rest = away - Math.max(0, Math.min(all, away) - (back.count ?? all));
    for (const own of going) {
      const count = Math.min(rest, absences[own].count ?? all);
      rest -= count;
      const last = returns[own].at(-1);
      if (last?.to === from && last.count === count) last.to = to;
      else if (count > NOISE) returns[own].push({ from, to, count });
    }
  });
  return absences.flatMap((given, own): Absences => {
    const parts: Absences = [];
    let [from, since] = [given.from, spans[own].from];
    for (const cut of returns[own]) {
      if (cut.from > since && cut.from > 0) parts.push({ ...given, from, to: cut.from });
      const count = (given.count ?? all) - cut.count;
      if (count > NOISE) parts.push({ ...cut, count });
      from = since = cut.to;
    }
    return since < spans[own].to ? [...parts, { ...given, from }] : parts;
  });
}
