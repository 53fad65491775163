import { parse as parsePath } from "node:path";
import { parseClassic, type ClassicFormat } from "./classic.js";
import type { Document } from "./document.js";
import { FileError, type ColumnOffer } from "./file-error.js";
import { parseJson } from "./json.js";
import { hasTableEnding, isWorkbook, type Source } from "./source.js";
import type { TableOptions } from "./tables/options.js";
import { decodeText } from "./text.js";

export interface ReadOptions extends TableOptions {
  /** Reads a classic benchmark file. */
  from?: ClassicFormat;
  /** Told of all that was assumed, or left out, in reading. */
  onNote?: (note: string) => void;
  /** Told how each table's headers were read. */
  onColumns?: (columns: ColumnOffer[]) => void;
}

const FLAGS_FOR_TABLES = {
  id: "--id",
  origin: "--origin",
  timeZone: "--time-zone",
  dateOrder: "--date-order",
  decimal: "--decimal",
  column: "--column",
  table: "--table",
  mapping: "--mapping",
} as const satisfies Partial<Record<keyof TableOptions, string>>;

/** The scenario in one file of any kind, or in the tables of a folder. `label` names it in messages. */
export async function scenarioDocument(
  given: Source | Source[],
  label: string,
  options: ReadOptions,
): Promise<Document> {
  if (Array.isArray(given) || isWorkbook(given) || (/\.(csv|tsv|tab)$/i.test(given.name) && !options.from)) {
    // Like the parsers below, the table readers load only for those who need them.
    const { importTables } = await import("./tables/import.js");
    const { scenario, notes, columns, tables } = await importTables([given].flat(), label, options);
    for (const note of notes) options.onNote?.(note);
    options.onColumns?.(columns);
    return { file: label, data: scenario, locate: () => undefined, tables };
  }
  if (hasTableEnding(given.name) && !options.from)
    throw new FileError(given.name, `is ${given.bytes.length === 0 ? "empty" : "damaged, or is not a workbook"}`);
  for (const [option, flag] of Object.entries(FLAGS_FOR_TABLES))
    if (options[option as keyof TableOptions] !== undefined)
      options.onNote?.(
        `${options.uploaded ? option.replace(/[A-Z]/, (own) => ` ${own.toLowerCase()}`) : flag} applies only to tables`,
      );
  return documentOf(given, options);
}

/** JSON or YAML by the file's ending or, failing that, its first character; or a classic format if one is named. */
export async function documentOf(
  { name: file, bytes }: Source,
  { from, encoding, uploaded }: ReadOptions = {},
): Promise<Document> {
  const text = decodeText(bytes, file, encoding, uploaded);
  const { name, ext } = parsePath(file);
  if (text.trim() === "") throw new FileError(file, "is empty");
  if (from) return { file, data: parseClassic(text, file, from, name), locate: () => undefined };
  const firstLine = text.split("\n", 100).find((line) => !/^\s*(#|$)/.test(line)) ?? "";
  if (/^\d+[ \t]+\d+([ \t]|$)/.test(firstLine.trim()))
    throw new FileError(
      file,
      `looks like a classic benchmark file; ${uploaded ? "say whether its format is jsp or fjsp" : "add --from jsp or --from fjsp"}`,
    );
  if (!/^\.ya?ml$/i.test(ext) && (/^\.json$/i.test(ext) || /^\s*([{[]|\/[/*])/.test(text)))
    return parseJson(text, file);
  return (await import("./yaml.js")).parseYaml(text, file);
}
