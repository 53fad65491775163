import type { Shortage, StockView } from "#twin/views/stock";
import { useState, type ReactNode } from "react";
import { OrderLink } from "../orders/order-link";
import { dueOf, RiskBadge } from "../orders/risk";
import { useFreshView } from "../plant/queries";
import { useScene } from "../plant/scene";
import { Card } from "../ui/parts";
import { Awaited } from "../ui/status";
import { Table, type Column } from "../ui/table";
import { amount, counted } from "../ui/words";
import { nameIn } from "./names";
import { StockChart } from "./stock-chart";

const PAGE = 6;

export function Stock(): ReactNode {
  const query = useFreshView<StockView>("stock", 5000);
  const [limit, setLimit] = useState(PAGE);
  if (!query.data) return <Awaited query={query} what="the stock" />;
  const { materials, shortages, time } = query.data;
  const isShort = ({ id }: { id: string }): number => Number(shortages.some(({ material }) => material === id));
  return (
    <>
      <div className="stock-charts">
        {materials
          .toSorted((a, b) => isShort(b) - isShort(a))
          .slice(0, limit)
          .map((material) => (
            <StockChart key={material.id} material={material} now={time} />
          ))}
      </div>
      {materials.length > limit && (
        <button onClick={() => setLimit(limit + 2 * PAGE)}>Show more ({materials.length - limit} left)</button>
      )}
      <Shortages shortages={shortages} />
    </>
  );
}

function Shortages({ shortages }: { shortages: Shortage[] }): ReactNode {
  const { state, time } = useScene();
  const rows = shortages.flatMap(({ material, orders }) =>
    orders.map((own) => ({
      ...own,
      material,
      name: nameIn(state.materials, material),
      order: state.orders.find(({ id }) => id === own.id),
    })),
  );
  const columns: Column<(typeof rows)[number]>[] = [
    { title: "Material", value: ({ name }) => name, cell: ({ name }) => <span className="clip">{name}</span> },
    {
      title: "Holds up",
      value: ({ id }) => id,
      cell: ({ id }) => <OrderLink id={id} />,
    },
    { title: "Needs", isNumeric: true, value: ({ quantity }) => quantity, cell: ({ quantity }) => amount(quantity) },
    {
      title: "Waits until",
      value: ({ until }) => until ?? Number.MAX_VALUE,
      cell: ({ until }) => (until === null ? <span className="bad">No delivery covers it</span> : time.full(until)),
    },
    {
      title: "Due",
      isMinor: true,
      value: ({ order }) => order && dueOf(order),
      cell: ({ order }) => {
        const due = order && dueOf(order);
        return due === undefined ? undefined : time.due(due);
      },
    },
    { title: "Risk", isWide: true, value: () => undefined, cell: ({ order }) => order && <RiskBadge order={order} /> },
  ];
  const held = new Set(rows.map(({ id }) => id)).size;
  return (
    <Card
      title="Shortages"
      note={held === 0 ? "No order waits for material." : `They hold up ${counted(held, "order")}.`}
    >
      {shortages
        .filter(({ lacking }) => lacking > 0)
        .map(({ material, lacking }) => (
          <p key={material} className="card-body bad">
            The open orders need {amount(lacking)} more {nameIn(state.materials, material)} than is in stock or on its
            way.
          </p>
        ))}
      {held > 0 && (
        <Table
          label="Shortages"
          rows={rows}
          idOf={({ material, id }) => JSON.stringify([material, id])}
          columns={columns}
          sort="Waits until"
        />
      )}
    </Card>
  );
}
