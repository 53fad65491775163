import { byId } from "#model/collections";
import type { Interval } from "#model/interval";
import { TOLERANCE } from "#model/tolerance";
import type { LoadView, Period } from "#twin/views/load";
import type { ReactNode } from "react";
import { OrderLink } from "../orders/order-link";
import { dueOf, RiskBadge } from "../orders/risk";
import { useFreshView } from "../plant/queries";
import { useScene } from "../plant/scene";
import { Dialog } from "../ui/dialog";
import { Awaited } from "../ui/status";
import { Table, type Column } from "../ui/table";

/** A workshop or skill in one period. */
export interface Cell {
  id: string;
  title: string;
  period: Interval;
}

/** The orders behind a load. */
export function LoadOrders({ cell, by, onClose }: { cell: Cell; by: Period; onClose(): void }): ReactNode {
  const { state, time } = useScene();
  const query = useFreshView<LoadView>(`load?${new URLSearchParams({ by, of: cell.id })}`, 10_000);
  const at = query.data?.periods.findIndex(({ to }) => to === cell.period.to) ?? -1;
  const known = byId(state.orders);
  const rows = (query.data?.orders ?? []).flatMap(({ id, load }) => {
    const order = known.get(id);
    return order && load[at] > TOLERANCE ? [{ order, load: load[at], due: dueOf(order) }] : [];
  });
  const columns: Column<(typeof rows)[number]>[] = [
    { title: "Order", value: ({ order }) => order.id, cell: ({ order }) => <OrderLink id={order.id} /> },
    { title: "Work", isNumeric: true, value: ({ load }) => load, cell: ({ load }) => time.hours(load) },
    {
      title: "Due",
      isMinor: true,
      value: ({ due }) => due,
      cell: ({ due }) => (due === undefined ? undefined : time.due(due)),
    },
    { title: "Risk", value: () => undefined, cell: ({ order }) => <RiskBadge order={order} /> },
  ];
  return (
    <Dialog title={cell.title} onClose={onClose}>
      {query.data ? (
        <Table
          label="Orders behind the load"
          rows={rows}
          idOf={({ order }) => order.id}
          columns={columns}
          sort="-Work"
        />
      ) : (
        <Awaited query={query} what="the orders" />
      )}
    </Dialog>
  );
}
