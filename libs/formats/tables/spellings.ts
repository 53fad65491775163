import type { Row } from "./row.js";
import type { ColumnName, TableName } from "./vocabulary.js";

/** Ids are case-sensitive, so "steel" below "Steel" would quietly be a second family. This finds such slips. */
export class Spellings {
  private readonly first = new Map<string, { id: string; row?: number }>();

  /** `known` has the ids that stand before the table is read. */
  constructor(known: Iterable<string> = []) {
    for (const id of known) this.first.set(keyOf(id), { id });
  }

  /** The id, or the spelling that came first if it is a slip. `isMeant` clears two ids that are used as two. */
  of<Name extends TableName>(
    row: Row<Name>,
    column: ColumnName<Name>,
    id: string | undefined,
    isMeant: (id: string) => boolean = () => false,
  ): string | undefined {
    if (id === undefined) return undefined;
    if (this.first.get(id)?.id === id) return id;
    const key = keyOf(id);
    const earlier = this.first.get(key);
    if (!earlier) this.first.set(key, { id, row: row.number });
    if (!earlier || earlier.id === id || (isMeant(id) && isMeant(earlier.id))) return id;
    row.fault(
      column,
      `"${id}" is almost "${earlier.id}"${earlier.row ? ` in row ${earlier.row}` : ""}; spell them alike, or clearly apart`,
    );
    return earlier.id;
  }
}

function keyOf(id: string): string {
  return id.normalize("NFKC").toLowerCase().replace(/\.$/, "");
}
