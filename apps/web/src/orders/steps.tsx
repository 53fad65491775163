import type { OrderDetail } from "#twin/views/details";
import type { LotView } from "#twin/views/present";
import type { ReactNode } from "react";
import { Link } from "react-router";
import { phaseOf } from "../gantt/tooltip";
import { extentOf } from "../gantt/viewport";
import { useLinks } from "../plant/links";
import { useNow, useScene } from "../plant/scene";
import { choiceOf } from "../ui/form";
import { Badge, Card, type Tone } from "../ui/parts";
import { amount, counted } from "../ui/words";

const TONES: Record<LotView["phase"], Tone> = {
  unassigned: "plain",
  planned: "info",
  setup: "warn",
  running: "good",
  finished: "plain",
};

export function Steps({ order: { steps, lots, routing } }: { order: OrderDetail }): ReactNode {
  const { time } = useScene();
  const [links, now] = [useLinks(), useNow()];
  const { from, to } = extentOf(lots);
  const share = (span: number): string => `${(100 * span) / (to - from || 1)}%`;
  const cellsOf = (lot: LotView): ReactNode => (
    <>
      <td>
        <Link className="clip" title={lot.machine} to={links.schedule({ lot: lot.id })}>
          {lot.machine}
        </Link>
      </td>
      <td className="numeric wide">
        {amount(lot.quantity)}
        {lot.scrap !== undefined && <span className="bad"> ({amount(lot.scrap)} scrap)</span>}
      </td>
      <td>
        {time.full(lot.start)}
        {lot.startAssumed && <span className="muted"> assumed</span>}
      </td>
      <td className="wide">{time.full(lot.end)}</td>
      <td>
        <Badge tone={lot.paused ? "warn" : TONES[lot.phase]}>{phaseOf(lot)}</Badge>
        {lot.assumed && (
          <span className="muted" title="Nobody has reported this. It gives way to the next report.">
            {" "}
            assumed
          </span>
        )}
      </td>
      <td className="span minor">
        <div>
          <span
            data-phase={lot.phase}
            style={{ left: share(lot.setupStart - from), width: share(lot.end - lot.setupStart) }}
          />
          {now > from && now < to && <i style={{ left: share(now - from) }} />}
        </div>
      </td>
    </>
  );
  return (
    <Card title="Steps and lots" note={`${counted(steps.length, "step")}, ${counted(lots.length, "lot")}`}>
      <div className="table">
        <table>
          <thead>
            <tr>
              <th>Step</th>
              <th className="numeric wide">Made</th>
              <th>Machine</th>
              <th className="numeric wide">Quantity</th>
              <th>Start</th>
              <th className="wide">End</th>
              <th>State</th>
              <th className="minor">Timeline</th>
            </tr>
          </thead>
          <tbody>
            {steps.flatMap(({ id, inputs, done, wanted }) => {
              const own = lots.filter(({ step }) => step === id).sort((a, b) => a.start - b.start);
              const { label } = choiceOf(routing.find((step) => step.id === id) ?? { id });
              const name = (
                <>
                  <th scope="row" rowSpan={Math.max(1, own.length)}>
                    <span className="clip" title={label}>
                      {label} {inputs.length > 0 && <span className="muted minor">after {inputs.join(", ")}</span>}
                    </span>
                  </th>
                  <td className="numeric wide" rowSpan={Math.max(1, own.length)}>
                    {amount(done)} of {amount(wanted)}
                  </td>
                </>
              );
              if (own.length === 0)
                return (
                  <tr key={id}>
                    {name}
                    <td colSpan={6} className="muted">
                      {done >= wanted ? "Made already." : "No lot is planned."}
                    </td>
                  </tr>
                );
              return own.map((lot, index) => (
                <tr key={lot.id}>
                  {index === 0 && name}
                  {cellsOf(lot)}
                </tr>
              ));
            })}
          </tbody>
        </table>
      </div>
    </Card>
  );
}
