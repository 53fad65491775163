import type { OrderDetail } from "#twin/analysis/views";
import { ChartGantt, ChevronLeft, Pencil } from "lucide-react";
import type { ReactNode } from "react";
import { Link, useParams } from "react-router";
import { useAddress, useLinks } from "../plant/links";
import { useFreshView } from "../plant/queries";
import { useScene } from "../plant/scene";
import { Figure } from "../ui/parts";
import { Awaited } from "../ui/status";
import { amount } from "../ui/words";
import { Explanation } from "./explanation";
import { CancelOrderDialog, ChangeOrderDialog } from "./order-dialogs";
import { dueOf, isOpen, RiskBadge, riskOf, RISKS, slackOf, STATUSES } from "./risk";
import { Steps } from "./steps";

export function OrderPage(): ReactNode {
  const { order: id = "" } = useParams();
  const [{ dialog }, setAddress] = useAddress();
  const links = useLinks();
  const query = useFreshView<OrderDetail>(`orders/${encodeURIComponent(id)}`, 2000);
  const order = query.data;
  const close = (): void => setAddress({ dialog: undefined });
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
          <Link className="button" to={links.schedule({ order: id })}>
            <ChartGantt size={15} />
            Show in the schedule
          </Link>
        )}
        {order && isOpen(order) && (
          <>
            <button onClick={() => setAddress({ dialog: "change" })}>
              <Pencil size={14} />
              Change
            </button>
            <button className="bad" onClick={() => setAddress({ dialog: "cancel" })}>
              Cancel order
            </button>
          </>
        )}
      </div>
      {order ? (
        <>
          <Summary order={order} />
          {order.explanation && <Explanation order={order} explanation={order.explanation} />}
          <Steps order={order} />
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
  const [due, slack, risk] = [dueOf(order), slackOf(order), riskOf(order)];
  const finished = order.lots.filter(({ phase }) => phase === "finished").length;
  return (
    <dl className="figures modest card">
      <Figure
        label="Product"
        value={`${amount(order.quantity)} × ${order.product}`}
        note={`weight ${amount(order.weight)}`}
      />
      <Figure label="Status" value={STATUSES[status]} note={`${finished} of ${order.lots.length} lots finished`} />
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
    </dl>
  );
}
