import { PanelRight } from "lucide-react";
import { useLayoutEffect, useMemo, useRef, useState, type ReactNode } from "react";
import { download } from "../api/http";
import type { Chart, ChartLot, Drop } from "../gantt/chart";
import { Legend, ZoomControls } from "../gantt/controls";
import { Gantt } from "../gantt/gantt";
import { commonBreaks, TimeScale } from "../gantt/time-scale";
import { Viewport } from "../gantt/viewport";
import { LabelFilter } from "../orders/label-filter";
import { dueOf, riskOf } from "../orders/risk";
import { useAddress } from "../plant/links";
import { useScene } from "../plant/scene";
import { usePresence } from "../resources/use-presence";
import { IconButton, Segments } from "../ui/parts";
import { SearchBox } from "../ui/search-box";
import { complain } from "../ui/toasts";
import { counted } from "../ui/words";
import { useColouring } from "./colouring";
import { focusOf, search } from "./focus";
import { PinPreview } from "./pin-preview";
import { pin, useMachinesFor, type Place } from "./pins";
import { PlanStage } from "./plan-stage";
import { ReplanPanel } from "./replan-panel";
import { SelectionPanel } from "./selection-panel";
import { useFolding, ViewMenu } from "./view-menu";

const NO_FOCUS = { lot: undefined, order: undefined, replan: undefined };
const EXPORTS = { "plan.svg": "SVG", "plan.csv": "CSV", "plan.xlsx": "Excel" };

/** A drag that rests for this long gets its preview. */
const REST_MS = 300;

function placeOf({ lot, machine, start }: Drop): Place {
  return { lot: lot.id, machine, start };
}

export function SchedulePage(): ReactNode {
  const scene = useScene();
  const { state, schedule, replans, now, source } = scene;
  const [address, setAddress] = useAddress();
  const [dragged, setDragged] = useState<string>();
  const machinesFor = useMachinesFor(dragged);
  const [viewport] = useState(() => new Viewport(schedule.lots, now(), 5 * state.rolling.interval));
  const { lot, order, replan, lit } = focusOf(scene, address);
  const litIds = lit && new Set(lit.map(({ id }) => id));
  const marked = replan ?? replans.at(0);
  const presence = usePresence();
  const hidesMachines = state.resources.length > 0 && address.rows === "people";
  const [[folded, toggleFold], colouring] = [useFolding(), useColouring(address.colour)];
  const breaks = useMemo(() => commonBreaks(schedule.machines), [schedule.machines]);
  const hidesBreaks = address.breaks === "hidden";
  useLayoutEffect(() => viewport.rescale(new TimeScale(hidesBreaks ? breaks : [])), [viewport, hidesBreaks, breaks]);
  const [tried, setTried] = useState<Place>();
  const rest = useRef<ReturnType<typeof setTimeout>>(undefined);
  const drag = (own: Drop | undefined): void => {
    clearTimeout(rest.current);
    setTried(undefined);
    if (own) rest.current = setTimeout(() => setTried(placeOf(own)), REST_MS);
  };
  const chart: Chart = {
    workshops: state.workshops,
    machines: state.machines,
    lots: schedule.lots,
    pauses: schedule.machines,
    presence: state.resources.length > 0 ? presence : undefined,
    hidesMachines,
    folded,
    colouring,
    now,
    frozen: state.rolling.frozen,
    lit: litIds,
    pinned: new Set(state.pins.map((own) => own.lot)),
    moved: useMemo(() => new Set(marked?.moves.map(({ after }) => after.id)), [marked]),
    lateOrders: new Set(state.orders.filter((own) => riskOf(own) === "late").map(({ id }) => id)),
    flows: order && schedule.flows.filter(({ to }) => litIds?.has(to)),
    moves: (replan ?? (order && marked))?.moves.filter(({ after }) => litIds?.has(after.id)),
    due: order && dueOf(order),
  };
  const select = (own: ChartLot | undefined): void => setAddress({ ...NO_FOCUS, lot: own?.id, order: own?.order });
  const selectFound = (text: string): void => {
    const found = state.orders.find(({ id }) => id === text.trim())?.id ?? search(scene, text).at(0)?.order;
    if (text.trim()) setAddress({ ...NO_FOCUS, order: found });
  };
  const drop = (own: Drop): void =>
    void pin(scene, placeOf(own)).catch(({ message }: Error) => complain(new Error(`Not pinned: ${message}.`)));
  const hasPanel = order !== undefined || address.panel !== "off";
  const count = lit && !order && !replan ? `${counted(lit.length, "lot")} found` : counted(schedule.lots.length, "lot");
  return (
    <div className="page schedule">
      <div className="toolbar">
        <SearchBox
          label="Find an order or machine"
          initial={address.search}
          onChange={(text) => setAddress({ ...NO_FOCUS, search: text })}
          onEnter={selectFound}
        />
        {source !== "past" && schedule.lots.length > 0 && <PlanStage />}
        <LabelFilter />
        <span className="muted grow">
          {schedule.lots.length === 0 ? "Nothing is planned. Lots appear here once there is an order." : count}
        </span>
        {state.resources.length > 0 && (
          <Segments
            label="Rows"
            options={{ all: "All", people: "People and tools" }}
            value={hidesMachines ? "people" : "all"}
            onChange={(rows) => setAddress({ rows })}
          />
        )}
        <ViewMenu hasBreaks={breaks.length > 0} />
        <ZoomControls viewport={viewport} chart={chart} />
        {source !== "past" && (
          <div className="segments" role="group" aria-label="Export the plan">
            {Object.entries(EXPORTS).map(([file, name]) => (
              <button
                key={file}
                title={`Download the plan as ${name}`}
                onClick={() => void download(state.id, file).catch(complain)}
              >
                {name}
              </button>
            ))}
          </div>
        )}
        <IconButton
          className="icon framed"
          icon={PanelRight}
          label="Side panel"
          aria-pressed={hasPanel}
          onClick={() => setAddress({ ...NO_FOCUS, panel: hasPanel ? "off" : undefined })}
        />
      </div>
      <div className="with-panel">
        <div className="card chart">
          <Gantt
            label="Schedule"
            chart={chart}
            viewport={viewport}
            selected={lot?.id}
            reveal={lot ? { key: lot.id, lots: [lot] } : order ? { key: order.id, lots: lit ?? [] } : undefined}
            onSelect={select}
            onFold={toggleFold}
            onDrag={drag}
            onDrop={source === "past" ? undefined : drop}
            machinesFor={(own) => {
              setDragged(own.order);
              return machinesFor(own);
            }}
          />
          {tried && <PinPreview place={tried} />}
          <Legend colouring={colouring} />
        </div>
        {hasPanel && (
          <aside className="card panel" aria-label={order ? "Selection" : "Replans"}>
            {order ? (
              <SelectionPanel {...{ order, lot, chart }} lots={lit ?? []} onSelect={select} />
            ) : (
              <ReplanPanel shown={replan} onShow={(own) => setAddress({ ...NO_FOCUS, replan: own?.seq })} />
            )}
          </aside>
        )}
      </div>
    </div>
  );
}
