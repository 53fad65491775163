import type { OrderDetail } from "#twin/views/details";
import { ChartGantt, ChevronLeft, Pencil, RotateCcw } from "lucide-react";
import type { ReactNode } from "react";
import { Link, useParams } from "react-router";
import { Reports } from "../floor/reports";
import { useAddress, useLinks } from "../plant/links";
import { useFreshView } from "../plant/queries";
import { useScene } from "../plant/scene";
import { Remedies } from "../remedies/remedies-dialog";
import { Card, Facts, Figure } from "../ui/parts";
import { Awaited } from "../ui/status";
import { amount, sentence } from "../ui/words";
import { Explanation } from "./explanation";
import { CancelOrderDialog, ChangeOrderDialog, CloseOrderDialog } from "./order-dialogs";
import { OrderRouting } from "./order-routing";
import { ReworkDialog } from "./rework-dialog";
import { dueOf, isOpen, RiskBadge, riskOf, RISKS, shownSlackOf, statusOf } from "./risk";
import { Steps } from "./steps";

export function OrderPage(): ReactNode {
  const { order: id = "" } = useParams();
  const [{ dialog }, setAddress] = useAddress();
  const [links, { state }] = [useLinks(), useScene()];
  const query = useFreshView<OrderDetail>(`orders/${encodeURIComponent(id)}`, 2000);
  const order = query.data;
  const close = (): void => {
    setAddress({ dialog: undefined });
    void query.refetch();
  };
  return (
    <div className="page">
      <div className="toolbar">
        <Link className="button quiet" to={links.view("orders")}>
          <ChevronLeft size={16} />
          Orders
        </Link>
        <h2 className="title">{id}</h2>
        {order && <RiskBadge order={order} />}
        <span className="grow" />
        {order && (
          <Link className="button" aria-label="Show in the schedule" to={links.schedule({ order: id })}>
            <ChartGantt size={15} />
            <span className="minor">Show in the schedule</span>
          </Link>
        )}
        {order && <Remedies order={id} isOffered={isOpen(order) && ["late", "tight"].includes(riskOf(order))} />}
        {order && order.status !== "cancelled" && (
          <button onClick={() => setAddress({ dialog: "rework" })}>
            <RotateCcw size={14} />
            Rework
          </button>
        )}
        {order && isOpen(order) && (
          <>
            <button onClick={() => setAddress({ dialog: "change" })}>
              <Pencil size={14} />
              Change
            </button>
            <button onClick={() => setAddress({ dialog: "close" })}>Close short</button>
            <button className="bad" onClick={() => setAddress({ dialog: "cancel" })}>
              Cancel order
            </button>
          </>
        )}
      </div>
      {order ? (
        <>
          {order.setAside && (
            <p className="notice bad" role="status">
              <strong>Set aside, and in no plan.</strong> {sentence(order.setAside)}
            </p>
          )}
          <Summary order={order} />
          <Particulars order={order} />
          {order.explanation && <Explanation order={order} explanation={order.explanation} />}
          <Steps order={order} />
          {state.mode === "shadow" && (
            <Card title="Reports" note="From the floor, the latest first.">
              <Reports of={{ order: id }} limit={50} />
            </Card>
          )}
          <OrderRouting order={order} />
          {dialog === "rework" && <ReworkDialog order={order} onClose={close} />}
          {dialog === "close" && <CloseOrderDialog order={order} onClose={close} />}
          {dialog === "change" && <ChangeOrderDialog order={order} onClose={close} />}
          {dialog === "cancel" && <CancelOrderDialog order={order} onClose={close} />}
        </>
      ) : (
        <Awaited query={query} what="the order" />
      )}
    </div>
  );
}

function Summary({ order }: { order: OrderDetail }): ReactNode {
  const { time } = useScene();
  const { status, completion, deadline } = order;
  const [due, slack, risk] = [dueOf(order), shownSlackOf(order, time), riskOf(order)];
  return (
    <dl className="figures modest card">
      <Figure
        label="Product"
        value={`${amount(order.quantity)} × ${order.product}`}
        note={`${order.routingId === undefined ? "" : `routing ${order.routingId}, `}weight ${amount(order.weight)}`}
      />
      <Figure
        label="Status"
        value={statusOf(order)}
        note={`${amount(order.steps.at(-1)?.done ?? 0)} of ${amount(order.quantity)} made`}
      />
      <Figure
        label="Due"
        value={due === undefined ? "–" : time.due(due)}
        note={deadline === undefined ? undefined : `deadline ${time.due(deadline)}`}
      />
      <Figure
        label={status === "completed" ? "Completed" : "Expected"}
        value={completion === null ? "–" : time.full(completion)}
        note={`released ${time.full(Math.max(order.arrival, order.release))}`}
      />
      <Figure
        label={risk === "late" ? "Late by" : "Time to spare"}
        tone={RISKS[risk].tone}
        value={slack === undefined ? "–" : time.duration(slack)}
      />
      {order.netPresentValue !== undefined && (
        <Figure
          label="Net present value"
          value={amount(order.netPresentValue)}
          note={`revenue ${amount(order.revenue ?? 0)}`}
        />
      )}
    </dl>
  );
}

/** Its labels, and the orders that it is linked with. */
function Particulars({ order: { id, labels, after = [] } }: { order: OrderDetail }): ReactNode {
  const [links, { orders }] = [useLinks(), useScene().state];
  const waiting = orders.filter((own) => own.after?.some(({ order }) => order === id));
  const linked = (all: { order: string; step?: string }[]): ReactNode =>
    all.length > 0 &&
    all.map(({ order, step }, index) => (
      <span key={index}>
        {index > 0 && ", "}
        <Link to={links.order(order)}>{order}</Link>
        {step && ` (before ${step})`}
      </span>
    ));
  return (
    (labels !== undefined || after.length + waiting.length > 0) && (
      <section className="card particulars" aria-label="Labels and links">
        <Facts
          rows={{
            ...labels,
            "Waits for": linked(after),
            "Awaited by": linked(waiting.map((own) => ({ order: own.id }))),
          }}
        />
      </section>
    )
  );
}
