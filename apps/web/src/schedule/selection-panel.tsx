import type { LotView, OrderView } from "#twin/views/present";
import { Pin, X } from "lucide-react";
import { useState, type ReactNode } from "react";
import { Link } from "react-router";
import type { Chart } from "../gantt/chart";
import { LotFacts } from "../gantt/tooltip";
import { dueOf, RiskBadge } from "../orders/risk";
import { useLinks } from "../plant/links";
import { useScene } from "../plant/scene";
import { TimeInput, timeOf } from "../time/fields";
import { choiceOf, Form, Select, type Values } from "../ui/form";
import { Facts, IconButton } from "../ui/parts";
import { amount, sentence } from "../ui/words";
import { PinPreview } from "./pin-preview";
import { pin, unpin, useMachinesFor, type Place } from "./pins";

interface Props {
  order: OrderView;
  lots: LotView[];
  lot?: LotView;
  chart: Chart;
  onSelect(lot: LotView | undefined): void;
}

export function SelectionPanel({ order, lots, lot, chart, onSelect }: Props): ReactNode {
  const { time, now, source } = useScene();
  const links = useLinks();
  const due = dueOf(order);
  return (
    <>
      <section>
        <header>
          <h2 className="grow">
            <Link to={links.order(order.id)}>{order.id}</Link>
          </h2>
          <RiskBadge order={order} />
          <IconButton icon={X} label="Drop the selection" onClick={() => onSelect(undefined)} />
        </header>
        <Facts
          rows={{
            Product: `${amount(order.quantity)} × ${order.product}`,
            Due: due !== undefined && time.due(due),
            [order.status === "completed" ? "Completed" : "Expected"]:
              order.completion !== null && time.full(order.completion),
            "Set aside": order.setAside && sentence(order.setAside),
          }}
        />
        {order.labels && <Facts rows={order.labels} />}
      </section>
      {lot && (
        <section>
          <h3 className="caption">Lot {lot.id}</h3>
          <LotFacts lot={lot} chart={chart} />
        </section>
      )}
      {lot?.phase === "planned" && source !== "past" && (
        <section>
          <PinForm key={lot.id} lot={lot} />
        </section>
      )}
      <section>
        <h3 className="caption">Lots</h3>
        {lots.length === 0 && <p className="muted">It has none in the schedule.</p>}
        <ul className="list" aria-label="Lots">
          {lots
            .toSorted((a, b) => a.start - b.start)
            .map((own) => (
              <li key={own.id}>
                <button aria-current={own === lot} onClick={() => onSelect(own)}>
                  <span className="clip">
                    {own.step} <span className="muted">{own.machine}</span>
                  </span>
                  {chart.pinned?.has(own.id) && <Pin size={13} aria-label="pinned" />}
                  <span className="muted">{time.near(own.start, now())}</span>
                </button>
              </li>
            ))}
        </ul>
      </section>
    </>
  );
}

/** Does by keyboard what dragging does. */
function PinForm({ lot }: { lot: LotView }): ReactNode {
  const scene = useScene();
  const { state, time } = scene;
  const machines = [...(useMachinesFor(lot.order)(lot) ?? [lot.machine])];
  const isPinned = state.pins.some((own) => own.lot === lot.id);
  const [tried, setTried] = useState<Place>();
  const submit = async ({ machine = lot.machine, start }: Values, action: string): Promise<void> => {
    // The field drops the seconds, but an untouched one means the very start that is planned.
    const place = { lot: lot.id, machine, start: start === time.toInput(lot.start) ? lot.start : timeOf(time, start) };
    setTried(action === "preview" ? place : undefined);
    if (action !== "preview") await (action === "unpin" ? unpin(scene, lot.id) : pin(scene, place));
  };
  return (
    <Form
      key={isPinned ? `${lot.machine} ${lot.start}` : ""}
      onSubmit={submit}
      onChange={() => setTried(undefined)}
      actions={
        <>
          <button className="primary">
            <Pin size={14} />
            Pin
          </button>
          <button value="preview">Preview</button>
          {isPinned && <button value="unpin">Unpin</button>}
        </>
      }
    >
      <Select
        name="machine"
        label="Pin to machine"
        choices={machines.map((id) => choiceOf({ id }))}
        defaultValue={lot.machine}
      />
      <TimeInput name="start" label="Start" initial={lot.start} hint="Leave it empty to let the twin choose." />
      {tried && <PinPreview place={tried} />}
    </Form>
  );
}
