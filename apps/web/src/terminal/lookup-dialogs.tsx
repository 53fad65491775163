import type { OrderDetail } from "#twin/views/details";
import type { OrderView } from "#twin/views/present";
import { useQuery } from "@tanstack/react-query";
import { useState, type ReactNode } from "react";
import { get, plantPath } from "../api/http";
import { isOpen } from "../orders/risk";
import { Dialog } from "../ui/dialog";
import { Loading } from "../ui/status";
import { JobCard } from "./job-card";
import { ERASE, NumberPad } from "./number-pad";
import { offersOf, reportableSteps } from "./offers";
import { labelOf, orderNamed, ordersLike } from "./orders";
import { useStation } from "./station";

const MATCHES_SHOWN = 3;

export function SearchDialog({ initial, onClose }: { initial: string; onClose(): void }): ReactNode {
  const { state, ask } = useStation();
  const [text, setText] = useState(initial);
  const named = orderNamed(state.orders, text);
  const matches = text
    ? [...new Set([...(named ? [named] : []), ...ordersLike(state.orders.filter(isOpen), text)])]
    : [];
  const open = ({ id }: OrderView): void => ask({ about: "order", order: id });
  return (
    <Dialog title="Find order" onClose={onClose}>
      {/* Not a form of the dialog's own, which would get the focus and bring up a tablet's small keys. */}
      <div>
        <form
          onSubmit={(event) => {
            event.preventDefault();
            if (named ?? matches.length === 1) open(matches[0]);
          }}
        >
          <input
            aria-label="Order number"
            placeholder="Scan, or type a part of the number"
            autoComplete="off"
            value={text}
            onChange={({ target }) => setText(target.value)}
          />
        </form>
      </div>
      <NumberPad extra="-" onKey={(key) => setText(key === ERASE ? text.slice(0, -1) : text + key)} />
      <div className="matches" aria-live="polite">
        {matches.slice(0, MATCHES_SHOWN).map((order) => (
          <button key={order.id} onClick={() => open(order)}>
            {order.id} <small className="clip">{labelOf(order, "customer") ?? order.product}</small>
          </button>
        ))}
        {matches.length > MATCHES_SHOWN && <p className="muted">and {matches.length - MATCHES_SHOWN} more</p>}
        {text && matches.length === 0 && <p className="bad">There is no open order "{text}".</p>}
      </div>
    </Dialog>
  );
}

/** All that can be done for an order at this terminal, whatever the plan says. */
export function OrderDialog({ id, onClose }: { id: string; onClose(): void }): ReactNode {
  const station = useStation();
  const { state, orders, posts, isOffline } = station;
  const { data, isLoading } = useQuery({
    queryKey: [state.id, "routing", id, orders.get(id)?.routingId],
    queryFn: async () => reportableSteps(await get<OrderDetail>(plantPath(state.id, "orders", id))),
    enabled: !isOffline,
  });
  const order = orders.get(id);
  const offers = order ? offersOf(station, order, data) : [];
  return (
    <Dialog title={`Order ${id}`} onClose={onClose}>
      {offers.map(({ job, note }, index) => (
        <JobCard key={job.machine + job.key} {...{ job, note }} isFirst={index === 0} namesMachine={posts.size > 1} />
      ))}
      {offers.length === 0 &&
        (isLoading && !isOffline ? (
          <Loading what="its steps" />
        ) : (
          <p className="nothing">
            {order && !isOpen(order) ? `This order is ${order.status}.` : "No step of this order can be done here."}
          </p>
        ))}
    </Dialog>
  );
}
