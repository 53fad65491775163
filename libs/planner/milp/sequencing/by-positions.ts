import { runTime } from "#model/product";
import type { Candidate } from "../candidates.js";
import type { Formulation } from "../formulation.js";
import { total, type Expr } from "../linear.js";

/**
 * Wagner's formulation: a binary for each lot and place in its machine's sequence.
 *
 * Σ over places of at(lot, place) = present, and the places are filled in order, each by one lot
 * begins(place + 1) ≥ begins(place) + Σ length · at(lot, place)
 * start(lot) = begins(place), if at(lot, place)
 */
export function byPositions(model: Formulation): void {
  for (const machine of model.machinesOfKind("single")) placesOn(model, machine.id, model.lotsOn(machine));
}

function placesOn({ lp, schedule, hasHints }: Formulation, machine: string, lots: readonly Candidate[]): void {
  const earliest = Math.min(...lots.map(({ start }) => lp.lowest(start)));
  const latest = Math.max(...lots.map(({ end }) => lp.highest(end)));
  const queue = lots
    .filter(({ current }) => current >= 0)
    .sort((a, b) => schedule.key[a.current] - schedule.key[b.current]);
  const flags = lots.map((lot) =>
    lots.map((_, place) => lp.binary(`at(${lot.name},${place + 1})`, hasHints ? queue[place] === lot : undefined)),
  );
  const inPlace = (place: number, weightOf: (lot: Candidate) => number): Expr =>
    total(lots, (lot, at) => flags[at][place].times(weightOf(lot)));
  const begins = lots.map((_, place) => lp.real(`begins(${machine},${place + 1})`, earliest, latest));
  lots.forEach((lot, at) => {
    lp.equal(
      `one_place(${lot.name})`,
      total(flags[at], (flag) => flag),
      lot.present,
    );
    flags[at].forEach((flag, place) => {
      lp.atLeast(`starts_from_place(${lot.name},${place + 1})`, lot.start, begins[place], [flag]);
      lp.atMost(`starts_by_place(${lot.name},${place + 1})`, lot.start, begins[place], [flag]);
    });
  });
  begins.forEach((begin, place) => {
    const name = `${machine},${place + 1}`;
    const [filled, length] = [
      inPlace(place, () => 1),
      inPlace(place, ({ option, most }) => runTime(option.mode, most)),
    ];
    lp.atMost(`filled_in_order(${name})`, filled, place === 0 ? 1 : inPlace(place - 1, () => 1));
    lp.atMost(`place_ends(${name})`, begin.plus(length), begins[place + 1] ?? latest);
  });
}
