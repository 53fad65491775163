import { folded } from "./sheet.js";

/** The minutes in each unit of time. */
const UNITS: [minutes: number, names: string][] = [
  [1 / 60_000, "ms msec millisecond milliseconds millisekunden"],
  [0.0006, "tmu"],
  [0.01, "cmin centiminute centiminutes zentiminuten"],
  [1 / 60, "s sec secs second seconds sek sekunde sekunden"],
  [0.6, "industrieminute industrieminuten industriemin indmin"],
  [1, "m min mins minute minutes minuten"],
  [60, "h hr hrs hour hours std stdn stunde stunden hur"],
  [1440, "d day days tag tage tagen kalendertage kalendertagen"],
  [10_080, "w wk wks week weeks woche wochen"],
];

/** The words of which people build headers and units, in English and German, by what they say. */
const ROLES = {
  /** A span whose length depends on the shop. */
  span: `shift shifts schicht schichten month months monat monate monaten workday workdays arbeitstag arbeitstage
    arbeitstagen werktage werktagen aw ze`,
  piece:
    "st stk stck stück pc pcs pce piece pieces ea each unit units nos part parts item items teil teile einheit einheiten",
  lot: "lot lots batch batches job order load los charge auftrag",
  per: "per pro je",
  setup:
    "setup setups changeover prep preparation makeready rüst rüsten rüstung umrüst umrüsten einricht einrichte einrichten tr",
  run: `run running cycle machine machining processing process operation op production prod bearbeitung bearbeitungs fertigung
    fertigungs produktions maschinen lauf takt zyklus einzel vorgangs te`,
  wait: "wait waiting cooling drying curing liege warte abkühl trocken trocknungs",
  output: "output throughput speed qty quantity ausbringung durchsatz leistung menge stückzahl",
  rate: "rate rates",
  total: "total gesamt",
  time: "time times duration durations zeit zeiten dauer zeitangaben angaben",
  filler:
    "in a an the all alle are is sind standard planned plan soll vorgabe est estimated decimal dezimal after danach",
} as const;
type Role = keyof typeof ROLES | "unit";

const entries = <T>(value: T, names: string): [string, T][] => names.split(/\s+/).map((name) => [folded(name), value]);
const MINUTES = new Map(UNITS.flatMap(([minutes, names]) => entries(minutes, names)));
const ROLE_OF = new Map<string, Role>([
  ...Object.entries(ROLES).flatMap(([role, names]) => entries(role as Role, names)),
  ...[...MINUTES.keys()].map((name): [string, Role] => [name, "unit"]),
]);
const SHORTHANDS: [pattern: RegExp, words: string][] = [
  [/\b(set|change|make)[ -](up|over|ready)/gi, "$1$2"],
  [/\b(working|work|business)[ -]days?\b/gi, "workdays"],
  [/\bAT\b/g, "workdays"],
  [/\b(?:an?|each|every|in der|die) (hour|minute|second|stunde|sekunde)\b/gi, "per $1"],
  [/\b[pu]ph\b/gi, "pcs per h"],
  [/\b(hourly|stündliche?)\s*(\p{L}*)|\bstunden(leistung|ausbringung)/giu, "$2$3 per h"],
  [/\b(hundred|hundert)\b|(?<=\/ ?)c\b/gi, "100"],
  [/\b(thousand|tausend|tsd)\b|(?<=\/ ?)k\b/gi, "1000"],
  [/\b(hundredths?|hundertstel)|\b0[.,]01\b/gi, "1/100 "],
  [/(?<=\d)[.,' ](?=000\b)/g, ""],
  [/(^|[([])\s*\//g, " per "],
];
/** As in "manhours" and "Industriestunden". */
const UNIT_AT_END = /^(.{2,})(hours|hrs|stunden|minutes|minuten|seconds|sekunden)$/;
const LONGEST_COMPOUND = 40;

/** A phrase's words and numbers, folded, with those that are run together apart. A slash is a word. */
export function wordsOf(phrase: string): string[] {
  const spaced = phrase
    .normalize("NFKC")
    .replace(/_/g, " ")
    .replace(/(?<=\p{Ll})(?=\p{Lu})/gu, " ");
  const plain = SHORTHANDS.reduce((text, [pattern, words]) => text.replace(pattern, words), spaced);
  const words = (plain.match(/\p{L}+|\d+|\//gu) ?? []).flatMap((word) =>
    word === "/" ? word : (partsOf(folded(word)) ?? UNIT_AT_END.exec(folded(word))?.slice(1) ?? folded(word)),
  );
  // In front, and beside another unit, "Std" is the English "standard" rather than the German "hours".
  const isStandard = (at: number): boolean =>
    words.some((other) => other !== "std" && roleOf(other) === "unit") ||
    (at === 0 && ["time", "run", "setup"].includes(roleOf(words[1]) ?? ""));
  return words.map((word, at) => (word === "std" && isStandard(at) ? "standard" : word));
}

/** The known words that make up all of a compound such as "setuphrs" or "rüststunden". */
function partsOf(word: string): string[] | undefined {
  if (ROLE_OF.has(word)) return [word];
  if (word.length > LONGEST_COMPOUND) return undefined;
  for (let end = word.length - 1; end >= 2; end--) {
    const [head, tail] = [word.slice(0, end), word.slice(end)];
    // Of single letters only "h" is taken, since an "s" at the end is a plural.
    const rest = ROLE_OF.has(head) && (tail.length > 1 || tail === "h") && partsOf(tail);
    if (rest) return [head, ...rest];
  }
  return undefined;
}

export function roleOf(word: string | undefined): Role | undefined {
  return word === "/" ? "per" : ROLE_OF.get(word ?? "");
}

/** How many minutes a unit of time has; undefined if the word is none. */
export function minutesIn(unit: string): number | undefined {
  return MINUTES.get(folded(unit));
}

export function isPieceUnit(unit: string): boolean {
  return roleOf(folded(unit)) === "piece";
}

export function isNumeral(word: string | undefined): boolean {
  return /^\d+$/.test(word ?? "");
}
