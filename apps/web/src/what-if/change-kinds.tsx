import type { Scenario } from "#model/scenario";
import type { Policy } from "#twin/state";
import type { ChangesInput } from "#twin/what-if/changes";
import type { ReactNode } from "react";
import { OrderFields, orderOf } from "../orders/order-fields";
import { NEWS, type Moment, type News } from "../resources/news";
import { DueInput, DurationInput, TimeInput, timeOf } from "../time/fields";
import type { PlantTime } from "../time/plant-time";
import { choiceOf, Input, numberOf, Select, type Choice, type Values } from "../ui/form";
import { changeCalendar, changeDemand, changeSpeed, copyMachine } from "./scenario-patches";

/** The plant that the changes are made to. */
export interface Basis {
  scenario: Scenario;
  time: PlantTime;
  /** The orders that are open where the variant parts. */
  orders: Choice[];
  /** Its people, tools and stock there. */
  moment: Moment;
}

export type Change = Pick<ChangesInput, "events" | "patch" | "policy"> & { words: string };

/** One kind of change: its form, and what the form's values mean. */
export interface ChangeKind {
  title: string;
  isOffered?(basis: Basis): boolean;
  /** Whether it changes nothing unless the simulation goes on creating orders. */
  needsDemand?: true;
  fields(basis: Basis): ReactNode;
  change(values: Values, basis: Basis): Change;
}

const POLICIES: Record<Policy, string> = {
  rolling: "Rolling plan",
  fifo: "First in, first out",
  edd: "Earliest due date",
  spt: "Shortest run first",
  atc: "Apparent tardiness cost",
};

const machineField = ({ scenario }: Basis): ReactNode => (
  <Select
    name="machine"
    label="Machine"
    choices={scenario.workshops.flatMap(({ machines }) => machines.map(choiceOf))}
  />
);
const orderField = ({ orders }: Basis): ReactNode => <Select name="id" label="Order" choices={orders} />;
const hasOrders = ({ orders }: Basis): boolean => orders.length > 0;
const event = (words: string, type: string, data: object): Change => ({ words, events: [{ type, data }] });

export const CHANGE_KINDS: ChangeKind[] = [
  {
    title: "Breakdown",
    fields: (basis) => (
      <div className="fields">
        {machineField(basis)}
        <DurationInput name="repair" label="Repair time" required />
        <TimeInput name="at" label="Fails at" hint="At once, if empty." />
      </div>
    ),
    change: ({ machine, repair, at }, { time }) =>
      event(`${machine} fails for ${time.duration(Number(repair))}`, "machine.failed", {
        machine,
        expectedRepair: Number(repair),
        at: timeOf(time, at),
      }),
  },
  {
    title: "Maintenance",
    fields: (basis) => (
      <div className="fields">
        {machineField(basis)}
        <TimeInput name="from" label="From" required />
        <TimeInput name="to" label="Until" required />
      </div>
    ),
    change: ({ machine, from, to }, { time }) =>
      event(`${machine} is blocked`, "machine.blocked", { machine, from: timeOf(time, from), to: timeOf(time, to) }),
  },
  ...Object.values<News>(NEWS).map(({ title, isOffered, Fields, told }): ChangeKind => ({
    title,
    isOffered: ({ moment }) => isOffered(moment),
    fields: ({ moment }) => <Fields moment={moment} />,
    change: (values, { moment, time }) => told(values, moment, time),
  })),
  {
    title: "New order",
    fields: ({ scenario }) => <OrderFields scenario={scenario} />,
    change: (values, { time }) => event(`${values.id} is accepted`, "order.created", orderOf(time, values)),
  },
  {
    title: "Changed order",
    isOffered: hasOrders,
    fields: (basis) => (
      <div className="fields">
        {orderField(basis)}
        <Input name="quantity" label="Quantity" type="number" min={0} hint="Empty fields stay as they are." />
        <Input name="weight" label="Weight" type="number" min={0} />
        <DueInput name="due" label="Due" />
      </div>
    ),
    change: (values, { time }) =>
      event(`${values.id} changes`, "order.changed", { ...orderOf(time, values), id: values.id }),
  },
  {
    title: "Cancelled order",
    isOffered: hasOrders,
    fields: (basis) => <div className="fields">{orderField(basis)}</div>,
    change: ({ id }) => event(`${id} is cancelled`, "order.cancelled", { id }),
  },
  {
    title: "Second machine",
    fields: (basis) => (
      <div className="fields">
        {machineField(basis)}
        <Input name="id" label="Name of the copy" required />
      </div>
    ),
    change: ({ machine = "", id = "" }, { scenario }) => ({
      words: `${id} joins as a copy of ${machine}`,
      patch: copyMachine(scenario, machine, id),
    }),
  },
  {
    title: "Machine speed",
    fields: (basis) => (
      <div className="fields">
        {machineField(basis)}
        <Input name="speed" label="Speed (% of today's)" type="number" min={1} required defaultValue={120} />
      </div>
    ),
    change: ({ machine = "", speed }, { scenario }) => ({
      words: `${machine} runs at ${speed}%`,
      patch: changeSpeed(scenario, machine, Number(speed) / 100),
    }),
  },
  {
    title: "Shifts",
    isOffered: ({ scenario }) => Boolean(scenario.calendars?.length),
    fields: (basis) => (
      <div className="fields">
        {machineField(basis)}
        <Select
          name="calendar"
          label="Works"
          choices={[{ value: "", label: "Around the clock" }, ...(basis.scenario.calendars ?? []).map(choiceOf)]}
        />
      </div>
    ),
    change: ({ machine = "", calendar }, { scenario }) => ({
      words: `${machine} works ${calendar ?? "around the clock"}`,
      patch: changeCalendar(scenario, machine, calendar),
    }),
  },
  {
    title: "Demand",
    needsDemand: true,
    isOffered: ({ scenario }) => scenario.simulation.demand !== undefined,
    fields: () => (
      <div className="fields">
        <Input
          name="demand"
          label="New orders (% of today's rate)"
          type="number"
          min={1}
          max={1000}
          required
          defaultValue={125}
        />
      </div>
    ),
    change: ({ demand }, { scenario }) => ({
      words: `demand is ${demand}%`,
      patch: changeDemand(scenario, (numberOf(demand) ?? 100) / 100),
    }),
  },
  {
    title: "Priority rule",
    fields: () => (
      <div className="fields">
        <Select
          name="policy"
          label="Instead of a plan, machines follow"
          choices={Object.entries(POLICIES)
            .slice(1)
            .map(([value, label]) => ({ value, label }))}
        />
      </div>
    ),
    change: ({ policy }) => ({
      words: `the rule is ${POLICIES[policy as Policy].toLowerCase()}`,
      policy: policy as Policy,
    }),
  },
];
