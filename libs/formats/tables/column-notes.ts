import { distance } from "fastest-levenshtein";
import { IGNORE } from "./mapping.js";
import { columnLetter, folded, quoted } from "./sheet.js";
import type { OtherColumn, Table } from "./table.js";
import { specOf } from "./vocabulary.js";

/** Says which headers were taken for which columns, and which hold values that nothing uses. */
export function noteColumns(table: Table, labels: readonly OtherColumn[] = []): void {
  const note = (message: string): void => table.findings.note(table.place(), message);
  const renamed = [
    ...table.columns.map((own) => [own, table.positionOf(own)] as const),
    ...[...table.clocks]
      .filter(([own]) => !table.columns.includes(`${own}_time`))
      .map(([own, at]) => [`the time of ${own}`, at] as const),
  ]
    .sort(([, a], [, b]) => a - b)
    .filter(([column, at]) => folded(table.header.cells[at]?.text ?? "") !== folded(column))
    .map(([column, at]) => `${quoted(table.header.cells[at]?.text || columnLetter(at))} as ${column}`);
  if (renamed.length > 0) note(`read ${renamed.join(", ")}`);
  const others = table.otherColumns();
  const named = (own: readonly OtherColumn[]): string =>
    own.map(({ header, position }) => (header ? quoted(header) : `column ${columnLetter(position)}`)).join(", ");
  const unused = others.filter(({ position }) => !labels.some((label) => label.position === position));
  if (labels.length > 0) note(`kept as labels: ${named(labels)}`);
  if (unused.length > 0) note(`not used: ${named(unused)}`);
  for (const [column, { given, isPlainWord }] of Object.entries(specOf(table.name).columns)) {
    // "Model" is no slip for "mode", nor "User" for "uses".
    if (table.columns.includes(column) || isPlainWord || (given && column.length < 5)) continue;
    const slip = others.find(
      ({ header, isMapped }) => !isMapped && distance(folded(header), folded(column)) <= (column.length > 5 ? 2 : 1),
    );
    if (slip && !table.isWithout(column)) note(`if ${quoted(slip.header)} means ${column}, correct the header`);
  }
}

/** The headers of these columns, and of those without a meaning that are blank throughout. */
export function labelNames(table: Table, labels: readonly OtherColumn[]): string[] {
  const taken = new Set([
    ...table.columns.map((own) => table.positionOf(own)),
    ...table.otherColumns().map(({ position }) => position),
    ...table.clocks.values(),
  ]);
  const blank = table.header.cells.flatMap((cell, at) => (cell?.text && !taken.has(at) ? [cell.text] : []));
  return [...labels.map(({ header }) => header), ...blank.filter((own) => table.meaningOf(own) !== IGNORE)];
}
