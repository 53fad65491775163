import type { StateView } from "#twin/views/present";
import type { MaterialView } from "#twin/views/stock";
import { useState, type ReactNode } from "react";
import { refusal } from "../api/http";
import { useScene } from "../plant/scene";
import { TimeInput, timeOf } from "../time/fields";
import type { PlantTime } from "../time/plant-time";
import { choiceOf, Input, Select, type Values } from "../ui/form";
import { amount } from "../ui/words";

/** The plant at the moment for which the news is told. */
export type Moment = Pick<StateView, "time" | "resources" | "materials">;

interface FieldProps {
  moment: Moment;
  /** The crew, tool or material that is chosen at first. */
  subject?: string;
}

/** Something that is heard of people, tools or stock. It can be reported, or tried as a what-if. */
export interface News {
  title: string;
  isOffered(moment: Moment): boolean;
  Fields(props: FieldProps): ReactNode;
  told(values: Values, moment: Moment, time: PlantTime): { words: string; events: { type: string; data: object }[] };
}

const DAY_MS = 86_400_000;

export const NEWS = {
  away: absenceOf("Operator away", "crew"),
  tool: absenceOf("Tool away", "tool"),
  late: {
    title: "Delivery late",
    isOffered: ({ materials }) => materials.some(({ receipts }) => receipts.length > 0),
    Fields: DeliveryFields,
    told({ material: id, delivery, arrives }, { materials, time: now }, time) {
      const { name, stock, receipts } = materialOf(materials, id);
      const [moved, at] = [receipts.find((own) => keyOf(own) === delivery), timeOf(time, arrives) ?? now];
      if (!moved) throw refusal("delivery", "this delivery is no longer expected; count the stock if it has not come");
      if (at <= now) throw refusal("arrives", "that time has passed; count the stock if the delivery is there");
      const coming = receipts.map((own) => (own === moved ? { ...own, at } : own)).sort((a, b) => a.at - b.at);
      return {
        words: `${amount(moved.quantity)} ${name} come on ${time.full(at)} instead of ${time.full(moved.at)}`,
        events: [{ type: "material.counted", data: { material: id, stock: Math.max(0, stock), receipts: coming } }],
      };
    },
  },
  count: {
    title: "Stock count",
    isOffered: ({ materials }) => materials.length > 0,
    Fields: ({ moment, subject }) => (
      <div className="fields">
        <Select name="material" label="Material" choices={moment.materials.map(choiceOf)} defaultValue={subject} />
        <Input
          name="stock"
          label="In stock"
          type="number"
          min={0}
          required
          hint="Expected deliveries stay as they are."
        />
        <Input
          name="quantity"
          label="Overdue quantity"
          type="number"
          min={0}
          hint="Of a delivery that should be here by now."
        />
        <TimeInput name="arrives" label="It now comes on" />
      </div>
    ),
    told({ material, stock, quantity, arrives }, { materials, time: now }, time) {
      const { name, receipts } = materialOf(materials, material);
      const [data, words] = [{ material, stock: Number(stock) }, `${amount(Number(stock))} ${name} are in stock`];
      if (quantity === undefined && arrives === undefined)
        return { words, events: [{ type: "material.counted", data }] };
      if (quantity === undefined) throw refusal("quantity", "say how much is to come");
      const overdue = { at: timeOf(time, arrives) ?? now, quantity: Number(quantity) };
      if (overdue.at <= now) throw refusal("arrives", "say when it comes, at a time that is still ahead");
      return {
        words: `${words}, and ${amount(overdue.quantity)} more come on ${time.full(overdue.at)}`,
        events: [
          { type: "material.counted", data: { ...data, receipts: [...receipts, overdue].sort((a, b) => a.at - b.at) } },
        ],
      };
    },
  },
} satisfies Record<string, News>;

function absenceOf(title: string, kind: "crew" | "tool"): News {
  return {
    title,
    isOffered: ({ resources }) => resources.some((own) => own.kind === kind),
    Fields({ moment, subject }) {
      const { time } = useScene();
      const choices = moment.resources.filter((own) => own.kind === kind);
      const [id, setId] = useState(subject);
      const { count } = choices.find((own) => own.id === id) ?? choices[0];
      const midnight = time.hasDates
        ? time.clock.timeOfWall((Math.floor(time.wall(moment.time) / DAY_MS) + 1) * DAY_MS)
        : undefined;
      return (
        <div className="fields">
          <Select
            name="resource"
            label={kind === "crew" ? "Who" : "Tool"}
            choices={choices.map(choiceOf)}
            defaultValue={subject}
            onChange={setId}
          />
          {count > 1 && (
            <Input
              name="count"
              label="How many"
              type="number"
              min={0}
              max={count}
              required
              defaultValue={1}
              hint={`Of ${amount(count)}.`}
            />
          )}
          <TimeInput name="from" label="From" hint="At once, if empty." />
          <TimeInput name="to" label="Until" required initial={midnight} />
        </div>
      );
    },
    told({ resource, count, from, to }, moment, time) {
      const span = { from: timeOf(time, from) ?? moment.time, to: timeOf(time, to) ?? moment.time };
      if (span.to <= span.from) throw refusal("to", "the absence must end after it begins");
      const name = moment.resources.find(({ id }) => id === resource)?.name ?? resource;
      const who = count === undefined ? `${name} is` : `${count} of ${name} ${count === "1" ? "is" : "are"}`;
      return {
        words: `${who} away ${time.span(span.from, span.to)}`,
        events: [{ type: "resource.absent", data: { resource, ...span, ...(count && { count: Number(count) }) } }],
      };
    },
  };
}

function DeliveryFields({ moment, subject }: FieldProps): ReactNode {
  const { time } = useScene();
  const expected = moment.materials.filter(({ receipts }) => receipts.length > 0);
  const [id, setId] = useState(subject);
  const material = expected.find((own) => own.id === id) ?? expected.at(0);
  const deliveries = (material?.receipts ?? []).map((own) => ({
    value: keyOf(own),
    label: `${amount(own.quantity)} on ${time.full(own.at)}`,
  }));
  return (
    <div className="fields">
      <Select
        name="material"
        label="Material"
        choices={expected.map(choiceOf)}
        defaultValue={subject}
        onChange={setId}
      />
      <Select key={material?.id} name="delivery" label="Delivery" choices={deliveries} />
      <TimeInput name="arrives" label="Now comes on" required />
    </div>
  );
}

function keyOf({ at, quantity }: MaterialView["receipts"][number]): string {
  return `${quantity}@${at}`;
}

function materialOf(materials: readonly MaterialView[], id: string | undefined): MaterialView {
  const material = materials.find((own) => own.id === id);
  if (!material) throw refusal("material", `the plant has no material "${id}" at that time`);
  return material;
}
