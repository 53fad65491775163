import type { OrderDetail } from "#twin/analysis/views";
import type { LotView } from "#twin/views";
import type { ReactNode } from "react";
import { Link } from "react-router";
import { PHASES } from "../gantt/tooltip";
import { extentOf } from "../gantt/viewport";
import { useLinks } from "../plant/links";
import { useNow, useScene } from "../plant/scene";
import { Badge, Card, type Tone } from "../ui/parts";
import { amount, counted } from "../ui/words";

const TONES: Record<LotView["phase"], Tone> = {
  unassigned: "plain",
  planned: "info",
  setup: "warn",
  running: "good",
  finished: "plain",
};

export function Steps({ order: { steps, lots } }: { order: OrderDetail }): ReactNode {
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
      <td className="numeric">
        {amount(lot.quantity)}
        {lot.scrap && <span className="bad"> ({amount(lot.scrap)} scrap)</span>}
      </td>
      <td>{time.full(lot.start)}</td>
      <td>{time.full(lot.end)}</td>
      <td>
        <Badge tone={TONES[lot.phase]}>{PHASES[lot.phase]}</Badge>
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
              <th>Machine</th>
              <th className="numeric">Quantity</th>
              <th>Start</th>
              <th>End</th>
              <th>State</th>
              <th className="minor">Timeline</th>
            </tr>
          </thead>
          <tbody>
            {steps.flatMap(({ id, inputs }) => {
              const own = lots.filter(({ step }) => step === id).sort((a, b) => a.start - b.start);
              const name = (
                <th scope="row" rowSpan={Math.max(1, own.length)}>
                  <span className="clip" title={id}>
                    {id} {inputs.length > 0 && <span className="muted minor">after {inputs.join(", ")}</span>}
                  </span>
                </th>
              );
              if (own.length === 0)
                return (
                  <tr key={id}>
                    {name}
                    <td colSpan={6} className="muted">
                      No lot is planned.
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
