import { quoted, type Cell } from "./sheet.js";
import { combined, isPlain, measureIn, type Measure } from "./units.js";
import { isNumeral, minutesIn, roleOf, wordsOf } from "./words.js";

/** A time, and what it is for if that is said. */
export interface Span extends Pick<Measure, "basis" | "per" | "isRate"> {
  minutes: number;
}

/** A number's value under the table's decimal mark; undefined once a fault is recorded. */
type NumberReader = (digits: string) => number | undefined;

const LONGEST = 80;
const CLOCK = /^(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?!\d) ?(.*)$/;
const FRACTION = /^(?:(\d+) )?(\d)[/⁄]([2-8]) ?(\p{L}.*)$/u;
const NUMBER_AND_REST = /^([+\-−]?[\d.,'’ ]*\d[.,]?(?:e[+-]?\d+)?) ?([^]*)$/i;
const ISO_DURATION = /^P(?=.*\d)(?:([\d.]+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?$/;

/**
 * Reads 90, "1.5 h", "1h 30min", 1:30:00, "4 pcs/h" and their like. `around` is what the row, the header and the title
 * say, the most binding first. Text is the reason why the cell holds no time.
 */
export function spanIn(cell: Cell, around: readonly Measure[], read: NumberReader): Span | string | undefined {
  const exactly = (minutes: number, rest = ""): Span | string =>
    spanOf(minutes, [{ minutes: 1 }, measureIn(rest), ...around]);
  if (cell.shows === "time") return exactly(Math.round((cell.number ?? 0) * 86_400_000) / 60_000);
  if (cell.shows) return `expected minutes, found the date ${quoted(cell.text)}`;
  if (cell.number !== undefined) return spanOf(cell.number, [measureIn(cell.unit ?? ""), ...around]);
  if (/^\d+([.,]\d+)?$/.test(cell.text)) {
    const value = read(cell.text);
    return value === undefined ? undefined : spanOf(value, around);
  }
  const wrong = `expected a number, or a time such as "1.5 h", found ${quoted(cell.text)}`;
  if (cell.text.length > LONGEST) return wrong;
  const text = cell.text.replace(/(?<=\d)(?=[¼½¾])/, " ").normalize("NFKC");
  const measured = (value: number | undefined, rest: string): Span | string | undefined => {
    if (!rest) return value === undefined ? undefined : spanOf(value, around);
    const words = wordsOf(rest);
    const measure = measureIn(rest);
    // A count of pieces is no time, unless the column holds rates.
    const isCount = words.length === 1 && roleOf(words[0]) === "piece" && combined(around).isRate;
    const hasStrayNumber = words.some((word, at) => isNumeral(word) && roleOf(words[at - 1]) !== "per");
    if (hasStrayNumber || !/^[\p{L}/([]/u.test(rest)) return wrong;
    if (!isCount && (!isPlain(words) || Object.values(measure).every((part) => part === undefined))) return wrong;
    return value === undefined ? undefined : spanOf(value, [measure, ...around]);
  };

  const clock = CLOCK.exec(text);
  if (clock) {
    const [first, second, third] = clock.slice(1, 4).map((part) => Number(part?.replace(",", ".")));
    if (!isPlain(wordsOf(clock[4]))) return wrong;
    if (clock[3] !== undefined) return exactly(first * 60 + second + third / 60, clock[4]);
    const { minutes, isRate } = combined([measureIn(clock[4]), ...around]);
    if (!isRate && (minutes === 1 || minutes === 60)) return measured(first + second / 60, clock[4]);
    return `${text} can be hours and minutes, or minutes and seconds; add "(h)" or "(min)" to the header, or write minutes`;
  }
  const iso = ISO_DURATION.exec(text)?.slice(1);
  if (iso) {
    const minutes = [1440, 60, 1, 1 / 60].reduce((total, worth, at) => total + worth * Number(iso[at] ?? 0), 0);
    return Number.isNaN(minutes) ? wrong : exactly(minutes);
  }
  const fraction = FRACTION.exec(text);
  if (fraction) return measured(Number(fraction[1] ?? 0) + Number(fraction[2]) / Number(fraction[3]), fraction[4]);
  const [time, basis = ""] = text.split(/ ?(?=\/|\b(?:per|pro|je)\b)/i, 2);
  const terms = termsIn(time);
  if (terms) {
    const values = terms.map(({ digits }) => read(digits));
    if (values.includes(undefined)) return undefined;
    return exactly(
      terms.reduce((total, { minutes }, at) => total + minutes * (values[at] ?? 0), 0),
      basis,
    );
  }
  const [, digits, rest] = NUMBER_AND_REST.exec(text) ?? [];
  if (digits === undefined) return wrong;
  // Nothing is read, and so nothing recorded, of a cell that is wrong as a whole.
  return measured(0, rest) === wrong ? wrong : measured(read(digits), rest);
}

/** The parts of "1 h 30 min" or "1h30", if there are several, each in a smaller unit than the last. */
function termsIn(text: string): { digits: string; minutes: number }[] | undefined {
  const term = /(\d+(?:[.,]\d+)?) ?(?:(\p{L}+)\.?|$),? ?(?:(?:and|und|\+) )?/guy;
  const matches = [...text.matchAll(term)];
  if (matches.length < 2 || matches.map(([whole]) => whole).join("") !== text) return undefined;
  const terms: { digits: string; minutes: number }[] = [];
  for (const [, digits, unit] of matches) {
    const last = terms.at(-1)?.minutes ?? Infinity;
    const minutes = unit ? minutesIn(unit) : /^[0-5]\d$/.test(digits) && last <= 60 ? last / 60 : undefined;
    if (minutes === undefined || minutes >= last) return undefined;
    terms.push({ digits, minutes });
  }
  return terms;
}

function spanOf(value: number, measures: readonly Measure[]): Span | string {
  const { minutes = 1, isRate, basis, per, unclear } = combined(measures);
  if (unclear)
    return `${quoted(unclear)} cannot be turned into minutes; give the time in seconds, minutes or hours, and say which in the header`;
  if (isRate && value <= 0) return `a rate must be greater than 0, found ${value}`;
  return { minutes: isRate ? minutes / value : value * minutes, basis, per, isRate };
}
