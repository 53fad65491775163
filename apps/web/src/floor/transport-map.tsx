import { byId, groupBy } from "#model/collections";
import type { ScheduleView } from "#twin/views/details";
import type { TransferView } from "#twin/views/present";
import { useMemo, useRef, type ReactNode } from "react";
import { useNow, useScene } from "../plant/scene";
import { useSize } from "../ui/use-size";
import { amount, counted } from "../ui/words";

const HEIGHT = 74;
const GROUND = HEIGHT - 8;
/** With more on the way, their labels would hide one another. */
const MOST_LABELS = 6;
const LEAST_STOP_WIDTH = 76;

interface Point {
  x: number;
  y: number;
}

/** The workshops in a row, the routes that the plan uses as arcs, and the transfers that are on them. */
export function TransportMap(): ReactNode {
  const { state, schedule } = useScene();
  const { workshops, transfers } = state;
  const ref = useRef<HTMLDivElement>(null);
  const { width } = useSize(ref);
  const stops = useMemo(
    () => new Map(state.machines.map(({ id, workshop }) => [id, workshops.findIndex((own) => own.id === workshop)])),
    // A machine never changes its workshop.
    [workshops],
  );
  const routes = useMemo(() => routesOf(schedule, stops), [schedule, stops]);
  const heaviest = Math.max(1, ...routes.map(({ flows }) => flows));
  const arcOf = (from = 0, to = 0): Point[] => {
    const [a, b] = [from, to].map((stop) => ((stop + 0.5) * width) / workshops.length);
    const rise = 26 + (46 * Math.abs(to - from)) / Math.max(1, workshops.length - 1);
    const lean = from === to ? -26 : (b - a) / 5;
    return [
      { x: a, y: GROUND },
      { x: a + lean, y: GROUND - rise },
      { x: b - lean, y: GROUND - rise },
      { x: b, y: GROUND },
    ];
  };
  return (
    <section className="card transport" aria-label="Transport" tabIndex={0}>
      <h2 className="caption">
        Transport · {transfers.length === 0 ? "nothing" : counted(transfers.length, "transfer")} on the way
      </h2>
      <div ref={ref} style={{ minWidth: workshops.length * LEAST_STOP_WIDTH }}>
        <svg width="100%" height={HEIGHT} aria-hidden>
          {routes.map(({ from, to, flows }) => (
            <path
              key={`${from} ${to}`}
              className="route"
              d={pathOf(arcOf(from, to))}
              strokeWidth={1 + (3 * flows) / heaviest}
            />
          ))}
          {workshops.map(({ id }, stop) => (
            <circle key={id} className="stop" cx={arcOf(stop)[0].x} cy={GROUND} r={5} />
          ))}
        </svg>
        <Transfers arcOf={({ fromMachine, toMachine }) => arcOf(stops.get(fromMachine), stops.get(toMachine))} />
        <div className="stops">
          {workshops.map(({ id, name }) => (
            <span key={id} title={name}>
              {name}
            </span>
          ))}
        </div>
      </div>
    </section>
  );
}

function Transfers({ arcOf }: { arcOf(transfer: TransferView): Point[] }): ReactNode {
  const {
    state: { transfers },
    time,
  } = useScene();
  const now = useNow(50);
  return transfers.map((transfer) => {
    const { from, to, index, order, quantity, depart, arrive, phase, fromMachine, toMachine } = transfer;
    const arc = arcOf(transfer);
    const { x, y } = pointOn(
      arc,
      phase === "moving" && arrive > depart ? Math.min(1, Math.max(0, (now - depart) / (arrive - depart))) : 0,
    );
    const when = phase === "moving" ? `arrives ${time.near(arrive, now)}` : "waits for a vehicle";
    const text = `${order}: ${amount(quantity)} from ${fromMachine} to ${toMachine}, ${when}`;
    return (
      <div key={`${from} ${to} ${index}`}>
        <svg className="trip" width="100%" height={HEIGHT} aria-hidden>
          <path d={pathOf(arc)} />
        </svg>
        <span className="transfer clip" role="img" aria-label={text} title={text} style={{ left: x, top: y }}>
          {transfers.length <= MOST_LABELS && (arc[3].x < arc[0].x ? `← ${order}` : `${order} →`)}
        </span>
      </div>
    );
  });
}

function routesOf(
  { lots, flows }: ScheduleView,
  stops: Map<string, number>,
): { from?: number; to?: number; flows: number }[] {
  const lotById = byId(lots);
  const stopOf = (lot: string): number | undefined => stops.get(lotById.get(lot)?.machine ?? "");
  const trips = flows
    .map(({ from, to }) => [stopOf(from), stopOf(to)].sort())
    .filter(([a, b]) => a !== b && b !== undefined);
  return [...groupBy(trips, String).values()].map((own) => ({ from: own[0][0], to: own[0][1], flows: own.length }));
}

function pathOf([start, ...rest]: Point[]): string {
  return `M${start.x},${start.y} C${rest.map(({ x, y }) => `${x},${y}`).join(" ")}`;
}

/** On a Bézier curve, by de Casteljau's rule. */
function pointOn(points: Point[], share: number): Point {
  if (points.length === 1) return points[0];
  const between = (a: Point, b: Point): Point => ({ x: a.x + (b.x - a.x) * share, y: a.y + (b.y - a.y) * share });
  return pointOn(
    points.slice(1).map((point, index) => between(points[index], point)),
    share,
  );
}
