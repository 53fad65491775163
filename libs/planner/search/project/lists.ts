import type { Random } from "#model/random";
import type { Project } from "./project.js";

/** The order in which a project's lots are placed, and each lot's choice. */
export interface Listing {
  readonly list: Int32Array;
  readonly choice: Int32Array;
}

/** Lots with much still to come after them go first, give or take chance, and quick choices are likelier. */
export function drawListing({ lots, choiceStart, time, forwards }: Project, random: Random): Listing {
  const choice = choiceStart
    .slice(0, lots)
    .map((first, lot) => first + Math.floor(random.next() ** 3 * (choiceStart[lot + 1] - first)));
  const tail = new Float64Array(lots);
  for (let lot = lots - 1; lot >= 0; lot--) {
    for (let at = forwards.outStart[lot]; at < forwards.outStart[lot + 1]; at++) {
      const next = forwards.to[forwards.out[at]];
      if (next > lot && forwards.gap[forwards.out[at]] >= 0) tail[lot] = Math.max(tail[lot], tail[next]);
    }
    tail[lot] += (1 + time[choice[lot]]) * random.exponential(1);
  }
  return { list: Int32Array.from(tail.keys()).sort((a, b) => tail[b] - tail[a] || a - b), choice };
}

/** Moves the lot at one position to another. */
export function shift(list: Int32Array, from: number, to: number): void {
  const lot = list[from];
  if (to < from) list.copyWithin(to + 1, to, from);
  else list.copyWithin(from, from + 1, to + 1);
  list[to] = lot;
}

/** Stable, and quick for a list that is nearly in order. */
export function sortBy(list: Int32Array, key: Int32Array): void {
  for (let at = 1; at < list.length; at++) {
    const lot = list[at];
    let to = at;
    for (; to > 0 && key[list[to - 1]] > key[lot]; to--) list[to] = list[to - 1];
    list[to] = lot;
  }
}
