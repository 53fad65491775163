import type { ReactNode } from "react";
import { labelsOf } from "../orders/labels";
import { useScene } from "../plant/scene";
import { Facts } from "../ui/parts";
import { amount, counted } from "../ui/words";
import type { Chart, ChartLot } from "./chart";
import type { Frame } from "./frame";
import type { Point } from "./gestures";

const WIDTH = 270;
const PAUSES = { down: "Down", blocked: "Maintenance", pausing: "Blocked; work pauses", offShift: "Off shift" };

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
  const pauses = x > frame.gutter ? chart.pauses.find(({ id }) => id === row?.machine.id) : undefined;
  const [pause] = (Object.keys(PAUSES) as (keyof typeof PAUSES)[]).flatMap(
    (kind) => pauses?.[kind]?.filter(({ from, to }) => from <= at && at < to).map((own) => ({ ...own, kind })) ?? [],
  );
  if (!row || (!lot && !pause)) return null;
  const load = row.machine.kind === "batch" ? row.bars.filter((bar) => bar.lot.start <= at && at < bar.lot.end) : [];
  const labels = labelsOf(state.orders.find(({ id }) => id === lot?.order)).join(" · ");
  const place = {
    maxWidth: WIDTH,
    ...(x + WIDTH + 20 > frame.width ? { right: frame.width - x + 12 } : { left: x + 14 }),
    ...(y > frame.height / 2 ? { bottom: frame.height - y + 12 } : { top: y + 16 }),
  };
  return (
    <div className="tooltip" role="tooltip" style={place}>
      <strong>{lot ? `${lot.order} · ${lot.step}` : `${row.machine.id} · ${PAUSES[pause.kind]}`}</strong>
      {lot ? (
        <>
          <LotFacts lot={lot} chart={chart} load={load.length} />
          {labels && <p className="muted">{labels}</p>}
        </>
      ) : (
        <Facts rows={{ From: time.full(pause.from), Until: time.full(pause.to) }} />
      )}
    </div>
  );
}

export function LotFacts({ lot, chart, load = 0 }: { lot: ChartLot; chart: Chart; load?: number }): ReactNode {
  const { time } = useScene();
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
        Quantity:
          lot.quantity === 0
            ? "Nothing counted"
            : amount(lot.quantity) + (lot.scrap ? `, ${amount(lot.scrap)} of them scrap` : ""),
        Load: load > 1 && `${counted(load, "lot")} together`,
        Setup: lot.start > lot.setupStart && time.duration(lot.start - lot.setupStart),
        Start: time.full(lot.start) + (lot.startAssumed ? " (assumed)" : ""),
        End: time.full(lot.end),
        State: notes.filter(Boolean).join(", "),
      }}
    />
  );
}
