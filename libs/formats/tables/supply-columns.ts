// Exports are full of columns such as "Material", "Tool" and "Unit cost" that were never meant for planning.
import type { Table } from "./table.js";
import { termsIn } from "./terms.js";
import { specOf } from "./vocabulary.js";

/** Gives up the columns whose counterparts are not there. It runs before the rows are sorted, which they would sway. */
export function keepWithCounterparts(table: Table): void {
  const { counterparts, wording, isRunning } = table.reading;
  const { columns } = specOf(table.name);
  const rows = table.sheet.rows.filter(({ number }) => number > table.header.number);
  const textsOf = (column: string): string[] => rows.map((row) => table.cell(row, column).text);
  const holds = (column: string): boolean => {
    const { given, isPlainWord } = columns[column];
    if (!given || table.isMapped(column) || (table.isCertain(column) && !isPlainWord)) return true;
    if (given === "modes") return hasModes(textsOf);
    if (given === "needs" || given === "uses") return table.columns.includes(given) && holds(given);
    if (given === "cost") {
      if (!counterparts.weighsCost && textsOf(column).some((text) => /[1-9]/.test(text))) {
        const way = wording.column(table.name, column, table.heading(column));
        const setting = isRunning ? "" : "set cost_per_hour_late or ";
        table.findings.note(table.place(undefined, column), `is not read as a cost; for that, ${setting}${way}`);
      }
      return counterparts.weighsCost;
    }
    const known = counterparts[given];
    const isNaming = (text: string): boolean => termsIn(text, known).some(({ id }) => id);
    return known.size > 0 && [...new Set(textsOf(column))].some(isNaming);
  };
  for (const column of table.columns.filter((own) => !holds(own))) table.drop(column as never);
}

/** Whether the column tells some step's rows apart. A blank repeats the row above. */
function hasModes(textsOf: (column: string) => string[]): boolean {
  const keys = ["order", "product", "step"].map(textsOf);
  const above = ["", "", ""];
  const first = new Map<string, string>();
  return textsOf("mode").some((mode, row) => {
    const step = keys.map((own, at) => (above[at] = own[row] || above[at])).join("\n");
    if (!first.has(step)) first.set(step, mode);
    return first.get(step) !== mode;
  });
}
