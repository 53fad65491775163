import { groupBy, sum } from "#model/collections";
import { withoutIntervals, type Interval } from "#model/interval";
import type { ReactNode } from "react";
import { labelsOf } from "../orders/labels";
import { useModeOf } from "../orders/routing-of";
import { useScene } from "../plant/scene";
import { servingOf, someoneWith } from "../resources/names";
import { isDuring } from "../resources/presence";
import { Facts } from "../ui/parts";
import { amount, counted } from "../ui/words";
import type { Chart, ChartLot } from "./chart";
import type { Frame } from "./frame";
import type { Point } from "./gestures";

const WIDTH = 270;
const PAUSES = {
  down: "Down",
  blocked: "Maintenance",
  pausing: "Blocked; work pauses",
  offShift: "Off shift",
  overtime: "Overtime",
};

const PHASES: Record<NonNullable<ChartLot["phase"]>, string> = {
  unassigned: "Waiting for a machine",
  planned: "Planned",
  setup: "In setup",
  running: "Running",
  finished: "Finished",
};

export function phaseOf({ phase, paused }: ChartLot): string | undefined {
  return paused ? "Paused" : phase && PHASES[phase];
}

/** Tells of the lot or the pause under the pointer. */
export function Tooltip({
  chart,
  frame,
  pointer: { x, y },
}: {
  chart: Chart;
  frame: Frame;
  pointer: Point;
}): ReactNode {
  const { time, state } = useScene();
  const [row, lot, at] = [frame.rowAt(y), frame.barAt(x, y)?.lot, frame.timeAt(x)];
  const pause = x > frame.gutter ? pauseAt(chart, frame, y, at) : undefined;
  if (!lot && !pause) return null;
  const load = row?.machine.kind === "batch" ? row.bars.filter((bar) => bar.lot.start <= at && at < bar.lot.end) : [];
  const labels = labelsOf(state.orders.find(({ id }) => id === lot?.order)).join(" · ");
  const place = {
    maxWidth: WIDTH,
    ...(x + WIDTH + 20 > frame.width ? { right: frame.width - x + 12 } : { left: x + 14 }),
    ...(y > frame.height / 2 ? { bottom: frame.height - y + 12 } : { top: y + 16 }),
  };
  return (
    <div className="tooltip" role="tooltip" style={place}>
      <strong>{lot ? `${lot.order} · ${lot.step}` : pause?.title}</strong>
      {lot ? (
        <>
          <LotFacts lot={lot} chart={chart} load={load.length} />
          {labels && <p className="muted">{labels}</p>}
        </>
      ) : (
        pause && <Facts rows={{ From: time.full(pause.from), Until: time.full(pause.to) }} />
      )}
    </div>
  );
}

function pauseAt(chart: Chart, frame: Frame, y: number, at: number): (Interval & { title: string }) | undefined {
  const [machine, resource] = [frame.rowAt(y)?.machine.id, frame.laneAt(y)?.resource];
  const pauses = chart.pauses.find(({ id }) => id === machine);
  const all = resource
    ? [
        ...resource.absent.map((own) => ({
          ...own,
          title: `${resource.name} · ${resource.count > 1 ? `${amount(own.count)} away` : "Away"}`,
        })),
        ...resource.offShift.map((own) => ({ ...own, title: `${resource.name} · ${PAUSES.offShift}` })),
      ]
    : (Object.keys(PAUSES) as (keyof typeof PAUSES)[]).flatMap(
        (kind) => pauses?.[kind]?.map((own) => ({ ...own, title: `${machine} · ${PAUSES[kind]}` })) ?? [],
      );
  return all.find((own) => isDuring(at, own));
}

export function LotFacts({ lot, chart, load = 0 }: { lot: ChartLot; chart: Chart; load?: number }): ReactNode {
  const { time, state } = useScene();
  const mode = useModeOf(lot);
  const pauses = [...groupBy(chart.presence?.pausesOf(lot) ?? [], ({ skill }) => skill)].map(
    ([skill, own]) =>
      `${time.duration(sum(own, ({ from, to }) => to - from))} for ${someoneWith(state.resources, skill)}`,
  );
  const breaks = chart.pauses.find(({ id }) => id === lot.machine)?.offShift ?? [];
  const notes = [
    phaseOf(lot),
    lot.assumed && "assumed, not reported",
    lot.phase === "planned" && lot.setupStart < chart.now() + (chart.frozen ?? 0) && "frozen",
    chart.pinned?.has(lot.id) && "pinned",
    chart.moved?.has(lot.id) && "moved",
    chart.lateOrders?.has(lot.order) && "order is late",
  ];
  return (
    <Facts
      rows={{
        Machine: lot.machine,
        Mode: mode,
        ...servingOf(state.resources, chart.presence?.staffing ?? [], lot.id),
        Quantity:
          lot.quantity === 0
            ? "Nothing counted"
            : amount(lot.quantity) + (lot.scrap ? `, ${amount(lot.scrap)} of them scrap` : ""),
        Load: load > 1 && `${counted(load, "lot")} together`,
        Setup:
          lot.start > lot.setupStart &&
          time.duration(
            sum(withoutIntervals([{ from: lot.setupStart, to: lot.start }], breaks), ({ from, to }) => to - from),
          ),
        Start: time.full(lot.start) + (lot.startAssumed ? " (assumed)" : ""),
        End: time.full(lot.end),
        Pauses: pauses.join(", "),
        State: notes.filter(Boolean).join(", "),
      }}
    />
  );
}
