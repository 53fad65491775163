import { sum } from "#model/collections";
import type { Interval } from "#model/interval";
import { TOLERANCE } from "#model/tolerance";
import type { LoadView, Period, SkillLoad } from "#twin/views/load";
import { ChevronLeft, ChevronRight } from "lucide-react";
import { useState, type ReactNode } from "react";
import { useAddress } from "../plant/links";
import { useFreshView } from "../plant/queries";
import { useScene } from "../plant/scene";
import { Card, IconButton, Segments } from "../ui/parts";
import { Awaited } from "../ui/status";
import { amount, percent } from "../ui/words";

const PERIODS_SHOWN = 7;
/** From this share on, there is little room for anything unforeseen. */
const TIGHT = 0.9;

/** Planned work against the time for which people and tools are there, by skill. */
export function Load(): ReactNode {
  const { time } = useScene();
  const [address, setAddress] = useAddress();
  const by: Period = address.by === "week" ? "week" : "day";
  const query = useFreshView<LoadView>(`load?by=${by}`, 5000);
  const { periods = [], skills = [] } = query.data ?? {};
  const [wanted, setFirst] = useState(0);
  const first = wanted < periods.length ? wanted : 0;
  const shown = [...periods.keys()].slice(first, first + PERIODS_SHOWN);
  const titleOf = ({ from }: Interval): string =>
    time.hasDates ? `${by === "week" ? "From " : ""}${time.day(from)}` : `From ${time.full(from)}`;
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
          onClick={() => setFirst(first - PERIODS_SHOWN)}
        />
        <IconButton
          icon={ChevronRight}
          label="Later"
          disabled={first + PERIODS_SHOWN >= periods.length}
          onClick={() => setFirst(first + PERIODS_SHOWN)}
        />
      </div>
    </>
  );
  return (
    <Card
      title="Load against capacity"
      note="Planned hours, of those for which people or tools are there."
      actions={actions}
    >
      <ul className="legend">
        <li>
          <i className="own" />
          Work that needs the skill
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
      {query.data ? (
        <div className="table load">
          <table aria-label="Load by skill">
            <thead>
              <tr>
                <th>Skill or tool</th>
                {shown.map((at) => (
                  <th key={at}>{titleOf(periods[at])}</th>
                ))}
              </tr>
            </thead>
            <tbody>
              {skills
                .toSorted((a, b) => a.kind.localeCompare(b.kind) || shareOf(b) - shareOf(a))
                .map((skill) => (
                  <tr key={skill.id}>
                    <th scope="row" title={skill.resources.join(", ")}>
                      {skill.name}
                    </th>
                    {shown.map((at) => (
                      <LoadCell key={at} skill={skill} at={at} />
                    ))}
                  </tr>
                ))}
            </tbody>
          </table>
        </div>
      ) : (
        <Awaited query={query} what="the load" />
      )}
    </Card>
  );
}

function shareOf({ load, otherLoad, capacity }: SkillLoad): number {
  return sum([...load, ...otherLoad], Number) / (sum(capacity, Number) || 1);
}

function LoadCell({ skill, at }: { skill: SkillLoad; at: number }): ReactNode {
  const { secondsPerUnit } = useScene().time.clock;
  const [own, other, capacity] = [skill.load[at], skill.otherLoad[at], skill.capacity[at]];
  const hours = (span: number): string => amount((span * secondsPerUnit) / 3600, 1);
  if (capacity <= TOLERANCE && own + other <= TOLERANCE) return <td className="muted">Not there</td>;
  const share = capacity > 0 ? (own + other) / capacity : null;
  const tone = share === null || share > 1.005 ? "over" : share >= TIGHT ? "tight" : "";
  const widthOf = (span: number): string => percent(span / Math.max(capacity, own + other));
  return (
    <td title={other > 0 ? `${hours(own)} h of ${skill.name}, ${hours(other)} h of other work` : undefined}>
      <strong className={tone === "over" ? "bad" : undefined}>{percent(share)}</strong>{" "}
      <span className="muted">
        {hours(own + other)} of {hours(capacity)} h
      </span>
      <div className="gauge">
        <i className={`own ${tone}`} style={{ width: widthOf(own) }} />
        <i className={`other ${tone}`} style={{ width: widthOf(other) }} />
      </div>
    </td>
  );
}
