import { TOLERANCE } from "#model/tolerance";
import type { Explanation as Explained } from "#twin/analysis/explanation";
import type { OrderView } from "#twin/views/present";
import type { ReactNode } from "react";
import { useScene, type Scene } from "../plant/scene";
import { nameIn, someoneWith } from "../resources/names";
import { Card } from "../ui/parts";
import { percent } from "../ui/words";
import { dueOf, riskOf } from "./risk";
import { CAUSE_NAMES, causesOf, verdictOf } from "./verdict";

const LACKS_TOLD = 3;

/** The order's time from release to completion, along the chain of lots that decides it. */
export function Explanation({ order, explanation }: { order: OrderView; explanation: Explained }): ReactNode {
  const scene = useScene();
  const { time } = scene;
  const { from, to, parts, stretches } = explanation;
  const causes = causesOf(explanation);
  const due = dueOf(order);
  if (causes.length === 0) return null;
  return (
    <Card title={riskOf(order) === "late" ? "Why it is late" : "Where its time goes"}>
      <div className="card-body stack">
        <p className="lead">
          {verdictOf(time, due, explanation)}
          {explanation.lacks.slice(0, LACKS_TOLD).map((lack) => ` ${lackOf(scene, lack)}`)}
        </p>
        <div className="stretches" role="img" aria-label="The order's time by cause, from release to completion">
          {stretches.map((own) => (
            <span
              key={own.from}
              data-cause={own.cause}
              style={{ flexGrow: (100 * (own.to - own.from)) / (to - from) }}
              title={`${CAUSE_NAMES[own.cause]}${own.lacking ? ` (${own.lacking})` : ""}: ${time.duration(own.to - own.from)}, ${own.step} on ${own.machine}`}
            />
          ))}
          {due !== undefined && due > from && due < to && (
            <i className="due" style={{ left: percent((due - from) / (to - from)) }}>
              Due
            </i>
          )}
        </div>
        <p className="row muted">
          <span className="grow">{time.full(from)}</span>
          {time.full(to)}
        </p>
        <ul className="legend">
          {causes.map((cause) => (
            <li key={cause}>
              <i data-cause={cause} />
              {CAUSE_NAMES[cause]}{" "}
              <strong>{parts.offShift > TOLERANCE ? time.hours(parts[cause]) : time.duration(parts[cause])}</strong>
            </li>
          ))}
        </ul>
      </div>
    </Card>
  );
}

function lackOf({ state, time, now }: Scene, { kind, id, time: span, until }: Explained["lacks"][number]): string {
  const isOver = until <= now();
  const wait = `It ${isOver ? "waited" : "waits"} ${time.duration(span)} for`;
  if (kind === "crew") return `${wait} ${someoneWith(state.resources, id)}.`;
  if (kind === "tool") return `${wait} the tool ${nameIn(state.resources, id)}.`;
  const name = nameIn(state.materials, id);
  if (isOver) return `${wait} ${name}, until ${time.full(until)}.`;
  // The delivery may come in the night after the wait's last working hour.
  const receipt = state.materials.find((own) => own.id === id)?.receipts.find(({ at }) => at >= until - TOLERANCE);
  return `${wait} ${name}, which arrives on ${time.full(receipt?.at ?? until)}.`;
}
