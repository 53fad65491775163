import type { OrderView } from "#twin/views";
import type { Quote } from "#twin/what-if/quote";
import { useState, type ReactNode } from "react";
import { useNavigate } from "react-router";
import { plantPath, request, sendEvent } from "../api/http";
import { useLinks } from "../plant/links";
import { useScenario } from "../plant/queries";
import { useScene } from "../plant/scene";
import { Dialog } from "../ui/dialog";
import { Form, type Values } from "../ui/form";
import { Awaited } from "../ui/status";
import { tell } from "../ui/toasts";
import { changesOf, OrderFields, orderOf } from "./order-fields";
import { QuoteResult } from "./quote-result";

export function NewOrderDialog({ onClose }: { onClose(): void }): ReactNode {
  const { state, time } = useScene();
  const [scenario, links, navigate] = [useScenario(), useLinks(), useNavigate()];
  const [quote, setQuote] = useState<Quote>();
  const submit = async (values: Values, action: string): Promise<void> => {
    const order = orderOf(time, values);
    if (action === "quote") return setQuote(await request("POST", plantPath(state.id, "quotes"), order));
    await sendEvent(state.id, "order.created", order);
    tell(`Created ${order.id}.`);
    await navigate(links.order(String(order.id)), { replace: true });
  };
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
        <Form onSubmit={submit} onChange={() => setQuote(undefined)} actions={actions}>
          <OrderFields scenario={scenario.data} />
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
        </Form>
      ) : (
        <Awaited query={scenario} what="the products" />
      )}
    </Dialog>
  );
}

export function CancelOrderDialog({ order: { id }, onClose }: Props): ReactNode {
  const { state } = useScene();
  const submit = async (): Promise<void> => {
    await sendEvent(state.id, "order.cancelled", { id });
    tell(`Cancelled ${id}.`);
    onClose();
  };
  return (
    <Dialog title={`Cancel ${id}?`} onClose={onClose}>
      <Form
        onSubmit={submit}
        actions={
          <>
            <button type="button" onClick={onClose}>
              Keep it
            </button>
            <button className="danger">Cancel the order</button>
          </>
        }
      >
        <p>Lots that have begun are finished, and the others leave the plan. This cannot be undone.</p>
      </Form>
    </Dialog>
  );
}
