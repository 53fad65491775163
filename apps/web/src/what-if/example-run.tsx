import type { WhatIfReport } from "#twin/what-if/report";
import { useMemo, useState, type ReactNode } from "react";
import type { Chart } from "../gantt/chart";
import { Legend, ZoomControls } from "../gantt/controls";
import { Gantt } from "../gantt/gantt";
import { extentOf, Viewport } from "../gantt/viewport";
import { useScene } from "../plant/scene";
import { Presence } from "../resources/presence";
import { Card } from "../ui/parts";

const SIDES = { baseline: "Baseline", variant: "Variant" };
/** The workshop of the machines that only the variant has. No real id is empty. */
const ADDED = { id: "", name: "Added" };

/** The first run of both sides, in two charts that pan and zoom together. */
export function ExampleRun({ report: { example }, from }: { report: WhatIfReport; from: number }): ReactNode {
  const { state } = useScene();
  const [viewport] = useState(() => {
    const own = new Viewport(example.variant.lots, from, 5 * state.rolling.interval);
    // Both sides share all that came before the fork, so it is of little interest.
    own.fit({
      from,
      to: Math.min(from + 2 * own.span, extentOf([...example.baseline.lots, ...example.variant.lots]).to),
    });
    return own;
  });
  const [order, setOrder] = useState<string>();
  const rows = useMemo((): Pick<Chart, "workshops" | "machines"> => {
    const known = state.machines.map(({ id, workshop, kind }) => ({ id, workshop, kind }));
    const added = example.variant.machines.filter(({ id }) => !known.some((machine) => machine.id === id));
    return {
      workshops: added.length > 0 ? [ADDED, ...state.workshops] : state.workshops,
      machines: [...known, ...added.map(({ id }) => ({ id, workshop: ADDED.id, kind: "shared" as const }))],
    };
  }, [example, state.workshops]);
  const presences = useMemo(() => {
    const presenceOn = ({ resources = [], staffing = [], machines }: typeof example.baseline): Presence | undefined =>
      resources.length > 0 ? new Presence(resources, { resources, staffing, machines }) : undefined;
    return { baseline: presenceOn(example.baseline), variant: presenceOn(example.variant) };
  }, [example]);
  const chartOf = (side: keyof typeof SIDES): Chart => ({
    ...rows,
    lots: example[side].lots,
    pauses: example[side].machines,
    presence: presences[side],
    now: () => from,
    nowLabel: "Fork",
    lit:
      order === undefined
        ? undefined
        : new Set(example[side].lots.filter((lot) => lot.order === order).map(({ id }) => id)),
  });
  return (
    <Card
      title="One of the runs"
      note={order ?? "Click a lot to follow its order in both charts."}
      actions={<ZoomControls viewport={viewport} chart={chartOf("variant")} />}
    >
      <div className="pair">
        {(["baseline", "variant"] as const).map((side) => (
          <div key={side}>
            <h3 className="caption">{SIDES[side]}</h3>
            <Gantt
              label={SIDES[side]}
              chart={chartOf(side)}
              viewport={viewport}
              onSelect={(lot) => setOrder(lot?.order)}
            />
          </div>
        ))}
      </div>
      <Legend without={["frozen", "late", "moved", "pinned"]} />
    </Card>
  );
}
