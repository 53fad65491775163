import { LocateFixed, MoveHorizontal, ZoomIn, ZoomOut } from "lucide-react";
import type { ReactNode } from "react";
import { useScene } from "../plant/scene";
import { IconButton } from "../ui/parts";
import type { Chart, Colouring } from "./chart";
import { ZOOM_STEP } from "./gestures";
import { extentOf, type Viewport } from "./viewport";

export function ZoomControls({ viewport, chart }: { viewport: Viewport; chart: Chart }): ReactNode {
  return (
    <div className="segments" role="group" aria-label="Zoom">
      <IconButton icon={ZoomOut} label="Zoom out" onClick={() => viewport.zoom(1 / ZOOM_STEP)} />
      <IconButton icon={ZoomIn} label="Zoom in" onClick={() => viewport.zoom(ZOOM_STEP)} />
      <button onClick={() => viewport.fit(extentOf(chart.lots))}>
        <MoveHorizontal size={15} />
        Fit
      </button>
      {!chart.nowLabel && (
        <button onClick={() => viewport.goTo(chart.now())}>
          <LocateFixed size={15} />
          Now
        </button>
      )}
    </div>
  );
}

const SIGNS = {
  lot: "Lot, coloured by order",
  setup: "Setup",
  load: "Load",
  frozen: "Frozen",
  "off-shift": "Off shift",
  overtime: "Overtime",
  maintenance: "Maintenance",
  down: "Down",
  away: "People or tools away",
  late: "Late order",
  moved: "Moved",
  pinned: "Pinned",
  paused: "Paused",
  assumed: "Assumed",
};

export function Legend({
  without = [],
  colouring,
}: {
  without?: (keyof typeof SIGNS)[];
  colouring?: Colouring;
}): ReactNode {
  const { mode, resources, overtime } = useScene().state;
  // Only a real floor pauses lots, and leaves things to assume.
  const hidden = [
    ...without,
    ...(colouring ? ["lot"] : []),
    ...(mode === "shadow" ? [] : ["paused", "assumed"]),
    ...(resources.length > 0 ? [] : ["away"]),
    ...(overtime.length > 0 ? [] : ["overtime"]),
  ];
  return (
    <ul className="legend" aria-label="Legend">
      {colouring?.legend.map(({ name, colour }) => (
        <li key={colour}>
          <i style={{ background: `var(--order-${colour})` }} />
          {name}
        </li>
      ))}
      {(Object.keys(SIGNS) as (keyof typeof SIGNS)[])
        .filter((sign) => !hidden.includes(sign))
        .map((sign) => (
          <li key={sign}>
            <i className={`sign-${sign}`} />
            {SIGNS[sign]}
          </li>
        ))}
    </ul>
  );
}
