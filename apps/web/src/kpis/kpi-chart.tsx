import type { KpiPoint } from "#twin/analysis/series";
import type { ReactNode } from "react";
import { useNavigate } from "react-router";
import { Area, AreaChart, CartesianGrid, ResponsiveContainer, Tooltip, XAxis, YAxis } from "recharts";
import { useLinks } from "../plant/links";
import { useScene } from "../plant/scene";
import { roundStep } from "../time/ticks";
import { Card } from "../ui/parts";
import { amount, percent } from "../ui/words";
import { AREA, TICK, timeAxisOf } from "./axes";

export interface Kpi {
  key: Exclude<keyof KpiPoint, "time">;
  title: string;
  note: string;
  kind: "share" | "duration" | "count";
}

const HEIGHT = 150;

export function KpiChart({ kpi: { key, title, note, kind }, series }: { kpi: Kpi; series: KpiPoint[] }): ReactNode {
  const { time, state } = useScene();
  const [navigate, links] = [useNavigate(), useLinks()];
  const show = {
    share: percent,
    duration: (span: number) => (span === 0 ? "0" : time.duration(span)),
    count: (count: number) => amount(count),
  }[kind];
  const values = series.flatMap((point) => point[key] ?? []);
  const [from, to] = [series[0].time, series[series.length - 1].time];
  const highest = Math.max(...values, 0);
  const step = roundStep(time, (highest || state.rolling.interval) / 4);
  const levels = {
    share: [0, 0.25, 0.5, 0.75, 1],
    duration: Array.from({ length: Math.max(1, Math.ceil(highest / step)) + 1 }, (_, count) => count * step),
    count: undefined,
  }[kind];
  const latest = values.at(-1);
  return (
    <Card
      title={title}
      note={note}
      actions={<strong className="latest">{latest === undefined ? "–" : show(latest)}</strong>}
    >
      {latest === undefined ? (
        <p className="status" style={{ height: HEIGHT }}>
          There is nothing to measure yet.
        </p>
      ) : (
        <ResponsiveContainer height={HEIGHT}>
          <AreaChart
            data={series}
            title={`${title} over time`}
            syncId="kpis"
            margin={{ top: 8, right: 24, bottom: 4, left: 4 }}
            onClick={({ activeLabel }) => void navigate(links.view("history", { at: activeLabel }))}
          >
            <CartesianGrid vertical={false} stroke="var(--line)" />
            <XAxis dataKey="time" {...timeAxisOf(time, { from, to })} />
            <YAxis
              tick={TICK}
              width={72}
              ticks={levels}
              domain={[0, levels?.at(-1) ?? "auto"]}
              allowDecimals={false}
              tickFormatter={(value: number) => show(value)}
              tickLine={false}
              axisLine={false}
            />
            <Tooltip
              isAnimationActive={false}
              labelFormatter={(at) => time.full(Number(at))}
              formatter={(value) => [show(Number(value)), title]}
              separator=": "
            />
            <Area dataKey={key} type={kind === "count" ? "stepAfter" : "linear"} {...AREA} />
          </AreaChart>
        </ResponsiveContainer>
      )}
    </Card>
  );
}
