import { MAIN_ROUTING, type StepSpec } from "#model/scenario";
import type { OrderDetail } from "#twin/views/details";
import { useState, type ReactNode } from "react";
import { sendEvent } from "../api/http";
import { entryOf } from "../data/revise";
import { Routing } from "../data/routing";
import { useRefresh, useScenario } from "../plant/queries";
import { useScene } from "../plant/scene";
import { Dialog } from "../ui/dialog";
import { Form, Select, type Values } from "../ui/form";
import { Card, Facts } from "../ui/parts";
import { tell } from "../ui/toasts";
import { isOpen } from "./risk";

/** The steps that an order follows. Their times can be changed, and so can the routing until the order has begun. */
export function OrderRouting({ order }: { order: OrderDetail }): ReactNode {
  const plant = useScene().state.id;
  const [refresh, products] = [useRefresh(plant), useScenario().data?.products];
  const [isChoosing, setChoosing] = useState(false);
  const { id, routing, lags, routings } = order;
  const isProducts =
    JSON.stringify(products?.find((own) => own.id === order.product)?.steps) === JSON.stringify(routing);
  const usual = isProducts ? `The usual one for ${order.product}.` : "This order has steps of its own.";
  const save = async (step: string, change: (step: StepSpec) => StepSpec): Promise<void> => {
    const changed = change(entryOf(routing, step));
    await sendEvent(plant, "order.changed", {
      id,
      steps: routing.map((own) => (own.id === step ? changed : own)),
      lags,
    });
    await refresh();
    tell(`Changed ${step} of ${id}.`);
  };
  const mayChoose = isOpen(order) && routings?.some((own) => own.isOpen);
  return (
    <Card
      title="Routing"
      note={routings || order.routingId ? whyTaken(order) : products && usual}
      actions={mayChoose && <button onClick={() => setChoosing(true)}>Choose routing</button>}
    >
      <Routing
        owner={id}
        steps={routing}
        reach={`It holds for this order alone${routings ? ", which then keeps these steps" : ""}.`}
        onSave={isOpen(order) ? save : undefined}
      />
      {isChoosing && <RoutingDialog order={order} onClose={() => setChoosing(false)} />}
    </Card>
  );
}

function whyTaken({ routingId = MAIN_ROUTING, fixedRouting, routings }: OrderDetail): string {
  const name = `“${routingId}”`;
  if (fixedRouting !== undefined && fixedRouting !== routingId)
    return `${name}, as the floor has reported. It was to be “${fixedRouting}”.`;
  if (!routings) return `${name}.`;
  if (!routings.some((own) => own.isOpen)) return `${name}. Work has begun, so it stays.`;
  return fixedRouting === undefined ? `${name}, chosen by the plan.` : `${name}, fixed for this order.`;
}

function RoutingDialog({ order, onClose }: { order: OrderDetail; onClose(): void }): ReactNode {
  const plant = useScene().state.id;
  const refresh = useRefresh(plant);
  const { id, fixedRouting } = order;
  const open = order.routings?.filter((own) => own.isOpen) ?? [];
  const submit = async ({ routing }: Values): Promise<void> => {
    if (routing !== fixedRouting) {
      await sendEvent(plant, "order.changed", { id, routing: routing ?? null });
      await refresh();
      tell(routing === undefined ? `The plan chooses the routing of ${id}.` : `${id} takes the routing ${routing}.`);
    }
    onClose();
  };
  return (
    <Dialog title={`Routing of ${id}`} onClose={onClose}>
      <Form onSubmit={submit} actions={<button className="primary">Save</button>}>
        <Facts rows={Object.fromEntries(open.map((own) => [own.id, own.steps.map((step) => step.id).join(" → ")]))} />
        <Select
          name="routing"
          label="Routing"
          hint="With another routing the order is planned anew, and loses its pins."
          choices={[
            { value: "", label: "As the plan chooses" },
            ...open.map((own) => ({ value: own.id, label: own.id })),
          ]}
          defaultValue={fixedRouting}
        />
      </Form>
    </Dialog>
  );
}
