// Cells such as "operator*0.5 + fixture" and "2.5 kg steel + oil*1/lot".

type Ids = ReadonlySet<string>;

/** One part of such a cell. Without an `id` it could not be read. */
export interface Term {
  text: string;
  id?: string;
  /** Its number as it is written, and the unit that follows that. */
  digits?: string;
  unit?: string;
  /** Whether the number is for each lot or each unit, if it says so. */
  basis?: "lot" | "unit";
}

const NONE = /^([-–—]|none|keine?r?|ohne|n\/a|NULL|0)$/i;
/** A comma between digits is part of a number. */
const SEPARATOR = /([+;&|]|(?<!\d),|,(?!\d))/;
/** An id may have separators in it, as the steel S355J2+N has. */
const MOST_PIECES = 9;
const LONGEST_TERM = 260;
const NUMBER = String.raw`(?<digits>[\d.,]*\d(?:['’ ]\d{3}[\d.,]*)*)(?: ?(?<unit>%|(?!x )\p{L}[\p{L}²³]*[23]?\.?))??`;
const TIMES = String.raw`(?: ?[*×] ?| x ?|x )`;
const FORMS = [
  `^(?<id>.+?)(?: ?[*×:] ?| x ?)${NUMBER}$`,
  `^${NUMBER}${TIMES}(?<id>.+)$`,
  String.raw`^(?<id>.+?) ?\(${NUMBER}\)$`,
  `^(?<id>.+)(?: ?[*×] ?| x ?)${NUMBER}$`,
  `^${NUMBER} (?<id>.+)$`,
  `^${NUMBER.slice(0, -1)} (?<id>.+)$`,
].map((form) => new RegExp(form, "u"));
const BASIS = /(?: ?\/ ?| (?:per|je|pro) )(?:(lot|batch|los|charge)|unit|piece|pc|stück|stk)\.?$/i;

export function termsIn(text: string, known: Ids): Term[] {
  if (known.has(text)) return [{ text, id: text }];
  if (NONE.test(text)) return [];
  const pieces = text.split(SEPARATOR);
  const terms: Term[] = [];
  for (let from = 0; from < pieces.length;) {
    let term: Term | undefined;
    let count = Math.min(MOST_PIECES, pieces.length - from) + 2;
    while (!term?.id && (count -= 2) > 0) term = termIn(pieces.slice(from, from + count).join(""), known);
    if (term?.text) terms.push(term);
    from += Math.max(1, count) + 1;
  }
  return terms;
}

function termIn(given: string, known: Ids): Term {
  const text = given.trim();
  if (known.has(text)) return { text, id: text };
  if (text.length > LONGEST_TERM) return { text };
  const per = BASIS.exec(text);
  const [rest, basis] = per ? ([text.slice(0, per.index), per[1] ? "lot" : "unit"] as const) : [text];
  if (known.has(rest)) return { text, id: rest, basis };
  for (const form of FORMS) {
    const { id, digits, unit } = form.exec(rest)?.groups ?? {};
    if (id && known.has(id.trim())) return { text, id: id.trim(), digits, unit, basis };
  }
  return { text };
}

/** What a term that could not be read seems to name. */
export function nameIn({ text }: Term): string {
  const parts = text.replace(BASIS, "").split(/[*×]/);
  return (parts.find((part) => !/^\s*[\d.,]*\s*$/.test(part)) ?? parts[0]).trim().slice(0, 200);
}

/** The numbers after the signs for "times", which show how a table writes its decimals. */
export function factorsIn(text: string): string[] {
  return text.match(/(?<=[*×] ?)\d[\d.,]*\d/g) ?? [];
}

export function skillsIn(text: string): string[] {
  return text.split(/[,;+|]/).flatMap((part) => part.trim().replace(/^[-–—]$/, "") || []);
}
