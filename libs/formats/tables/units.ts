import { folded } from "./sheet.js";

const UNITS: [minutes: number, names: string][] = [
  [1 / 60, "s sec secs second seconds sek sekunde sekunden"],
  [1, "min mins minute minutes minuten"],
  [60, "h hr hrs hour hours std stunde stunden hur"],
  [1440, "d day days tag tage"],
];
const MINUTES_BY_UNIT = new Map(UNITS.flatMap(([minutes, names]) => names.split(" ").map((name) => [name, minutes])));
const PIECES = /^(st|stk|stck|stuck|pc|pcs|pce|piece|pieces|ea|each|unit|units|nos)$/;

/** How many minutes a unit of time has; undefined if the word is none. */
export function minutesIn(unit: string): number | undefined {
  return MINUTES_BY_UNIT.get(folded(unit));
}

export function isPieceUnit(unit: string): boolean {
  return PIECES.test(folded(unit));
}

/** The minutes that 1 stands for under a heading such as "Setup (h)" or "Stückzeit [min/100 Stk]", if it says. */
export function minutesUnder(heading: string): number | undefined {
  const unit = heading
    .split(/[^\p{L}]+/u)
    .map(minutesIn)
    .find(Boolean);
  return unit && unit / Number(/(?:\/|\b(?:per|pro|je) )\s?([1-9]0+)\b/i.exec(heading)?.[1] ?? 1);
}
