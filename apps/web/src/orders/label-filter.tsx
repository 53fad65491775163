import type { OrderView } from "#twin/views/present";
import { useMemo, type ReactNode } from "react";
import { useAddress } from "../plant/links";
import { useScene } from "../plant/scene";
import { byName } from "../ui/words";
import { labelNamesOf } from "./labels";

/** A label with more values than this names single orders, and is better searched. */
const MOST_VALUES = 300;

/** Whether an order has the label that the address asks for, if it asks for one. */
export function hasLabel({ label, is }: Partial<Record<string, string>>, order: OrderView): boolean {
  return label === undefined || order.labels?.[label] === is;
}

/** Narrows a view to one customer, project or whatever else the orders are labelled with. */
export function LabelFilter(): ReactNode {
  const { orders } = useScene().state;
  const [{ label, is }, setAddress] = useAddress();
  const groups = useMemo(
    () =>
      labelNamesOf(orders)
        .map((name) => ({ name, values: [...new Set(orders.flatMap(({ labels }) => labels?.[name] || []))] }))
        .filter(({ values }) => values.length <= MOST_VALUES),
    [orders],
  );
  if (groups.length === 0 && label === undefined) return null;
  const choose = (text: string): void => {
    const [name, value] = JSON.parse(text) as (string | null)[];
    setAddress({ label: name ?? undefined, is: value ?? undefined });
  };
  const isOffered = groups.some(({ name, values }) => name === label && values.includes(is ?? ""));
  return (
    <select
      className="filter"
      aria-label="Filter by label"
      value={JSON.stringify([label, is])}
      onChange={({ target }) => choose(target.value)}
    >
      <option value={JSON.stringify([null, null])}>All orders</option>
      {label !== undefined && !isOffered && <option value={JSON.stringify([label, is])}>{is}</option>}
      {groups.map(({ name, values }) => (
        <optgroup key={name} label={name}>
          {values.sort(byName).map((value) => (
            <option key={value} value={JSON.stringify([name, value])}>
              {value}
            </option>
          ))}
        </optgroup>
      ))}
    </select>
  );
}
