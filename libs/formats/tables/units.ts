import { cached } from "#model/collections";
import { isNumeral, minutesIn, roleOf, wordsOf } from "./words.js";

/** What a header, a title, a cell or its format says of a number that stands for a time. Each part may be left unsaid. */
export interface Measure {
  /** The minutes in its unit of time. */
  minutes?: number;
  /** The number counts pieces in that time. */
  isRate?: boolean;
  /** What the time is for, and for how many units. */
  basis?: "unit" | "lot";
  per?: number;
  /** The phrase, if it names a unit that cannot be turned into minutes. */
  unclear?: string;
}

const PHRASES_KEPT = 1000;
const measures = new Map<string, Measure>();

/** Reads such as "Setup (h)", "Stückzeit [min/100 Stk]", "SecondsPerPiece" and "pcs/h". */
export function measureIn(phrase: string): Measure {
  if (measures.size > PHRASES_KEPT) measures.clear();
  return cached(measures, phrase, () => measureOf(phrase));
}

function measureOf(phrase: string): Measure {
  const clock = /\b(h+|std|m+|min)([:.])(mm|min|ss|sec|sek)\b/i.exec(phrase);
  if (clock?.[2] === ".") return { unclear: phrase };
  const words = wordsOf(
    clock ? phrase.replace(/\b(h+|std|m+|min)(:[a-z]+)+/i, /^m/i.test(clock[1]) ? "min" : "h") : phrase,
  );
  const isPer = (at: number): boolean => roleOf(words[at]) === "per";
  const measure: Measure = {};
  const lengths = new Set<number>();
  for (const [at, word] of words.entries()) {
    const count = isNumeral(words[at - 1]) ? Number(words[at - 1]) : undefined;
    const before = count === undefined ? at - 1 : at - 2;
    const role = roleOf(word);
    if (role === "span" || (count === 0 && isPer(before))) return { unclear: phrase };
    // "Pcs hr" has lost the sign that would say which is divided by which.
    if (
      /^(pcs|pieces|parts|units|stk)$/.test(word) &&
      !isPer(before) &&
      /^(h|hr|hour|std|min)$/.test(words[at + 1] ?? "")
    )
      return { unclear: phrase };
    if (role === "unit" && isPer(before)) {
      const minutes = minutesIn(word) ?? 1;
      const reading = count && words[before - 1] === "1" ? "fraction" : divisorReading(words, before, word);
      if (reading === "unclear") return { unclear: phrase };
      if (reading === "metre") measure.basis = "unit";
      else lengths.add(reading === "fraction" ? minutes / (count ?? 1) : minutes * (count ?? 1));
      if (reading === "rate") Object.assign(measure, { isRate: true, basis: "unit" });
    } else if (role === "unit" && !(word === "m" && isPer(at + 1) && minutesIn(words[at + 2] ?? "")))
      lengths.add(minutesIn(word) ?? 1);
    else if (isPer(at - 1) && role === "lot") measure.basis = "lot";
    else if (isPer(at - 1) && role === "piece") measure.basis = "unit";
    else if (isPer(at - 1) && isNumeral(word) && roleOf(words[at + 1]) !== "unit")
      Object.assign(measure, { basis: "unit", per: Number(word) || undefined });
  }
  return lengths.size > 1 ? { unclear: phrase } : { ...measure, minutes: [...lengths].at(0) };
}

/** "pcs/h" is a rate, but "Rüstzeit / h" is how engineers write "in hours". `per` is where the slash or its word stands. */
function divisorReading(words: readonly string[], per: number, unit: string): "rate" | "unit" | "metre" | "unclear" {
  const role = roleOf(words[per - 1]);
  if (unit === "m") return role === "unit" && minutesIn(words[per - 1]) !== 60 ? "metre" : "unclear";
  // A day or a week of output is as long as the shop works.
  const rate = (minutesIn(unit) ?? 1) > 60 ? "unclear" : "rate";
  if (words[per] !== "/") return rate;
  if (role === "run") return "unclear";
  return role === "time" || role === "setup" || role === "wait" || roleOf(words[per - 2]) === "per" ? "unit" : rate;
}

/** What the measures say together, the most binding first. */
export function combined(measures: readonly Measure[]): Measure {
  const { minutes, isRate, unclear } = measures.find(namesUnit) ?? {};
  const basis = measures.find((own) => own.basis)?.basis;
  // A cell's "45 s" is for as many pieces as its header says, but its "45 s/pc" is not.
  const per = isRate ? undefined : measures.find((own) => own.per ?? (own.basis && own.minutes))?.per;
  return { minutes, isRate, unclear, basis, per };
}

export function namesUnit({ minutes, unclear }: Measure): boolean {
  return minutes !== undefined || unclear !== undefined;
}

/** Whether the text is a unit of time or a rate, and nothing else. */
export function isMeasure(text: string): boolean {
  return text.length <= 40 && !/^\d+\s*\p{L}/u.test(text) && namesUnit(measureIn(text)) && isPlain(wordsOf(text));
}

/** Whether every word is one of those that describe times. */
export function isPlain(words: readonly string[]): boolean {
  return words.every((word) => roleOf(word) || isNumeral(word) || /^(hh|mm|ss)$/.test(word));
}

/** The time column that a header describes in words of its own, such as "Hours per unit" or "SetupHrs". */
export function timeDescribedBy(header: string): string | undefined {
  const words = wordsOf(header);
  if (!isPlain(words)) return undefined;
  const roles = new Set(words.map(roleOf));
  const { isRate, basis } = measureIn(header);
  // A rate of anything but pieces is money.
  if (roles.has("rate") && !roles.has("piece") && !roles.has("output")) return undefined;
  const isTime = roles.has("time") || roles.has("unit");
  if (roles.has("setup"))
    return roles.has("total") || roles.has("output") || roles.has("run") || !isTime ? undefined : "setup";
  if (roles.has("wait")) return isTime ? "wait_after" : undefined;
  if (isRate) return roles.has("piece") || roles.has("output") ? "time_per_unit" : undefined;
  if (roles.has("output") || !(isTime || (roles.has("run") && basis))) return undefined;
  if (roles.has("total")) return basis ? undefined : "total_time";
  if (basis) return basis === "lot" ? "time_per_lot" : "time_per_unit";
  // "Min lot" is the smallest lot.
  if (words[0] === "min") return undefined;
  if (roles.has("lot")) return words.includes("job") || words.includes("order") ? undefined : "time_per_lot";
  return roles.has("piece") || roles.has("run") ? "time_per_unit" : undefined;
}
