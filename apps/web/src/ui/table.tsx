import {
  getCoreRowModel,
  getSortedRowModel,
  useReactTable,
  type ColumnDef,
  type SortingState,
} from "@tanstack/react-table";
import { ArrowDown, ArrowUp } from "lucide-react";
import { useMemo, useState, type ReactNode } from "react";
import { byName } from "./words";

export interface Column<Row> {
  title: string;
  /** What the column sorts by, and shows unless it has a `cell`. Rows without a value come last. */
  value(row: Row): string | number | undefined;
  cell?(row: Row): ReactNode;
  isNumeric?: boolean;
  /** Left out on narrow screens, or only on a phone. */
  isMinor?: boolean;
  isWide?: boolean;
}

interface Props<Row> {
  label: string;
  rows: Row[];
  idOf(row: Row): string;
  columns: Column<Row>[];
  /** A column's title, after a minus for descending order. */
  sort?: string;
  onSort?(sort: string): void;
  /** How many rows it shows at first. */
  first?: number;
}

const PAGE = 100;

export function Table<Row>({ label, rows, idOf, columns, sort: given, onSort, first = PAGE }: Props<Row>): ReactNode {
  const [own, setOwn] = useState(given);
  const [limit, setLimit] = useState(first);
  const sort = onSort ? given : own;
  const definitions = columns.map(({ title, value }): ColumnDef<Row> => ({
    id: title,
    accessorFn: value,
    sortUndefined: "last",
    sortingFn: ({ original: a }, { original: b }) => {
      const [x, y] = [value(a), value(b)];
      return typeof x === "number" && typeof y === "number" ? x - y : byName(String(x), String(y));
    },
  }));
  const sorted = columns.find(({ title }) => title === sort?.replace(/^-/, ""))?.title;
  const desc = sort !== sorted;
  const sorting = useMemo((): SortingState => (sorted ? [{ id: sorted, desc }] : []), [sorted, desc]);
  const table = useReactTable({
    data: rows,
    columns: definitions,
    state: { sorting },
    getRowId: idOf,
    autoResetAll: false,
    getCoreRowModel: getCoreRowModel(),
    getSortedRowModel: getSortedRowModel(),
  });
  const classOf = ({ isNumeric, isMinor, isWide }: Column<Row>): string =>
    `${isNumeric ? "numeric" : ""} ${isMinor ? "minor" : ""} ${isWide ? "wide" : ""}`;
  const Arrow = desc ? ArrowDown : ArrowUp;
  return (
    <div className="table">
      <table aria-label={label}>
        <thead>
          <tr>
            {columns.map((column) => (
              <th
                key={column.title}
                className={classOf(column)}
                aria-sort={column.title === sorted ? (desc ? "descending" : "ascending") : undefined}
              >
                <button
                  type="button"
                  onClick={() => (onSort ?? setOwn)(sort === column.title ? `-${sort}` : column.title)}
                >
                  {column.title}
                  {column.title === sorted && <Arrow size={13} />}
                </button>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {table
            .getRowModel()
            .rows.slice(0, limit)
            .map(({ id, original }) => (
              <tr key={id}>
                {columns.map((column) => (
                  <td key={column.title} className={classOf(column)}>
                    {(column.cell ?? column.value)(original) ?? "–"}
                  </td>
                ))}
              </tr>
            ))}
        </tbody>
      </table>
      {rows.length > limit && (
        <button className="more" onClick={() => setLimit(limit + 2 * PAGE)}>
          Show more ({rows.length - limit} left)
        </button>
      )}
    </div>
  );
}
