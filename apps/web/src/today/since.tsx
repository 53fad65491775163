import { groupBy } from "#model/collections";
import type { StateView } from "#twin/views/present";
import { useState, type ReactNode } from "react";
import { EventList } from "../history/event-list";
import { EVENT_TYPES } from "../history/event-words";
import { hasLabel } from "../orders/label-filter";
import { OrderLink } from "../orders/order-link";
import { useAddress } from "../plant/links";
import { useScene } from "../plant/scene";
import { Badge, Card, type Tone } from "../ui/parts";
import { Table, type Column } from "../ui/table";
import { amount } from "../ui/words";
import { changesSince, seenOf, TURNS, type Change, type Seen } from "./seen";

const ROWS = 6;
/** In hours. */
const LEAST_SHIFT = 8;
const TONES: Partial<Record<Change["turn"], Tone>> = {
  "Now late": "bad",
  "New and late": "bad",
  Later: "warn",
  "No longer late": "good",
  Earlier: "good",
};

/** The browser remembers the last look, so each planner has their own. */
export function SinceLastLook(): ReactNode {
  const { state, time, now } = useScene();
  const [address] = useAddress();
  const look = (): Seen => remembered(state.id, seenOf({ ...state, time: now() }));
  const [seen, setSeen] = useState(() => lastSeen(state) ?? look());
  const least = time.hasDates ? (LEAST_SHIFT * 3600) / time.clock.secondsPerUnit : state.rolling.interval;
  const changes = changesSince(
    seen,
    state.orders.filter((order) => hasLabel(address, order)),
    least,
  ).sort((a, b) => Math.abs(b.shift ?? 0) - Math.abs(a.shift ?? 0));
  const groups = groupBy(changes, ({ turn }) => turn);
  const counts = TURNS.flatMap((turn) =>
    groups.has(turn) ? `${amount(groups.get(turn)?.length ?? 0)} ${turn.toLowerCase()}` : [],
  );
  const columns: Column<Change>[] = [
    { title: "Order", value: ({ order }) => order.id, cell: ({ order }) => <OrderLink id={order.id} /> },
    {
      title: "Change",
      value: ({ turn }) => TURNS.indexOf(turn),
      cell: ({ turn }) => <Badge tone={TONES[turn] ?? "plain"}>{turn}</Badge>,
    },
    {
      title: "Moved by",
      isNumeric: true,
      value: ({ shift }) => shift,
      cell: ({ shift }) => (shift ? time.shift(shift) : undefined),
    },
  ];
  const actions = (
    <button className="small" onClick={() => setSeen(look())}>
      Mark as seen
    </button>
  );
  return (
    <Card title="Since you last looked" note={time.full(seen.time)} actions={actions}>
      <p className="card-body">
        {changes.length > 0 ? `Orders: ${counts.join(", ")}.` : "No order has come, gone or moved far."}
      </p>
      {changes.length > 0 && (
        <Table
          label="Orders that changed"
          rows={changes}
          idOf={({ order }) => order.id}
          columns={columns}
          sort="Change"
          first={ROWS}
        />
      )}
      <div className="card-body stack tight divided">
        <EventList key={seen.seq} types={EVENT_TYPES.news} after={seen.seq} limit={ROWS} />
      </div>
    </Card>
  );
}

function keyOf(plant: string): string {
  return `shoptwin.seen.${plant}`;
}

function lastSeen({ id, seq }: StateView): Seen | undefined {
  const seen = JSON.parse(localStorage.getItem(keyOf(id)) ?? "null") as Seen | null;
  // A later entry than the plant has was of a retired plant with this id.
  return seen && seen.seq <= seq ? seen : undefined;
}

function remembered(plant: string, seen: Seen): Seen {
  try {
    localStorage.setItem(keyOf(plant), JSON.stringify(seen));
  } catch {
    // With the browser's storage full, the look lasts as long as the page.
  }
  return seen;
}
