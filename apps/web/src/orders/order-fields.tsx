import type { Scenario } from "#model/scenario";
import type { OrderView } from "#twin/views/present";
import type { ReactNode } from "react";
import { dueIn, DueInput, TimeInput, timeOf } from "../time/fields";
import type { PlantTime } from "../time/plant-time";
import { choiceOf, Input, numberOf, Select, type Choice, type Values } from "../ui/form";

interface Props {
  scenario: Scenario;
  order?: OrderView;
  /** Further choices in place of a product. */
  others?: Choice[];
}

/** Empty for a new order, or filled in from one that is to change. */
export function OrderFields({ scenario: { products }, order, others = [] }: Props): ReactNode {
  const isLabel = order && !products.some(({ id }) => id === order.product);
  return (
    <div className="fields">
      {!order && <Input name="id" label="Order" required maxLength={200} />}
      {isLabel ? (
        <Input name="product" label="Product" required maxLength={200} defaultValue={order.product} />
      ) : (
        <Select
          name="product"
          label="Product"
          choices={[...products.map(choiceOf), ...others]}
          defaultValue={order?.product}
        />
      )}
      <Input name="quantity" label="Quantity" type="number" min={0} required defaultValue={order?.quantity} />
      <Input
        name="weight"
        label="Weight"
        type="number"
        min={0}
        defaultValue={order?.weight ?? 1}
        hint="Raise it for a rush order."
      />
      <Input name="revenue" label="Revenue" type="number" min={0} defaultValue={order?.revenue || undefined} />
      <DueInput name="due" label="Due" initial={order?.due} />
      <DueInput name="deadline" label="Hard deadline" initial={order?.deadline} />
      <TimeInput
        name="release"
        label="Release"
        initial={order?.release || undefined}
        hint="Nothing begins before it."
      />
    </div>
  );
}

export function LabelFields({ names, order }: { names: string[]; order?: OrderView }): ReactNode {
  return (
    names.length > 0 && (
      <div className="fields">
        {names.map((name) => (
          <Input key={name} name={`label ${name}`} label={name} defaultValue={order?.labels?.[name]} />
        ))}
      </div>
    )
  );
}

export function labelsIn(values: Values): Record<string, string> {
  const given = Object.entries(values).filter(([key]) => key.startsWith("label "));
  return Object.fromEntries(given.map(([key, value = ""]) => [key.slice("label ".length), value]));
}

export function orderOf(time: PlantTime, values: Values): Record<string, string | number | undefined> {
  return {
    id: values.id?.trim(),
    product: values.product,
    quantity: numberOf(values.quantity),
    weight: numberOf(values.weight),
    revenue: numberOf(values.revenue),
    due: dueIn(time, values, "due"),
    deadline: dueIn(time, values, "deadline"),
    release: timeOf(time, values.release),
  };
}

/** Only what the user has changed. A field shows a time rounded, which must not count as a change. */
export function changesOf(time: PlantTime, values: Values, order: OrderView): object {
  const given = orderOf(time, values);
  const textOf = (moment: number | undefined): string | undefined =>
    moment === undefined ? undefined : time.toInput(moment);
  const isDueAsShown = (key: "due" | "deadline"): boolean => {
    const shown = order[key] === undefined ? undefined : time.dueToInput(order[key]);
    return values[key] === shown?.date && (values[`${key} time`] ?? "") === (shown?.timeOfDay ?? "");
  };
  const isReleaseAsShown = textOf(timeOf(time, values.release)) === textOf(order.release);
  const labels = labelsIn(values);
  const isRelabelled = Object.keys({ ...labels, ...order.labels }).some(
    (name) => labels[name] !== order.labels?.[name],
  );
  return {
    ...(isRelabelled && { labels }),
    ...Object.fromEntries(
      (["product", "quantity", "weight"] as const)
        .filter((key) => given[key] !== order[key])
        .map((key) => [key, given[key]]),
    ),
    ...((given.revenue ?? 0) !== (order.revenue ?? 0) && { revenue: given.revenue ?? 0 }),
    ...(!isDueAsShown("due") && { due: given.due ?? null }),
    ...(!isDueAsShown("deadline") && { deadline: given.deadline ?? null }),
    ...(!isReleaseAsShown && (values.release ?? order.release) !== 0 && { release: given.release ?? 0 }),
  };
}
