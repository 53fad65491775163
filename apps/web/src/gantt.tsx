import type { LotView, StateView } from "#twin/views";
import type { ReactElement } from "react";

const [WIDTH, LABELS, ROW] = [1400, 110, 22];

function hueOf(order: string): number {
  return [...order].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0) * 47) % 360, 0);
}

export function Gantt({ state, lots, time }: { state: StateView; lots: LotView[]; time: number }): ReactElement {
  const span = lots.reduce((longest, { end }) => Math.max(longest, end - time), state.rolling.interval) * 1.15;
  const x = (at: number): number => Math.max(LABELS, LABELS + ((at - time) / span + 0.12) * (WIDTH - LABELS));
  const rows = new Map(state.machines.map(({ id }, row) => [id, row * ROW]));
  return (
    <svg viewBox={`0 0 ${WIDTH} ${rows.size * ROW}`} role="img" aria-label="The plan by machine">
      {[...rows].map(([id, y]) => (
        <text key={id} y={y + 15} fontSize={12}>
          {id}
        </text>
      ))}
      {lots.map((lot) => (
        <g
          key={lot.id}
          fill={`hsl(${hueOf(lot.order)} 55% 55%)`}
          transform={`translate(0 ${(rows.get(lot.machine) ?? 0) + 3})`}
        >
          <title>{`${lot.order}, ${lot.step}: ${lot.quantity} units`}</title>
          <rect x={x(lot.setupStart)} width={x(lot.start) - x(lot.setupStart)} height={ROW - 6} opacity={0.35} />
          <rect x={x(lot.start)} width={x(lot.end) - x(lot.start)} height={ROW - 6} />
        </g>
      ))}
      <line x1={x(time)} x2={x(time)} y2={rows.size * ROW} stroke="#c62828" />
    </svg>
  );
}
