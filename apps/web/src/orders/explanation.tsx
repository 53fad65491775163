import { sum } from "#model/collections";
import { TOLERANCE } from "#model/tolerance";
import type { Cause, Explanation as Explained } from "#twin/analysis/explanation";
import type { OrderView } from "#twin/views/present";
import type { ReactNode } from "react";
import { useScene, type Scene } from "../plant/scene";
import { nameIn, someoneWith } from "../resources/names";
import type { PlantTime } from "../time/plant-time";
import { Card } from "../ui/parts";
import { percent } from "../ui/words";
import { dueOf, riskOf } from "./risk";

const CAUSES: Record<Cause, string> = {
  working: "Working",
  setup: "Setup",
  transport: "Transport",
  waitingForMachine: "Waiting for a machine",
  waitingForMaterial: "Waiting for material",
  waitingForOrder: "Waiting for another order",
  waitingForCrew: "Waiting for people",
  waitingForTool: "Waiting for a tool",
  waitingForStock: "Waiting for stock",
  waitingForBuffer: "Waiting for room in a buffer",
  heldForInterest: "Held back to pay later",
  offShift: "Off shift",
  downtime: "Downtime",
};
const NEEDED: Cause[] = ["working", "setup", "transport"];
const LACKS_TOLD = 3;

/** The order's time from release to completion, along the chain of lots that decides it. */
export function Explanation({ order, explanation }: { order: OrderView; explanation: Explained }): ReactNode {
  const scene = useScene();
  const { time } = scene;
  const { from, to, parts, stretches } = explanation;
  const causes = (Object.keys(CAUSES) as Cause[])
    .filter((cause) => parts[cause] > TOLERANCE)
    .sort((a, b) => parts[b] - parts[a]);
  const due = dueOf(order);
  if (causes.length === 0) return null;
  return (
    <Card title={riskOf(order) === "late" ? "Why it is late" : "Where its time goes"}>
      <div className="card-body stack">
        <p className="lead">
          {verdictOf(time, order, explanation, causes)}
          {explanation.lacks.slice(0, LACKS_TOLD).map((lack) => ` ${lackOf(scene, lack)}`)}
        </p>
        <div className="stretches" role="img" aria-label="The order's time by cause, from release to completion">
          {stretches.map((own) => (
            <span
              key={own.from}
              data-cause={own.cause}
              style={{ flexGrow: (100 * (own.to - own.from)) / (to - from) }}
              title={`${CAUSES[own.cause]}${own.lacking ? ` (${own.lacking})` : ""}: ${time.duration(own.to - own.from)}, ${own.step} on ${own.machine}`}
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
              {CAUSES[cause]} <strong>{time.duration(parts[cause])}</strong>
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

function verdictOf(
  time: PlantTime,
  order: OrderView,
  { from, to, parts, waits, awaited }: Explained,
  causes: Cause[],
): string {
  const needed = sum(NEEDED, (cause) => parts[cause]);
  const allowed = (dueOf(order) ?? Infinity) - from;
  const loss = causes.find((cause) => !NEEDED.includes(cause));
  const places = waits.slice(0, 2).map(({ machine, time: wait }) => `${time.duration(wait)} for ${machine}`);
  places.unshift(...awaited.slice(0, 2).map((own) => `${time.duration(own.time)} for order ${own.order}`));
  return [
    `Work, setups and transport take ${time.duration(needed)} of its ${time.duration(to - from)}.`,
    allowed <= 0
      ? "It was due before it could begin."
      : needed > allowed &&
        `That alone is more than the ${time.duration(allowed)} between its release and its due date.`,
    loss &&
      `The largest loss is ${loss === "offShift" ? "time off shift" : CAUSES[loss].toLowerCase()}, ${time.duration(parts[loss])}.`,
    places.length > 0 && `It waits ${places.join(" and ")}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
