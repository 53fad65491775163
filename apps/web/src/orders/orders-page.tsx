import { groupBy, sum } from "#model/collections";
import type { LotView, OrderView } from "#twin/views/present";
import { Plus, Upload } from "lucide-react";
import { useMemo, type ReactNode } from "react";
import { useAddress } from "../plant/links";
import { useScene } from "../plant/scene";
import { Remedies } from "../remedies/remedies-dialog";
import { Meter, Segments } from "../ui/parts";
import { matches, SearchBox } from "../ui/search-box";
import { Empty } from "../ui/status";
import { Table, type Column } from "../ui/table";
import { amount } from "../ui/words";
import { hasLabel, LabelFilter } from "./label-filter";
import { labelNamesOf, labelsOf } from "./labels";
import { NewOrderDialog } from "./order-dialogs";
import { OrderLink } from "./order-link";
import { dueOf, isOpen, RiskBadge, riskOf, RISKS, shownSlackOf, statusOf } from "./risk";

/** The others are on the order's page, and are searched all the same. */
const LABELS_SHOWN = 2;
const FILTERS = {
  open: { title: "Open", keeps: isOpen },
  risk: {
    title: "Late or at risk",
    keeps: (order: OrderView) =>
      isOpen(order) && (order.setAside !== undefined || ["late", "tight"].includes(riskOf(order))),
  },
  closed: { title: "Recently closed", keeps: (order: OrderView) => !isOpen(order) },
};
type Filter = keyof typeof FILTERS;

export function OrdersPage(): ReactNode {
  const { state } = useScene();
  const [address, setAddress] = useAddress();
  const { show = "", search = "", sort = "Due", dialog } = address;
  const orders = state.orders.filter((order) => hasLabel(address, order));
  const filter = Object.hasOwn(FILTERS, show) ? (show as Filter) : "open";
  const rows = orders.filter(
    (order) => FILTERS[filter].keeps(order) && matches(search, order.id, order.product, ...labelsOf(order)),
  );
  const options = Object.fromEntries(
    Object.entries(FILTERS).map(([key, { title, keeps }]) => [
      key,
      <>
        {title} <span className="count">{orders.filter(keeps).length}</span>
      </>,
    ]),
  );
  const columns = useColumns();
  const close = (): void => setAddress({ dialog: undefined });
  return (
    <div className="page">
      <div className="toolbar">
        <Segments label="Show" options={options} value={filter} onChange={(value) => setAddress({ show: value })} />
        <SearchBox label="Find an order" initial={search} onChange={(text) => setAddress({ search: text })} />
        <LabelFilter />
        <span className="grow" />
        <Remedies isOffered={orders.some((order) => isOpen(order) && riskOf(order) === "late")} />
        <button onClick={() => setAddress({ dialog: "import" })}>
          <Upload size={15} />
          Update from a file
        </button>
        <button className="primary" onClick={() => setAddress({ dialog: "new" })}>
          <Plus size={16} />
          New order
        </button>
      </div>
      <div className="card">
        {rows.length > 0 ? (
          <Table
            label="Orders"
            rows={rows}
            idOf={({ id }) => id}
            columns={columns}
            sort={sort}
            onSort={(value) => setAddress({ sort: value })}
          />
        ) : state.orders.length === 0 ? (
          <Empty title="No orders yet">Create one, or import a table of them.</Empty>
        ) : (
          <Empty title="No such orders">
            {search ? "Nothing here matches the search." : "There are none at the moment."}
          </Empty>
        )}
      </div>
      {dialog === "new" && <NewOrderDialog onClose={close} />}
    </div>
  );
}

function useColumns(): Column<OrderView>[] {
  const { state, schedule, time, now } = useScene();
  const lots = useMemo(() => groupBy(schedule.lots, ({ order }) => order), [schedule.lots]);
  const progressOf = (order: OrderView): number =>
    order.status === "completed" ? 1 : shareDone(order, lots.get(order.id) ?? [], now());
  const labels = useMemo(() => labelNamesOf(state.orders).slice(0, LABELS_SHOWN), [state.orders]);
  const slackOf = (order: OrderView): number | undefined => shownSlackOf(order, time);
  const shown = (value: number | undefined, show: (value: number) => string): string | undefined =>
    value === undefined ? undefined : show(value);
  const columns: Column<OrderView>[] = [
    {
      title: "Order",
      value: ({ id }) => id,
      cell: ({ id }) => <OrderLink id={id} />,
    },
    {
      title: "Product",
      isWide: true,
      value: ({ product }) => product,
      cell: ({ product }) => (
        <span className="clip" title={product}>
          {product}
        </span>
      ),
    },
    {
      title: "Quantity",
      isNumeric: true,
      isMinor: true,
      value: ({ quantity }) => quantity,
      cell: ({ quantity }) => amount(quantity),
    },
    { title: "Weight", isNumeric: true, isMinor: true, value: ({ weight }) => weight },
    {
      title: "Status",
      isWide: true,
      value: statusOf,
      cell: (order) => <span title={order.setAside}>{statusOf(order)}</span>,
    },
    {
      title: "Progress",
      isMinor: true,
      value: progressOf,
      cell: (order) => <Meter share={progressOf(order)} label={`Progress of ${order.id}`} />,
    },
    { title: "Due", value: dueOf, cell: (order) => shown(dueOf(order), (due) => time.due(due)) },
    {
      title: "Completion",
      isMinor: true,
      value: ({ completion }) => completion ?? undefined,
      cell: ({ completion }) => shown(completion ?? undefined, (at) => time.full(at)),
    },
    {
      title: "Slack",
      isNumeric: true,
      value: slackOf,
      cell: (order) => shown(slackOf(order), (slack) => time.shift(slack)),
    },
    {
      title: "Risk",
      value: (order) => (order.setAside ? -1 : Object.keys(RISKS).indexOf(riskOf(order))),
      cell: (order) => <RiskBadge order={order} />,
    },
  ];
  const labelled = labels.map((name): Column<OrderView> => ({
    title: columns.some(({ title }) => title === name) ? `${name} (label)` : name,
    isMinor: true,
    value: (order) => order.labels?.[name],
    cell: ({ labels: own }) =>
      own?.[name] && (
        <span className="clip label" title={own[name]}>
          {own[name]}
        </span>
      ),
  }));
  return columns.toSpliced(2, 0, ...labelled);
}

/** By time. Work that was done before the plant knew the order has no lots, and counts by its steps. */
function shareDone({ progress = [], quantity }: OrderView, lots: readonly LotView[], now: number): number {
  const steps = new Set([...progress, ...lots].map(({ step }) => step));
  const before = sum(progress, ({ good = 0 }) => Math.min(1, good / quantity)) / steps.size || 0;
  const done = sum(lots, ({ phase, start, end }) =>
    phase === "running" || phase === "finished" ? Math.min(now, end) - start : 0,
  );
  return before + (1 - before) * (done / sum(lots, ({ start, end }) => end - start) || 0);
}
