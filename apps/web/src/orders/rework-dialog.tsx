import type { OrderDetail } from "#twin/views/details";
import { useState, type ReactNode } from "react";
import { refusal, sendEvent } from "../api/http";
import { useScene } from "../plant/scene";
import { DurationInput } from "../time/fields";
import { Dialog } from "../ui/dialog";
import { choiceOf, Form, Input, Select, type Values } from "../ui/form";
import { Segments } from "../ui/parts";
import { tell } from "../ui/toasts";
import { amount } from "../ui/words";
import { sentBack, stepsBetween, withStep } from "./rework";

const WAYS = { again: "Run pieces again", step: "Add a step" };

export function ReworkDialog({ order, onClose }: { order: OrderDetail; onClose(): void }): ReactNode {
  const { state } = useScene();
  const { id, steps } = order;
  const furthest = steps.findLast(({ done }) => done > 0);
  const [way, setWay] = useState<keyof typeof WAYS>(furthest ? "again" : "step");
  const [after, setAfter] = useState((furthest ?? steps[0]).id);
  const found = steps.find((step) => step.id === after) ?? steps[0];
  const submit = async ({ pieces, first = after, name = "", machine = "", time }: Values): Promise<void> => {
    if (way === "step" && steps.some((step) => step.id === name.trim()))
      throw refusal("name", "the order has such a step already");
    const changes =
      way === "again"
        ? { progress: sentBack(steps, found, first, Number(pieces)) }
        : withStep(order, after, { id: name.trim(), machine, time: Number(time) });
    await sendEvent(state.id, "order.changed", { id, ...changes });
    tell(`The rework of ${id} is being planned.`);
    onClose();
  };
  const places = steps.map((step) => ({
    value: step.id,
    label: `${step.id} (${amount(step.done)} of ${amount(step.wanted)} made)`,
  }));
  const earlier = steps.filter((step) => stepsBetween(steps, step.id, after).length > 0);
  return (
    <Dialog title={`Rework ${id}`} onClose={onClose}>
      <Segments label="Kind of rework" options={WAYS} value={way} onChange={(value) => setWay(value)} />
      <Form key={way} onSubmit={submit} actions={<button className="primary">Plan the rework</button>}>
        <div className="fields">
          <Select
            name="after"
            label={way === "again" ? "Found bad after" : "It comes after"}
            choices={places}
            defaultValue={after}
            onChange={setAfter}
          />
          {way === "again" ? (
            <>
              <Input name="pieces" label="Pieces" type="number" min={0.001} required />
              <Select
                key={after}
                name="first"
                label="They go back to"
                choices={earlier.map(choiceOf)}
                defaultValue={after}
                hint="They pass every step from there again."
              />
            </>
          ) : (
            <>
              <Input name="name" label="Name of the step" required maxLength={200} defaultValue="rework" />
              <Select
                key={after}
                name="machine"
                label="Machine"
                choices={state.machines.map(choiceOf)}
                defaultValue={found.machines[0]}
              />
              <DurationInput name="time" label="Time in all" required />
            </>
          )}
        </div>
        <p className="muted">
          {way === "step" && "The step is for this order alone. "}
          {order.status === "completed" && "The order is opened again."}
        </p>
      </Form>
    </Dialog>
  );
}
