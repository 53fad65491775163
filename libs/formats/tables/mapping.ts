import { InputError, unknownName, type Path } from "#model/input-error";
import type { TableMapping } from "#model/table-mapping";
import type { TableOptions } from "./options.js";
import { folded } from "./sheet.js";
import { ALL_TABLES, specOf, TABLE_NAMES, type TableName } from "./vocabulary.js";
import { wordingFor } from "./wording.js";

/** The meanings that any header can have beside a table's columns. Only orders have labels. */
export const IGNORE = "ignore";
const LABEL = "label";

/** What the user has said of one table's headers. */
export interface Choices {
  /** By `keyOf` the header. Where two headers have one meaning, the later wins. */
  readonly meanings: ReadonlyMap<string, { column: string; unit: string }>;
  readonly without: ReadonlySet<string>;
  /** By column, the headers that were named for these very files, and so must be there. */
  readonly demanded: ReadonlyMap<string, string>;
}

export function keyOf(header: string): string {
  return folded(header) || header;
}

/** The plant's mapping, overruled by the one given, and that by single options. */
export class Mapping {
  private readonly notation: Pick<TableMapping, "dateOrder" | "decimal" | "encoding"> = {};
  private readonly sheets = new Map<TableName, string>();
  private readonly headers: { table: TableName; header: string; meaning: string; isDemanded?: boolean }[] = [];
  private readonly without = new Set<string>();
  private readonly demandedSheets = new Set<TableName>();

  constructor({ plant, mapping, dateOrder, decimal, encoding, column = [], table = [], uploaded }: TableOptions) {
    const pathOf = (option: "column" | "table" | "mapping"): Path => [
      uploaded ? option : wordingFor({}).option(option),
    ];
    if (plant?.tables) this.add(plant.tables, ["tables"]);
    if (mapping) this.add(mapping, pathOf("mapping"));
    this.add({ dateOrder, decimal, encoding }, []);
    for (const entry of table) {
      const [name, sheet] = split(entry, pathOf("table"), "orders=Backlog");
      this.sheets.set(tableNamed(name, pathOf("table")), sheet);
      this.demandedSheets.add(name as TableName);
    }
    for (const entry of column) this.addPair(entry, pathOf("column"));
  }

  get dateOrder(): TableMapping["dateOrder"] {
    return this.notation.dateOrder;
  }

  get decimal(): TableMapping["decimal"] {
    return this.notation.decimal;
  }

  get encoding(): string | undefined {
    return this.notation.encoding;
  }

  /** The name of the table's file or sheet, and whether it must be there. */
  sheetOf(table: TableName): { name: string; isDemanded: boolean } | undefined {
    const name = this.sheets.get(table);
    return name === undefined ? undefined : { name, isDemanded: this.demandedSheets.has(table) };
  }

  choicesFor(table: TableName): Choices {
    // What is said of orders and routings holds for the list that is both.
    const tables = [...(specOf(table).joins ?? []), table];
    const all = this.headers
      .filter((own) => tables.includes(own.table))
      .map((own) => ({ ...own, ...partsOf(own.meaning) }))
      .filter(({ column }) => meaningsOf(table).includes(column));
    const demanded = all.filter((own) => own.isDemanded && own.table === table);
    const isWithout = (column: string): boolean => tables.some((own) => this.without.has(`${own}.${column}`));
    return {
      meanings: new Map(all.map(({ header, column, unit }) => [keyOf(header), { column, unit }])),
      without: new Set(meaningsOf(table).filter(isWithout)),
      demanded: new Map(demanded.map(({ column, header }) => [column, header])),
    };
  }

  /** Adds to what the plant is to remember. */
  remember(table: TableName, header: string, meaning: string, isDemanded?: boolean): void {
    const earlier = this.headers.findIndex((own) => own.table === table && keyOf(own.header) === keyOf(header));
    if (earlier >= 0) this.headers.splice(earlier, 1);
    this.headers.push({ table, header, meaning, isDemanded });
    this.without.delete(`${table}.${partsOf(meaning).column}`);
  }

  /** As a scenario keeps it; undefined if nothing was said. */
  toData(outside: readonly string[] = [], mainRoutings: TableMapping["mainRoutings"] = {}): TableMapping | undefined {
    const tables = [...new Set(this.headers.map(({ table }) => table))];
    const headersOf = (table: TableName): Record<string, string> =>
      Object.fromEntries(this.headers.filter((own) => own.table === table).map((own) => [own.header, own.meaning]));
    const data = {
      ...this.notation,
      ...(this.sheets.size > 0 && { sheets: Object.fromEntries(this.sheets) }),
      ...(tables.length > 0 && { columns: Object.fromEntries(tables.map((table) => [table, headersOf(table)])) }),
      ...(this.without.size > 0 && { without: [...this.without] }),
      ...(outside.length > 0 && { outside: [...outside] }),
      ...(Object.keys(mainRoutings).length > 0 && { mainRoutings }),
    };
    return Object.keys(data).length > 0 ? data : undefined;
  }

  private add(
    { dateOrder, decimal, encoding, sheets = {}, columns = {}, without = [] }: TableMapping,
    path: Path,
  ): void {
    Object.assign(this.notation, dateOrder && { dateOrder }, decimal && { decimal }, encoding && { encoding });
    for (const [table, name] of Object.entries(sheets)) this.sheets.set(tableNamed(table, path), name);
    for (const [name, headers] of Object.entries(columns))
      for (const [header, meaning] of Object.entries(headers)) {
        const table = tableNamed(name, path);
        requireMeaning(meaning, [table], path);
        this.remember(table, header, meaning);
      }
    for (const entry of without) this.addPair(`${entry}=`, path);
  }

  /** A column without a table applies to all that have it, and must be there in those that cannot do without it. */
  private addPair(entry: string, path: Path): void {
    const [key, header] = split(entry, path, 'orders.due="Ship by"');
    const [, prefix, meaning = ""] = /^(?:(\w+)\.)?([^]*)$/.exec(key) ?? [];
    const { column } = requireMeaning(meaning, prefix ? [tableNamed(prefix, path)] : TABLE_NAMES, path);
    const having = prefix ? [tableNamed(prefix, path)] : TABLE_NAMES.filter((own) => meaningsOf(own).includes(column));
    // "quantity" alone is that of the orders, and not also of the materials.
    const main = having.filter((own) => !specOf(own).isSupply);
    const tables = main.length > 0 ? main : having;
    const needing = tables.filter((own) => own !== "progress" && specOf(own).columns[column]?.required);
    for (const table of tables) {
      const isMeant = prefix !== undefined || (needing.length > 0 ? needing.includes(table) : column !== IGNORE);
      if (header) this.remember(table, header, meaning, isMeant);
      else this.without.add(`${table}.${column}`);
    }
  }
}

/** All that a header of the table can be mapped to. */
export function meaningsOf(table: TableName): string[] {
  const { columns, hasLabels } = specOf(table);
  return [...Object.keys(columns), ...(hasLabels ? [LABEL] : []), IGNORE];
}

/** "setup (h)" is the column setup, in hours. */
function partsOf(meaning: string): { column: string; unit: string } {
  const [, column, unit] = /^([^([]*)([^]*)$/.exec(meaning) ?? ["", "", ""];
  return { column: column.trim().toLowerCase().replace(/ /g, "_"), unit };
}

function requireMeaning(meaning: string, tables: readonly TableName[], path: Path): { column: string } {
  const [{ column }, known] = [partsOf(meaning), new Set(tables.flatMap(meaningsOf))];
  if (!known.has(column)) throw new InputError(path, unknownName("column", column, known));
  return { column };
}

function split(entry: string, path: Path, example: string): [key: string, value: string] {
  const at = entry.indexOf("=");
  if (at < 1) throw new InputError(path, `expected a pair such as ${example}, found "${entry}"`);
  return [entry.slice(0, at).trim().toLowerCase(), entry.slice(at + 1).trim()];
}

function tableNamed(name: string, path: Path): TableName {
  const table = ALL_TABLES.find((known) => known === name);
  if (!table) throw new InputError(path, unknownName("table", name, ALL_TABLES));
  return table;
}
