// A workbook may have sheets such as "Material" or "Personal" that were never meant for planning.
import { peek, NAMED_TABLES, rankAs, type Candidate } from "./candidates.js";
import { COST_PER_HOUR_LATE } from "./counterparts.js";
import { findHeader } from "./header.js";
import { keyOf, type Mapping } from "./mapping.js";
import type { Reading } from "./reading.js";
import { folded, type Cell, type Sheet } from "./sheet.js";
import type { Table } from "./table.js";
import { skillsIn } from "./terms.js";
import { specOf, type TableName } from "./vocabulary.js";

export const SUPPLY_TABLES = ["resources", "tools", "materials", "absences", "overtime"] as const;

/** The files or sheets that may hold crews, tools and materials, the likeliest first. Tells `reading` what they name. */
export function supplySheets(
  candidates: readonly Candidate[],
  lists: readonly Candidate[],
  fits: (candidate: Candidate, table: TableName) => boolean,
  reading: Reading,
): Map<TableName, Candidate[]> {
  const { mapping, counterparts } = reading;
  const textsIn = (own: Candidate, table: TableName, column: string): string[] => {
    const sheet = peek(own, table, reading);
    return sheet ? textsUnder(sheet, table, column, mapping) : [];
  };
  const fitting = (table: TableName): Candidate[] => candidates.filter((own) => fits(own, table));
  counterparts.weighsCost = fitting("settings").some((own) => {
    const sheet = peek(own, "settings", reading);
    const isSetting = (cell?: Cell): boolean => COST_PER_HOUR_LATE.test(folded(cell?.text ?? ""));
    return sheet?.rows.some(({ cells }) => cells.some(isSetting) && cells.some((cell) => /\d/.test(cell?.text ?? "")));
  });
  // Many systems call their machines "resources". Such a sheet lists those if the steps run on them.
  const listsMachines = (own: Candidate): boolean => {
    const ranks = fitting("machines").map((other) =>
      other === own ? Infinity : rankAs(other.names, "machines", mapping),
    );
    if (ranks.some((rank) => rank <= 0)) return false;
    if (lists.length === 0 && ranks.length === 1) return true;
    const [table, steps] =
      lists.length > 0 ? (["operations", lists] as const) : (["routings", fitting("routings")] as const);
    const named = new Set(steps.flatMap((other) => textsIn(other, table, "machine")));
    return ["machine", "workshop"].some((column) => textsIn(own, "machines", column).some((text) => named.has(text)));
  };
  const found = new Map<TableName, Candidate[]>();
  const rankOf = (own: Candidate, table: TableName): number => rankAs(own.names, table, mapping);
  for (const name of SUPPLY_TABLES) {
    const isFree = (own: Candidate): boolean =>
      NAMED_TABLES.every(
        (other) => !fits(own, other) || (other === "machines" && rankOf(own, other) > 0 && !listsMachines(own)),
      );
    const own = candidates
      .filter((one) => rankOf(one, name) < Infinity && !lists.includes(one))
      .filter((one) => SUPPLY_TABLES.every((other) => rankOf(one, other) >= rankOf(one, name)))
      .filter((one) => rankOf(one, name) < 0 || isFree(one))
      .sort((a, b) => rankOf(a, name) - rankOf(b, name));
    found.set(name, own);
    const sheet = own.length > 0 && name !== "absences" && name !== "overtime" && peek(own[0], name, reading);
    if (sheet)
      for (const id of namesIn(sheet, name, mapping)) counterparts[name === "tools" ? "resources" : name].add(id);
  }
  return found;
}

/** A sheet counts if the other tables name such things, if the user chose it, or if it is just as the manual has it. */
export function isMeant(candidate: Candidate, name: TableName, others: readonly Table[], reading: Reading): boolean {
  const rank = rankAs(candidate.names, name, reading.mapping);
  if (name === "overtime" && rank >= 0) return listsOffers(peek(candidate, name, reading), rank, reading.mapping);
  if (rank < 0 || others.some((own) => namesAny(own, name === "materials" ? name : "resources"))) return true;
  if (name === "absences" && others.some((own) => own.name === "resources" || own.name === "tools")) return true;
  const sheet = rank === 0 ? peek(candidate, name, reading) : undefined;
  return sheet !== undefined && isByTheBook(sheet, name, reading.mapping);
}

/** A sheet of that name may be the payroll's. Under the table's own name, one missing column is taken for a mistake. */
function listsOffers(sheet: Sheet | undefined, rank: number, mapping: Mapping): boolean {
  const positions = sheet && findHeader(sheet.rows, "overtime", mapping.choicesFor("overtime")).positions;
  const missing = ["for", "from", "to"].filter((column) => !positions?.has(column));
  return !sheet || missing.length <= (rank === 0 ? 1 : 0);
}

/** Whether a table has filled a column that names resources, or materials. */
function namesAny(table: Table, what: "resources" | "materials"): boolean {
  const { columns } = specOf(table.name);
  return table.columns.some(
    (column) => columns[column].given === what && table.rows.some((row) => table.cell(row, column).text),
  );
}

/** The texts below a header, before the table is opened. */
function textsUnder({ rows }: Sheet, table: TableName, column: string, mapping: Mapping): string[] {
  const { index, positions } = findHeader(rows, table, mapping.choicesFor(table));
  const at = positions.get(column);
  return at === undefined ? [] : rows.slice(index + 1).flatMap(({ cells }) => cells[at]?.text || []);
}

/** The names that a sheet would bring as this table. A list of materials without any quantities is none. */
function namesIn(sheet: Sheet, table: "resources" | "tools" | "materials", mapping: Mapping): string[] {
  const under = (column: string): string[] => textsUnder(sheet, table, column, mapping);
  if (table !== "materials") return [...under("resource"), ...under("skills").flatMap(skillsIn)];
  return under("quantity").length + under("stock").length > 0 ? under("material") : [];
}

/** Whether all the sheet's headers are the table's own names for its columns. */
function isByTheBook({ rows }: Sheet, table: TableName, mapping: Mapping): boolean {
  const { index, positions } = findHeader(rows, table, mapping.choicesFor(table));
  const headers = rows.at(index)?.cells.flatMap((cell) => (cell?.text ? keyOf(cell.text) : [])) ?? [];
  const own = Object.keys(specOf(table).columns).map(folded);
  return (table !== "materials" || positions.size > 1) && headers.every((header) => own.includes(header));
}
