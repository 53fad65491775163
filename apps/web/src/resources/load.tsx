import { sum } from "#model/collections";
import type { Interval } from "#model/interval";
import { TOLERANCE } from "#model/tolerance";
import type { LoadView, Period, SkillLoad } from "#twin/views/load";
import { ChevronLeft, ChevronRight } from "lucide-react";
import { useRef, useState, type ReactNode } from "react";
import { useAddress } from "../plant/links";
import { useFreshView } from "../plant/queries";
import { useScene } from "../plant/scene";
import { Card, IconButton, Segments } from "../ui/parts";
import { Awaited } from "../ui/status";
import { useSize } from "../ui/use-size";
import { amount, percent } from "../ui/words";
import { LoadOrders, type Cell } from "./load-orders";

/** In pixels. */
const COLUMN_WIDTH = 150;
/** From this share on, there is little room for anything unforeseen. */
const TIGHT = 0.9;

type Row = Pick<SkillLoad, "id" | "name" | "capacity" | "load"> & { otherLoad?: number[]; members: string[] };

/** Planned work against the time that there is for it, by workshop and by skill. */
export function Load(): ReactNode {
  const { time } = useScene();
  const [address, setAddress] = useAddress();
  const by: Period = address.by === "day" ? "day" : "week";
  const query = useFreshView<LoadView>(`load?by=${by}`, 5000);
  const { periods = [], workshops = [], skills = [] } = query.data ?? {};
  const holder = useRef<HTMLDivElement>(null);
  const { width } = useSize(holder);
  const count = Math.max(3, Math.floor(width / COLUMN_WIDTH) - 1);
  const [cell, setCell] = useState<Cell>();
  const [wanted, setFirst] = useState(0);
  const first = wanted < periods.length ? wanted : 0;
  const shown = [...periods.keys()].slice(first, first + count);
  const titleOf = ({ from }: Interval): string =>
    time.hasDates ? `${by === "week" ? "From " : ""}${time.date(from)}` : `From ${time.full(from)}`;
  const fullestFirst = (rows: Row[]): Row[] => rows.toSorted((a, b) => shareOf(b) - shareOf(a));
  const groups = {
    Workshop: fullestFirst(workshops.map((own) => ({ ...own, members: own.machines }))),
    Skill: fullestFirst(
      skills.filter(({ kind }) => kind === "crew").map((own) => ({ ...own, members: own.resources })),
    ),
    Tool: fullestFirst(skills.filter(({ kind }) => kind === "tool").map((own) => ({ ...own, members: own.resources }))),
  };
  const actions = (
    <>
      <Segments
        label="Period"
        options={{ day: "Days", week: "Weeks" }}
        value={by}
        onChange={(value) => {
          setFirst(0);
          setAddress({ by: value });
        }}
      />
      <div className="segments" role="group" aria-label="Periods shown">
        <IconButton
          icon={ChevronLeft}
          label="Earlier"
          disabled={first === 0}
          onClick={() => setFirst(Math.max(0, first - count))}
        />
        <IconButton
          icon={ChevronRight}
          label="Later"
          disabled={first + count >= periods.length}
          onClick={() => setFirst(first + count)}
        />
      </div>
    </>
  );
  return (
    <Card
      title="Load against capacity"
      note="Planned hours, of those that there are. Each leads to its orders."
      actions={actions}
    >
      <ul className="legend">
        <li>
          <i className="own" />
          Planned work
        </li>
        {skills.some(({ otherLoad }) => otherLoad.some(Boolean)) && (
          <li>
            <i className="other" />
            Other work of the same people
          </li>
        )}
        <li>
          <i className="own tight" />
          {percent(TIGHT)} or more
        </li>
      </ul>
      <div className="table load" ref={holder}>
        {!query.data && <Awaited query={query} what="the load" />}
        {Object.entries(groups).map(
          ([kind, rows]) =>
            rows.length > 0 && (
              <table key={kind} aria-label={`Load by ${kind.toLowerCase()}`}>
                <thead>
                  <tr>
                    <th>{kind}</th>
                    {shown.map((at) => (
                      <th key={at}>{titleOf(periods[at])}</th>
                    ))}
                  </tr>
                </thead>
                <tbody>
                  {rows.map((row) => (
                    <tr key={row.id}>
                      <th scope="row" title={row.members.join(", ")}>
                        {row.name}
                      </th>
                      {shown.map((at) => (
                        <LoadCell
                          key={at}
                          row={row}
                          at={at}
                          onOpen={() =>
                            setCell({ id: row.id, title: `${row.name} · ${titleOf(periods[at])}`, period: periods[at] })
                          }
                        />
                      ))}
                    </tr>
                  ))}
                </tbody>
              </table>
            ),
        )}
      </div>
      {cell && <LoadOrders cell={cell} by={by} onClose={() => setCell(undefined)} />}
    </Card>
  );
}

function shareOf({ load, otherLoad = [], capacity }: Row): number {
  return sum([...load, ...otherLoad], Number) / (sum(capacity, Number) || 1);
}

function LoadCell({ row, at, onOpen }: { row: Row; at: number; onOpen(): void }): ReactNode {
  const { secondsPerUnit } = useScene().time.clock;
  const [own, other, capacity] = [row.load[at], row.otherLoad?.[at] ?? 0, row.capacity[at]];
  const hours = (span: number): string =>
    amount((span * secondsPerUnit) / 3600, span * secondsPerUnit < 100 * 3600 ? 1 : 0);
  if (capacity <= TOLERANCE && own + other <= TOLERANCE) return <td className="muted">No hours</td>;
  const share = capacity > 0 ? (own + other) / capacity : null;
  const tone = share === null || share > 1.005 ? "over" : share >= TIGHT ? "tight" : "";
  const widthOf = (span: number): string => percent(span / Math.max(capacity, own + other));
  return (
    <td title={other > 0 ? `${hours(own)} h of ${row.name}, ${hours(other)} h of other work` : undefined}>
      <button onClick={onOpen} disabled={own <= TOLERANCE}>
        <strong className={tone === "over" ? "bad" : undefined}>{percent(share)}</strong>{" "}
        <span className="muted">
          {hours(own + other)} of {hours(capacity)} h
        </span>
        <span className="gauge">
          <i className={`own ${tone}`} style={{ width: widthOf(own) }} />
          <i className={`other ${tone}`} style={{ width: widthOf(other) }} />
        </span>
      </button>
    </td>
  );
}
