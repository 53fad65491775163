import type { ReactNode } from "react";
import { sendEvent } from "../api/http";
import { useAddress } from "../plant/links";
import { useNow, useScene } from "../plant/scene";
import { Card } from "../ui/parts";
import { Table, type Column } from "../ui/table";
import { complain, tell } from "../ui/toasts";
import { amount } from "../ui/words";
import { isDuring, presentAt, type Attended } from "./presence";
import { usePresence } from "./use-presence";

/** Who and what is there now, and the absences that are not over. */
export function Attendance(): ReactNode {
  const [{ resources }, now, [, setAddress]] = [usePresence(), useNow(2000), useAddress()];
  const columns: Column<Attended>[] = [
    {
      title: "Crew or tool",
      value: ({ name }) => name,
      cell: ({ name }) => (
        <span className="name" title={name}>
          {name}
        </span>
      ),
    },
    {
      title: "Skills",
      isMinor: true,
      value: ({ kind, skills }) => (kind === "tool" ? "Tool" : skills.join(", ") || undefined),
    },
    {
      title: "There now",
      value: (own) => presentAt(own, now),
      cell: (own) =>
        own.offShift.some((span) => isDuring(now, span)) ? (
          <span className="muted">Off shift</span>
        ) : (
          <span className={presentAt(own, now) < own.count ? "warn" : undefined}>
            {amount(presentAt(own, now))} of {amount(own.count)}
          </span>
        ),
    },
    {
      title: "Away",
      value: ({ absent }) => absent.find(({ to }) => to > now)?.from,
      cell: (own) => (own.absent.some(({ to }) => to > now) ? <Absences resource={own} now={now} /> : undefined),
    },
    {
      title: "Report",
      isNumeric: true,
      value: () => undefined,
      cell: ({ id, name, kind }) => (
        <button
          className="small"
          aria-label={`Away: ${name}`}
          onClick={() => setAddress({ dialog: kind === "crew" ? "away" : "tool", subject: id })}
        >
          Away
        </button>
      ),
    },
  ];
  return (
    <Card title="Who is there">
      <Table label="Crews and tools" rows={resources} idOf={({ id }) => id} columns={columns} />
    </Card>
  );
}

function Absences({ resource: { id, name, count: all, absent }, now }: { resource: Attended; now: number }): ReactNode {
  const { state, time } = useScene();
  // What has passed of an absence stays in the history.
  const end = ({ from, to, count }: Attended["absent"][number]): Promise<void> =>
    sendEvent(state.id, "resource.returned", {
      resource: id,
      from: Math.max(from, Math.floor(now)),
      to,
      ...(count < all && { count }),
    }).then(() => tell(`No longer away: ${name}.`), complain);
  return (
    <ul>
      {absent
        .filter(({ to }) => to > now)
        .sort((a, b) => a.from - b.from)
        .map((own, index) => (
          <li key={index} className="row">
            {all > 1 && `${amount(own.count)} away `}
            {time.span(own.from, own.to)}
            <button
              className="small"
              aria-label={`Back: ${name}, away from ${time.full(own.from)}`}
              onClick={() => void end(own)}
            >
              Back
            </button>
          </li>
        ))}
    </ul>
  );
}
