import type { MachineView } from "#twin/views/present";
import type { ReactNode } from "react";
import { useScene } from "../plant/scene";
import { Meter } from "../ui/parts";
import { amount, counted, percent } from "../ui/words";
import { StateLabel } from "./machine-state";
import { progressOf, type Work } from "./work";

interface Props {
  machine: MachineView;
  work: Work;
  now: number;
}

export function MachineTile({ machine, work, now, onOpen }: Props & { onOpen(): void }): ReactNode {
  const { time } = useScene();
  const { id, name, state } = machine;
  const next = work.planned.at(0);
  return (
    <article className="tile" data-state={state} aria-label={id}>
      <header>
        <h3>
          <button onClick={onOpen} title={name === id ? id : `${id} · ${name}`}>
            {id}
          </button>
        </h3>
        <StateLabel state={state} />
      </header>
      <div className="tile-body">
        {name !== id && <span className="clip muted">{name}</span>}
        {work.active.length > 0 ? (
          <Lots {...{ machine, work, now }} />
        ) : (
          <p className="line quiet">
            {state === "down" && machine.expectedBack !== null
              ? `Back at ${time.near(machine.expectedBack, now)}`
              : `Since ${time.near(machine.since, now)}`}
          </p>
        )}
        {machine.kind !== "single" && <Fill machine={machine} />}
      </div>
      <footer className="line muted">
        <span className="clip">
          {next ? (
            <>
              Next {time.near(next.setupStart, now)}
              <span className="minor"> · {next.order}</span>
            </>
          ) : (
            "Nothing planned"
          )}
        </span>
        {next && (
          <span
            className="queue"
            title={`${counted(work.queue.length, "lot")} could begin, of ${work.planned.length} planned`}
          >
            Queue {work.queue.length}
          </span>
        )}
      </footer>
    </article>
  );
}

function Lots({ machine, work: { active, pauses }, now }: Props): ReactNode {
  const { time } = useScene();
  const lot = active.reduce((a, b) => (b.end < a.end ? b : a));
  const until = machine.state === "down" ? machine.expectedBack : lot.phase === "setup" ? lot.start : lot.end;
  return (
    <>
      <p className="line">
        <span className="clip">
          <strong>{[...new Set(active.map(({ order }) => order))].join(", ")}</strong> {active.length === 1 && lot.step}
        </span>
        <span className="muted">
          {active.length === 1 ? `×${amount(lot.quantity)}` : counted(active.length, "lot")}
        </span>
      </p>
      <div className="line">
        <Meter share={progressOf(lot, pauses, now)} label={`Progress of ${lot.id}`} />
        <span className="muted">
          {until === null ? "stopped" : `${machine.state === "down" ? "back" : "to"} ${time.near(until, now)}`}
        </span>
      </div>
    </>
  );
}

function Fill({ machine: { load, capacity } }: { machine: MachineView }): ReactNode {
  if (capacity === null) return load > 0 && <span className="muted">Holds {amount(load)}</span>;
  return (
    <span className="fill" title={`Holds ${amount(load)} of ${amount(capacity)}`}>
      <Meter share={load / capacity} label="Fill" />
      {percent(load / capacity)} full
    </span>
  );
}
