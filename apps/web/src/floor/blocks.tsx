import type { Interval } from "#model/interval";
import type { ReactNode } from "react";
import { sendEvent } from "../api/http";
import { useScene } from "../plant/scene";
import { complain, tell } from "../ui/toasts";

/** A machine's blocks that are not over, each of which can be lifted. */
export function Blocks({ machine }: { machine: string }): ReactNode {
  const { state, schedule, time, now } = useScene();
  const { blocked = [], pausing = [] } = schedule.machines.find(({ id }) => id === machine) ?? {};
  const blocks = [...blocked, ...pausing].filter(({ to }) => to > now()).sort((a, b) => a.from - b.from);
  // What has passed of a block stays in the history.
  const lift = ({ from, to }: Interval): Promise<void> =>
    sendEvent(state.id, "machine.unblocked", { machine, from: Math.max(from, Math.floor(now())), to }).then(
      () => tell(`Lifted the block of ${machine}.`),
      complain,
    );
  return (
    blocks.length > 0 && (
      <section>
        <h3 className="caption">Blocked</h3>
        <ul className="entries" aria-label="Blocks">
          {blocks.map((block, index) => (
            <li key={index}>
              <span className="grow">
                {time.span(block.from, block.to)}{" "}
                {pausing.includes(block) && <span className="muted">· work only pauses</span>}
              </span>
              <button
                className="small"
                aria-label={`Lift the block from ${time.full(block.from)}`}
                onClick={() => void lift(block)}
              >
                Lift
              </button>
            </li>
          ))}
        </ul>
      </section>
    )
  );
}
