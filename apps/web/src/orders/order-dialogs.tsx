import type { OrderDetail } from "#twin/views/details";
import type { OrderView } from "#twin/views/present";
import type { StoredQuote } from "#twin/what-if/quote";
import { useState, type ReactNode } from "react";
import { useNavigate } from "react-router";
import { get, plantPath, request, sendEvent } from "../api/http";
import { useLinks } from "../plant/links";
import { useScenario } from "../plant/queries";
import { useScene } from "../plant/scene";
import { Confirm, Dialog } from "../ui/dialog";
import { Form, type Values } from "../ui/form";
import { Awaited } from "../ui/status";
import { tell } from "../ui/toasts";
import { amount } from "../ui/words";
import { labelNamesOf } from "./labels";
import { changesOf, LabelFields, labelsIn, OrderFields, orderOf } from "./order-fields";
import { QuoteResult } from "./quote-result";

export function NewOrderDialog({ onClose }: { onClose(): void }): ReactNode {
  const { state, time } = useScene();
  const [scenario, links, navigate] = [useScenario(), useLinks(), useNavigate()];
  const [quote, setQuote] = useState<StoredQuote>();
  // Where orders bring their own steps, a new one takes those of the latest order for the same part.
  const products = new Set(scenario.data?.products.map(({ id }) => id));
  const models = new Map(state.orders.filter(({ product }) => !products.has(product)).map((own) => [own.product, own]));
  const others = [...models].map(([value, { id }]) => ({ value, label: `${value} · steps as in ${id}` }));
  const submit = async (values: Values, action: string): Promise<void> => {
    const model = models.get(values.product ?? "");
    const like = model && (await get<OrderDetail>(plantPath(state.id, "orders", model.id)));
    const order = {
      ...orderOf(time, values),
      id: values.id?.trim(),
      labels: labelsIn(values),
      ...(like && { steps: like.routing, lags: like.lags }),
    };
    if (action === "quote") return setQuote(await request("POST", plantPath(state.id, "quotes"), order));
    await sendEvent(state.id, "order.created", order);
    tell(`Created ${order.id}.`);
    await navigate(links.order(String(order.id)), { replace: true });
  };
  // What an order is called plays no part in its quote.
  const outdate = (field: string): void => void (field === "id" || field.startsWith("label ") || setQuote(undefined));
  // Enter presses the first button, and a quote commits to nothing.
  const actions = (
    <>
      <button value="quote" formNoValidate>
        Get a quote
      </button>
      <button className="primary">Create order</button>
    </>
  );
  return (
    <Dialog title="New order" onClose={onClose}>
      {scenario.data ? (
        <Form onSubmit={submit} onChange={outdate} actions={actions}>
          <OrderFields scenario={scenario.data} others={others} />
          <LabelFields names={labelNamesOf(state.orders)} />
          {quote && <QuoteResult quote={quote} />}
        </Form>
      ) : (
        <Awaited query={scenario} what="the products" />
      )}
    </Dialog>
  );
}

interface Props {
  order: OrderView;
  onClose(): void;
}

export function ChangeOrderDialog({ order, onClose }: Props): ReactNode {
  const { state, time } = useScene();
  const scenario = useScenario();
  // What someone else changes meanwhile must not be put back by fields that this user left alone.
  const [shown] = useState(order);
  const submit = async (values: Values): Promise<void> => {
    const changes = changesOf(time, values, shown);
    if (Object.keys(changes).length === 0) return onClose();
    await sendEvent(state.id, "order.changed", { id: order.id, ...changes });
    tell(`Changed ${order.id}.`);
    onClose();
  };
  return (
    <Dialog title={`Change ${order.id}`} onClose={onClose}>
      {scenario.data ? (
        <Form onSubmit={submit} actions={<button className="primary">Save changes</button>}>
          <OrderFields scenario={scenario.data} order={shown} />
          <LabelFields names={labelNamesOf([shown, ...state.orders])} order={shown} />
        </Form>
      ) : (
        <Awaited query={scenario} what="the products" />
      )}
    </Dialog>
  );
}

export function CancelOrderDialog({ order: { id }, onClose }: Props): ReactNode {
  const { state } = useScene();
  const cancel = (): Promise<void> =>
    sendEvent(state.id, "order.cancelled", { id }).then(() => tell(`Cancelled ${id}.`));
  return (
    <Confirm title={`Cancel ${id}?`} action="Cancel the order" onConfirm={cancel} onClose={onClose}>
      <p>Lots that have begun are finished, and the others leave the plan. This cannot be undone.</p>
    </Confirm>
  );
}

export function CloseOrderDialog({
  order: { id, quantity, steps },
  onClose,
}: Props & { order: OrderDetail }): ReactNode {
  const { state } = useScene();
  const close = (): Promise<void> => sendEvent(state.id, "order.closed", { id }).then(() => tell(`Closed ${id}.`));
  return (
    <Confirm title={`Close ${id} short?`} action="Close the order" onConfirm={close} onClose={onClose}>
      <p>
        <strong>
          {amount(steps.at(-1)?.done ?? 0)} of {amount(quantity)} have passed its last step.
        </strong>{" "}
        It counts as complete as it stands. Its running lots stop at their last count, and its planned ones leave the
        plan.
      </p>
    </Confirm>
  );
}
