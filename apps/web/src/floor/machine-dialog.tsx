import type { LotView, MachineView } from "#twin/views/present";
import { useState, type ReactNode } from "react";
import { Link } from "react-router";
import { sendEvent } from "../api/http";
import { useLinks } from "../plant/links";
import { useNow, useScene } from "../plant/scene";
import { terminalLink } from "../terminal/terminal-link";
import { DurationInput, TimeInput, timeOf } from "../time/fields";
import { Dialog } from "../ui/dialog";
import { Check, choiceOf, Form, numberOf } from "../ui/form";
import { Segments } from "../ui/parts";
import { tell } from "../ui/toasts";
import { amount } from "../ui/words";
import { Blocks } from "./blocks";
import { StateLabel } from "./machine-state";
import { Reports } from "./reports";
import type { Work } from "./work";

const QUEUE_SHOWN = 5;

interface Props {
  machine: MachineView;
  onClose(): void;
}

export function MachineDialog({ machine, work, onClose }: Props & { work: Work }): ReactNode {
  const { time, source, state: plant } = useScene();
  const [now, links] = [useNow(), useLinks()];
  const { id, state, since, load, capacity } = machine;
  const queued = work.planned.length > QUEUE_SHOWN ? `Next ${QUEUE_SHOWN} of ${work.planned.length} lots` : "Planned";
  return (
    <Dialog title={choiceOf(machine).label} onClose={onClose}>
      <p className="toolbar">
        <StateLabel state={state} />
        <span className="muted grow">
          for {time.duration(now - since)}
          {capacity !== null && ` · holds ${amount(load)} of ${amount(capacity)}`}
        </span>
        <Link to={links.schedule({ search: id })}>Show in the schedule</Link>
        {source !== "past" && <Link to={links.view("floor/dispatch", { place: id })}>Dispatch list</Link>}
        {source !== "past" && (
          <Link className="button" to={links.view("data", { machine: id })}>
            Change
          </Link>
        )}
      </p>
      <LotList title="In the machine" lots={work.active} />
      <LotList title={queued} lots={work.planned.slice(0, QUEUE_SHOWN)} />
      {source !== "past" && (
        <>
          {plant.mode === "shadow" && (
            <section>
              <h3 className="caption">Latest reports</h3>
              <Reports of={{ machine: id }} limit={QUEUE_SHOWN} />
            </section>
          )}
          <Blocks machine={id} />
          <Disruptions {...{ machine, onClose }} />
        </>
      )}
    </Dialog>
  );
}

function LotList({ title, lots }: { title: string; lots: LotView[] }): ReactNode {
  const { time, now } = useScene();
  const links = useLinks();
  return (
    lots.length > 0 && (
      <section>
        <h3 className="caption">{title}</h3>
        <ul className="list">
          {lots.map(({ id, order, step, quantity, setupStart, end }) => (
            <li key={id}>
              <Link to={links.schedule({ lot: id })}>
                <span className="clip">
                  <strong>{order}</strong> {step} ×{amount(quantity)}
                </span>
                <span className="muted">
                  {time.near(setupStart, now())} – {time.near(end, now())}
                </span>
              </Link>
            </li>
          ))}
        </ul>
      </section>
    )
  );
}

function Disruptions({ machine: { id: machine, state }, onClose }: Props): ReactNode {
  const { time, now, state: plant } = useScene();
  const [kind, setKind] = useState<"failure" | "block">("failure");
  const send = async (type: string, data: object, done: string): Promise<void> => {
    await sendEvent(plant.id, type, { machine, ...data });
    tell(`${machine} ${done}. The twin is replanning.`);
    onClose();
  };
  return (
    <section className="divided stack">
      <Link to={terminalLink(plant.id, machine)}>Open the operator's terminal</Link>
      <Segments
        label="Disruption"
        options={{ failure: "Breakdown", block: "Maintenance" }}
        value={kind}
        onChange={(value) => setKind(value)}
      />
      {kind === "block" ? (
        <Form
          key="block"
          onSubmit={({ from, to, pauses }) =>
            send(
              "machine.blocked",
              { from: timeOf(time, from), to: timeOf(time, to), ...(pauses && { pauses: true }) },
              "is blocked",
            )
          }
          actions={<button className="primary">Block the machine</button>}
        >
          <div className="fields">
            <TimeInput name="from" label="From" required initial={now()} />
            <TimeInput name="to" label="Until" required />
          </div>
          <Check name="pauses" label="Work only pauses: a lot may stay on the machine, and its setup is kept" />
        </Form>
      ) : (
        <Form
          key="failure"
          onSubmit={({ expectedRepair }, action) =>
            action === "repair"
              ? send("machine.repaired", {}, "is repaired")
              : send("machine.failed", { expectedRepair: numberOf(expectedRepair) }, "is down")
          }
          actions={
            state === "down" ? (
              <>
                <button>Update the estimate</button>
                <button className="primary" value="repair" formNoValidate>
                  Report the repair
                </button>
              </>
            ) : (
              <button className="danger">Report a failure</button>
            )
          }
        >
          <DurationInput
            name="expectedRepair"
            label="Expected repair time"
            required={state === "down"}
            hint={state === "down" ? "Counted from now." : "Leave it empty if nobody knows yet."}
          />
        </Form>
      )}
    </section>
  );
}
