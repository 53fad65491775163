import { sum } from "#model/collections";
import type { OrderView } from "#twin/views/present";
import type { ReactNode } from "react";
import { hasLabel, LabelFilter } from "../orders/label-filter";
import { labelNamesOf } from "../orders/labels";
import { OrderLink } from "../orders/order-link";
import { dueOf, isOpen, riskOf, shownSlackOf } from "../orders/risk";
import { useAddress } from "../plant/links";
import { useScene } from "../plant/scene";
import { Remedies } from "../remedies/remedies-dialog";
import { PlanStage } from "../schedule/plan-stage";
import { Badge, Card } from "../ui/parts";
import { Table, type Column } from "../ui/table";
import { amount, counted } from "../ui/words";
import { Needs } from "./needs";
import { SinceLastLook } from "./since";

const ROWS = 15;

/** What will be late, what needs the planner now, and what has changed. */
export function TodayPage(): ReactNode {
  return (
    <div className="page today">
      <Needs />
      <LateOrders />
      <SinceLastLook />
    </div>
  );
}

function LateOrders(): ReactNode {
  const { state, time } = useScene();
  const [address] = useAddress();
  const open = state.orders.filter((order) => isOpen(order) && hasLabel(address, order));
  const late = open.filter((order) => order.setAside !== undefined || riskOf(order) === "late");
  const tight = open.filter((order) => riskOf(order) === "tight");
  const undated = open.filter((order) => dueOf(order) === undefined).length;
  const latenessOf = (order: OrderView): number | undefined =>
    order.setAside ? undefined : -(shownSlackOf(order, time) ?? 0);
  const dated = late.flatMap((order) => latenessOf(order) ?? []);
  const [label] = labelNamesOf(late);
  const columns: Column<OrderView>[] = [
    { title: "Order", value: ({ id }) => id, cell: ({ id }) => <OrderLink id={id} /> },
    {
      title: label ?? "Product",
      isMinor: true,
      value: (order) => (label ? order.labels?.[label] : order.product),
      cell: (order) => <span className="clip">{label ? order.labels?.[label] : order.product}</span>,
    },
    {
      title: "Due",
      value: dueOf,
      cell: (order) => (dueOf(order) === undefined ? undefined : time.due(dueOf(order) ?? 0)),
    },
    {
      title: "Expected",
      isMinor: true,
      value: ({ completion }) => completion ?? undefined,
      cell: ({ completion }) => (completion === null ? undefined : time.full(completion)),
    },
    {
      title: "Late by",
      isNumeric: true,
      value: latenessOf,
      cell: (order) => (order.setAside ? <Badge tone="bad">Not planned</Badge> : time.duration(latenessOf(order) ?? 0)),
    },
  ];
  const spare: Column<OrderView> = {
    title: "To spare",
    isNumeric: true,
    value: (order) => shownSlackOf(order, time),
    cell: (order) => time.duration(shownSlackOf(order, time) ?? 0),
  };
  const closest = open.filter((order) => shownSlackOf(order, time) !== undefined);
  return (
    <Card
      title="What will be late"
      actions={
        <>
          <PlanStage />
          <LabelFilter />
          <Remedies isOffered={dated.length > 0} />
        </>
      }
    >
      <p className="card-body lead">
        <strong className={late.length > 0 ? "bad" : "good"}>
          {late.length > 0 ? amount(late.length) : "None"} of {counted(open.length, "open order")}
        </strong>{" "}
        will be late{dated.length > 0 && `, by ${time.duration(sum(dated, Number) / dated.length)} on average`}.
        {undated > 0 && ` Without a due date: ${amount(undated)}.`}
        {tight.length > 0 && ` At risk, with little to spare: ${amount(tight.length)}.`}
      </p>
      {late.length > 0 && (
        <Table label="Late orders" rows={late} idOf={({ id }) => id} columns={columns} sort="Due" first={ROWS} />
      )}
      {late.length === 0 && closest.length > 0 && (
        <Table
          label="Orders with the least to spare"
          rows={closest}
          idOf={({ id }) => id}
          columns={columns.with(-1, spare)}
          sort="To spare"
          first={ROWS}
        />
      )}
    </Card>
  );
}
