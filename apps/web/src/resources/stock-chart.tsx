import { least } from "#model/collections";
import type { Movement, StockView } from "#twin/views/stock";
import type { ReactNode } from "react";
import { Area, AreaChart, CartesianGrid, ResponsiveContainer, Tooltip, XAxis, YAxis } from "recharts";
import { AREA, TICK, timeAxisOf } from "../kpis/axes";
import { useScene } from "../plant/scene";
import { Card } from "../ui/parts";
import { amount } from "../ui/words";

/** What the plan and the deliveries leave of a material, from now on. */
export function StockChart({ material, now }: { material: StockView["materials"][number]; now: number }): ReactNode {
  const { time, state } = useScene();
  const { name, stock, receipts, movements } = material;
  // Deliveries long after the last planned lot would squeeze the part that matters.
  const shown = movements.slice(0, movements.findLastIndex(({ change }) => change < 0) + 2);
  const last = shown.at(-1) ?? { at: now, stock };
  const to = last.at + Math.max(state.rolling.interval, (last.at - now) / 20);
  const points: Movement[] = [{ at: now, change: 0, stock }, ...shown, { at: to, change: 0, stock: last.stock }];
  const next = receipts.at(0);
  const note = [
    `lowest ${amount(least(points, (own) => own.stock))}`,
    next ? `next delivery ${amount(next.quantity)} on ${time.full(next.at)}` : "no delivery to come",
  ];
  const causeOf = ({ change, order }: Movement): string =>
    change === 0 ? "" : ` after ${order ? `${order} takes` : "a delivery of"} ${amount(Math.abs(change))}`;
  return (
    <Card
      title={name}
      note={note.join(" · ")}
      actions={<strong className={stock < 0 ? "latest bad" : "latest"}>{amount(stock)} in stock</strong>}
    >
      <ResponsiveContainer height={170}>
        <AreaChart
          data={points}
          title={`Projected stock of ${name}`}
          margin={{ top: 8, right: 24, bottom: 4, left: 4 }}
        >
          <CartesianGrid vertical={false} stroke="var(--line)" />
          <XAxis dataKey="at" {...timeAxisOf(time, { from: now, to })} />
          <YAxis
            tick={TICK}
            width={56}
            tickFormatter={(value: number) => amount(value)}
            tickLine={false}
            axisLine={false}
          />
          <Tooltip
            isAnimationActive={false}
            labelFormatter={(at) => time.full(Number(at))}
            formatter={(value, _, { payload }) => [amount(Number(value)) + causeOf(payload as Movement), "Stock"]}
            separator=": "
          />
          <Area dataKey="stock" type="stepAfter" {...AREA} />
        </AreaChart>
      </ResponsiveContainer>
    </Card>
  );
}
