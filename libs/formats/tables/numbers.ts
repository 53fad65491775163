import type { DecimalMark } from "./options.js";

const PATTERNS: Record<DecimalMark, RegExp> = {
  // Thousands come in threes, or in India in twos before the last three.
  point: /^[+-]?(\d+|[1-9]\d{0,2}([, '’]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})?(\.\d*)?(e[+-]?\d+)?$/i,
  comma: /^[+-]?(\d+|[1-9]\d{0,2}([. '’]\d{3})+)?(,\d*)?(e[+-]?\d+)?$/i,
};
const LONGEST = 60;

/** What a text is worth under each decimal mark, and the unit that follows it. */
export interface Readings extends Partial<Record<DecimalMark, number>> {
  unit: string;
}

export function readingsOf(given: string): Readings {
  if (/^\d{1,15}$/.test(given)) return { point: Number(given), comma: Number(given), unit: "" };
  if (given.length > LONGEST) return { unit: "" };
  const text = given.normalize("NFKC").replace("−", "-");
  const [, digits = "", unit = ""] = /^(.*\d[.,]?) ?([\p{L}€$£%]+\.?)?$/u.exec(text.replace(/^[€$£] ?/, "")) ?? [];
  const under = (mark: DecimalMark): number | undefined => {
    if (!digits || !PATTERNS[mark].test(digits)) return undefined;
    const value = Number(digits.replace(mark === "point" ? /[, '’]/g : /[. '’]/g, "").replace(",", "."));
    return Number.isNaN(value) ? undefined : value;
  };
  return { point: under("point"), comma: under("comma"), unit };
}

/** What one table's numbers say about its decimal mark. */
export class DecimalClues {
  /** From numbers that can be read in one way only, such as 12,5. */
  readonly certain = new Set<DecimalMark>();
  /** From the others, and what surrounds them. */
  readonly likely = new Set<DecimalMark>();

  add(text: string, around: { isWhole: boolean; delimiter?: string; hasDottedDates: boolean }): void {
    const { point, comma } = readingsOf(text);
    if (point === comma) return;
    if (point === undefined || comma === undefined) this.certain.add(point === undefined ? "comma" : "point");
    else if (around.delimiter === "," && text.includes(".")) this.likely.add("point");
    else if (around.isWhole && Number.isInteger(point) !== Number.isInteger(comma))
      this.likely.add(Number.isInteger(point) ? "point" : "comma");
    // SAP writes 80 as 80,000. Nowhere do dates with dots go together with commas between thousands.
    else if (around.hasDottedDates && around.delimiter !== "," && text.includes(",")) this.likely.add("comma");
  }
}

/** What the first set that has any clues agrees on; undefined if it is at odds with itself, or all are empty. */
export function agreed<T>(...clues: Iterable<T>[]): T | undefined {
  const first = clues.map((own) => new Set(own)).find(({ size }) => size > 0);
  return first?.size === 1 ? [...first][0] : undefined;
}
