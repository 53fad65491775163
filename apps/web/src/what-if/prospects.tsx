import type { Prospect, WhatIfReport } from "#twin/what-if/report";
import { useState, type ReactNode } from "react";
import { useScene } from "../plant/scene";
import { Card, Meter } from "../ui/parts";
import { Empty } from "../ui/status";
import { Table, type Column } from "../ui/table";
import { percent } from "../ui/words";

type Row = WhatIfReport["orders"][number];

const FIRST = 8;

const shiftOf = ({ baseline, variant }: Row): number | undefined =>
  baseline && variant ? variant.p50 - baseline.p50 : undefined;
/** An order that only one side has is the change itself, so it comes first. */
const impactOf = ({ baseline, variant }: Row): number =>
  baseline && variant ? Math.abs(variant.onTime - baseline.onTime) : 2;

export function Prospects({ report: { orders } }: { report: WhatIfReport }): ReactNode {
  const { time } = useScene();
  const [showsAll, setShowsAll] = useState(false);
  const ranked = orders.toSorted(
    (a, b) => impactOf(b) - impactOf(a) || Math.abs(shiftOf(b) ?? 0) - Math.abs(shiftOf(a) ?? 0),
  );
  const dueOf = ({ baseline, variant }: Row): number | undefined => (variant ?? baseline)?.due ?? undefined;
  const columns: Column<Row>[] = [
    {
      title: "Order",
      value: ({ id }) => id,
      cell: ({ id }) => (
        <span className="name" title={id}>
          {id}
        </span>
      ),
    },
    {
      title: "Due",
      isMinor: true,
      value: dueOf,
      cell: (row) => (dueOf(row) === undefined ? undefined : time.due(dueOf(row) ?? 0)),
    },
    {
      title: "Baseline",
      value: ({ baseline }) => baseline?.onTime,
      cell: ({ baseline }) => <Chance prospect={baseline} />,
    },
    { title: "Variant", value: ({ variant }) => variant?.onTime, cell: ({ variant }) => <Chance prospect={variant} /> },
    {
      title: "Median shift",
      isNumeric: true,
      value: shiftOf,
      cell: (row) => (shiftOf(row) ? time.shift(shiftOf(row) ?? 0) : undefined),
    },
    {
      title: "Variant, 90% sure by",
      isWide: true,
      value: ({ variant }) => variant?.p90,
      cell: ({ variant }) => variant && time.full(variant.p90),
    },
  ];
  const toggle = orders.length > FIRST && (
    <button className="small" onClick={() => setShowsAll(!showsAll)}>
      {showsAll ? `Show the first ${FIRST}` : `Show all ${orders.length}`}
    </button>
  );
  return (
    <Card title="Chances of being on time" note="The orders that are affected most come first." actions={toggle}>
      {orders.length > 0 ? (
        <Table
          label="On-time chances by order"
          rows={showsAll ? ranked : ranked.slice(0, FIRST)}
          idOf={({ id }) => id}
          columns={columns}
        />
      ) : (
        <Empty title="No order was open" />
      )}
    </Card>
  );
}

function Chance({ prospect }: { prospect: Prospect | null }): ReactNode {
  if (!prospect || prospect.due === null) return <span className="muted">{prospect ? "no due date" : "not made"}</span>;
  const { onTime } = prospect;
  return (
    <div className={`chance ${onTime >= 0.9 ? "good" : onTime >= 0.5 ? "warn" : "bad"}`}>
      <Meter share={onTime} label="Chance of being on time" />
      {percent(onTime)}
    </div>
  );
}
