import { TOLERANCE } from "#model/tolerance";
import type { Effect } from "#twin/what-if/effects";
import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useScene } from "../plant/scene";
import { Badge, Facts, type Tone } from "../ui/parts";
import { Table, type Column } from "../ui/table";
import { amount, counted, sentence } from "../ui/words";
import { Lines } from "./findings";
import { changesAnything, type Book, type Outcome } from "./upload";

const IDS_SHOWN = 12;

/** The orders by what becomes of them. */
function groupsOf(book: Book): [title: string, ids: string[]][] {
  const gone = new Set([...book.cancelled, ...book.closed]);
  const groups = {
    new: book.created,
    changed: book.changed,
    cancelled: book.cancelled,
    closed: book.closed,
    "missing but kept": book.missing.filter((id) => !gone.has(id)),
    unchanged: book.unchanged,
  };
  return Object.entries(groups).filter(([, ids]) => ids.length > 0);
}

export function summaryOf({ orders, changes, bookings }: Outcome): string {
  if (bookings) return `Took ${counted(bookings.accepted, "booking")}.`;
  if (!orders) return `Applied ${counted(changes.length, "change")}.`;
  const counts = groupsOf(orders).map(([title, ids]) => `${amount(ids.length)} ${title}`);
  return `Applied. Orders: ${counts.join(", ") || "none"}.${orders.refused.length > 0 ? " The rows with mistakes were left out." : ""}`;
}

export function Changes({ outcome }: { outcome: Outcome }): ReactNode {
  const { orders, changes, bookings } = outcome;
  const listed = (ids: string[]): string =>
    ids.slice(0, IDS_SHOWN).join(", ") + (ids.length > IDS_SHOWN ? ` and ${amount(ids.length - IDS_SHOWN)} more` : "");
  return (
    <section className="stack tight" aria-label="What would change">
      <h3>What would change</h3>
      {!changesAnything(outcome) && (
        <p className="notice good" role="status">
          Nothing. The plant has all of this already.
        </p>
      )}
      {orders && (
        <Facts
          rows={Object.fromEntries(
            groupsOf(orders).map(([title, ids]) => [`${amount(ids.length)} ${title}`, listed(ids)]),
          )}
        />
      )}
      {bookings && (
        <Facts
          rows={{
            "New bookings": amount(bookings.accepted),
            "Of those, corrections": bookings.corrected > 0 && amount(bookings.corrected),
            "Known already": bookings.duplicates > 0 && amount(bookings.duplicates),
            [counted(bookings.created.length, "new order")]: listed(bookings.created),
            [`${amount(bookings.completed.length)} completed`]: listed(bookings.completed),
          }}
        />
      )}
      <Lines label="Changes" className="notice" lines={changes.map(sentence)} />
    </section>
  );
}

/** The worst first. */
const VERDICTS = {
  "Becomes late": "bad",
  "Not planned": "bad",
  "New and late": "bad",
  "Still late": "warn",
  "No longer late": "good",
  "On time": "good",
  "No due date": "plain",
  "Leaves the plan": "plain",
} satisfies Record<string, Tone>;

function verdictOf({ id, due, before, after }: Effect, gone: ReadonlySet<string>): keyof typeof VERDICTS {
  if (gone.has(id)) return "Leaves the plan";
  if (after === null) return "Not planned";
  if (due === null) return "No due date";
  const [wasLate, isLate] = [before, after].map((end) => end !== null && end > due + TOLERANCE);
  if (isLate) return before === null ? "New and late" : wasLate ? "Still late" : "Becomes late";
  return wasLate ? "No longer late" : "On time";
}

export function Effects({
  query: { data, error },
}: {
  query: UseQueryResult<Partial<Pick<Outcome, "orders" | "effects">>>;
}): ReactNode {
  const { time } = useScene();
  const gone = new Set([...(data?.orders?.cancelled ?? []), ...(data?.orders?.closed ?? [])]);
  const rows = (data?.effects ?? []).map((own) => ({ ...own, verdict: verdictOf(own, gone) }));
  const shiftOf = ({ id, before, after }: Effect): number | undefined =>
    before === null || after === null || gone.has(id) ? undefined : after - before;
  const moment = (title: string, key: "due" | "before" | "after"): Column<Effect> => ({
    title,
    isMinor: key === "before",
    value: (row) => row[key] ?? undefined,
    cell: ({ [key]: at }) => (at === null ? undefined : key === "due" ? time.due(at) : time.full(at)),
  });
  const columns: Column<(typeof rows)[0]>[] = [
    { title: "Order", value: ({ id }) => id, cell: ({ id }) => <span className="name">{id}</span> },
    moment("Due", "due"),
    moment("Ready so far", "before"),
    moment("Ready then", "after"),
    {
      title: "Moves by",
      isNumeric: true,
      value: shiftOf,
      cell: (row) => (shiftOf(row) ? time.shift(shiftOf(row) ?? 0) : undefined),
    },
    {
      title: "Result",
      value: ({ verdict }) => Object.keys(VERDICTS).indexOf(verdict),
      cell: ({ verdict }) => <Badge tone={VERDICTS[verdict]}>{verdict}</Badge>,
    },
  ];
  const late = rows.filter(({ verdict }) => verdict === "Becomes late" || verdict === "New and late").length;
  const note = error
    ? `This could not be worked out: ${error.message}.`
    : !data
      ? "Planning with the changes …"
      : rows.length === 0
        ? "No order moves."
        : `${counted(rows.length, "order")} affected, ${late || "none"} newly late. This is a quick plan, which the twin goes on to improve.`;
  return (
    <section className="stack tight effects" aria-label="Due dates">
      <h3>What it does to due dates</h3>
      <p className="muted" role="status">
        {note}
      </p>
      {rows.length > 0 && (
        <Table label="Orders that move" rows={rows} idOf={({ id }) => id} columns={columns} sort="Result" />
      )}
    </section>
  );
}
