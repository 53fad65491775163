import type { OrderChanges } from "#twin/commands";
import type { DataOf, Entry, PlantEvent } from "#twin/events";
import type { StateView } from "#twin/views/present";
import { nameIn } from "../resources/names";
import type { PlantTime } from "../time/plant-time";
import { amount, counted, sentence } from "../ui/words";

interface Setting {
  time: PlantTime;
  state: Pick<StateView, "resources" | "materials">;
}

type Words = { [Type in PlantEvent["type"]]?: (data: DataOf<Type>, setting: Setting) => string };

const CHANGES_TOLD = 3;

/** What people and other systems have told the plant. */
const NEWS: Words = {
  "plant.created": () => "the plant was opened",
  "plant.revised": ({ changes }) =>
    `the data changed: ${changes.slice(0, CHANGES_TOLD).join("; ")}${changes.length > CHANGES_TOLD ? `; and ${counted(changes.length - CHANGES_TOLD, "more change")}` : ""}`,
  "order.created": ({ id, quantity, product, due }, { time }) =>
    `order ${id} came in: ${amount(quantity)} × ${product}${due === undefined ? "" : `, due ${time.due(due)}`}`,
  "order.changed": ({ id, changes }, { time }) => `order ${id} changed: ${changesIn(changes, time)}`,
  "order.cancelled": ({ id }) => `order ${id} was cancelled`,
  "order.closed": ({ id }) => `order ${id} was closed as it stood`,
  "machine.failed": ({ machine, expectedRepair }, { time }) =>
    `${machine} is down${expectedRepair === undefined ? "" : `, for about ${time.duration(expectedRepair)}`}`,
  "machine.repaired": ({ machine }) => `${machine} is repaired`,
  "machine.blocked": ({ machine, from, to }, { time }) => `${machine} is blocked ${time.span(from, to)}`,
  "machine.unblocked": ({ machine, from, to }, { time }) => `${machine} is free again ${time.span(from, to)}`,
  "resource.absent": ({ resource, count, from, to }, { time, state }) =>
    `away ${time.span(from, to)}: ${count ? `${amount(count)} of ` : ""}${nameIn(state.resources, resource)}`,
  "resource.returned": ({ resource, from, to }, { time, state }) =>
    `no longer away ${time.span(from, to)}: ${nameIn(state.resources, resource)}`,
  "material.counted": ({ material, stock, receipts }, { state }) =>
    `${nameIn(state.materials, material)} was counted: ${amount(stock)} in stock${receipts ? ", and new dates for its deliveries" : ""}`,
  "overtime.decided": ({ bought }) =>
    bought.length > 0 ? `overtime was bought: ${bought.join(", ")}` : "the overtime on offer was not bought",
  "lot.pinned": ({ lot, machine, start }, { time }) =>
    `lot ${lot} was pinned to ${machine}${start === undefined ? "" : ` at ${time.full(start)}`}`,
  "lot.unpinned": ({ lot }) => `lot ${lot} was unpinned`,
  "event.retracted": () => "a report from the floor was taken back",
  "event.rejected": ({ reason }) => `something that was dated ahead no longer applied: ${reason}`,
  "replan.failed": ({ reason }) => `no new plan could be made: ${reason}`,
};

/** What the floor has done. */
const WORK: Words = {
  "lot.started": ({ machine, order, step }) => `${machine} started ${step} of order ${order}`,
  "lot.finished": ({ machine, order, step, ...counts }) =>
    `${machine} finished ${step} of order ${order}${countsIn(counts)}`,
  "work.booked": ({ machine, kind, order, step, start, end, ...counts }, { time }) =>
    `${machine} booked ${kind === "down" ? "a breakdown" : `${kind === "setup" ? "the setup for " : ""}${step} of order ${order}`}, ${end === undefined ? `from ${time.full(start)}` : time.span(start, end)}${countsIn(counts)}`,
  "lot.reported": ({ report: { kind, machine, order, step, ...counts } }) =>
    `${machine} ${kind === "progressed" ? "counted" : kind} ${step} of order ${order}${countsIn(counts)}`,
};

export const EVENT_TYPES = { news: Object.keys(NEWS), work: Object.keys(WORK) };

/** For an entry as the API gives it, of one of the `EVENT_TYPES`. */
export function inWords({ type, data }: Entry, setting: Setting): string {
  const key = type.replace("shoptwin.", "") as PlantEvent["type"];
  const words = (NEWS[key] ?? WORK[key]) as (data: unknown, setting: Setting) => string;
  return `${sentence(words(data, setting))}.`;
}

/** The order that it is about, if any. */
export function orderIn({ type, data }: Entry): string | undefined {
  if ("report" in data) return data.report.order;
  return "order" in data ? data.order : type.includes("order.") && "id" in data ? data.id : undefined;
}

function countsIn({ good, scrap }: { good?: number; scrap?: number }): string {
  return good === undefined ? "" : `: ${amount(good)} good${scrap ? `, ${amount(scrap)} scrap` : ""}`;
}

function changesIn({ quantity, due, deadline, release, weight, ...others }: OrderChanges, time: PlantTime): string {
  const dateOf = (name: string, at: number | null | undefined): string | false =>
    at !== undefined && (at === null ? `no ${name}` : `${name} ${time.due(at)}`);
  return [
    quantity !== undefined && `quantity ${amount(quantity)}`,
    dateOf("due date", due),
    dateOf("deadline", deadline),
    release !== undefined && `release ${time.full(release)}`,
    weight !== undefined && `weight ${amount(weight)}`,
    ...Object.keys(others).map(
      (key) => `its ${key === "after" ? "links" : key.replace(/[A-Z]/g, " $&").toLowerCase()}`,
    ),
  ]
    .filter(Boolean)
    .join(", ");
}
