import { byId } from "#model/collections";
import type { Order } from "#model/order";
import { isSame, machinesOf, revisionBetween, type Revision } from "#model/revision";
import type { OrderSpec, Scenario } from "#model/scenario";
import type { Row } from "../book/sync.js";
import type { ScenarioFile } from "../events.js";
import type { Plant } from "../plant.js";
import type { Update } from "./update.js";
import { describeOrder, describeRevision } from "./describe.js";

type Entry = { id: string } & Record<string, unknown>;

/** How a scenario's file differs from what a plant last took from it. Nothing that was changed live counts. */
export function fileChanges({ shop }: Plant, before: ScenarioFile, after: ScenarioFile): string[] {
  const [former, kept] = [byId(before.orders), byId(after.orders)];
  // Release 0.1 kept neither the reading of tables nor labels, so a file that has not changed may have gained them.
  const hasLabels = before.orders.some(({ labels }) => labels);
  const orders = after.orders.flatMap((order) => {
    const was = former.get(order.id);
    return was
      ? describeOrder(was, hasLabels ? order : { ...order, labels: undefined }, shop.clock)
      : [`new order ${order.id}`];
  });
  return [
    ...describeRevision(before.scenario, { ...after.scenario, tables: before.scenario.tables }, shop.clock),
    ...orders,
    ...before.orders.filter(({ id }) => !kept.has(id)).map(({ id }) => `order ${id} removed`),
  ];
}

/** Makes the file's changes in the plant, and leaves all else as it has been revised since. A removed order is cancelled. */
export function updateFromFile({ state }: Plant, before: ScenarioFile, after: ScenarioFile, now: number): Update {
  const [former, kept] = [byId(before.orders), byId(after.orders)];
  const rows = after.orders.flatMap((order): Row[] => {
    const was = former.get(order.id);
    // An order that is new to a running plant arrives now at the earliest.
    if (!was)
      return [
        { id: order.id, status: "open", spec: { ...order, arrival: order.arrival > now ? order.arrival : undefined } },
      ];
    const keys = (Object.keys({ ...was, ...order }) as (keyof OrderSpec & keyof Order)[]).filter(
      (key) => !isSame(was[key], order[key]),
    );
    if (keys.includes("lags") || keys.includes("steps")) keys.push("steps", "lags");
    const spec: Partial<OrderSpec> = Object.fromEntries(keys.map((key) => [key, order[key]]));
    return keys.length > 0 ? [{ id: order.id, status: "open", spec, blank: keys }] : [];
  });
  const gone = before.orders.filter(({ id }) => !kept.has(id)).map(({ id }): Row => ({ id, status: "cancelled" }));
  return {
    revision: onto(state.scenario, before.scenario, revisionBetween(before.scenario, after.scenario)),
    book: { rows: [...rows, ...gone], blank: [], labels: [], unread: [], missing: "keep" },
    file: after,
  };
}

/** A revision of `base` as one of the live scenario. */
function onto(live: Scenario, base: Scenario, revision: Revision): Revision {
  const bare = (scenario: Scenario): Entry[] => scenario.workshops.flatMap(({ machines }) => machines);
  const over = <T extends Entry>(
    items: T[] | undefined,
    of: (scenario: Scenario) => Entry[] | undefined,
  ): T[] | undefined => {
    const [was, is] = [base, live].map((scenario) => byId(of(scenario) ?? []));
    return items?.map((item) => merged(was.get(item.id), item, is.get(item.id)) as T);
  };
  const there = { calendars: [], resources: [], materials: [], overtime: [], ...live, machines: machinesOf(live) };
  const removed = Object.entries(revision.removed ?? {}).map(([key, ids]) => [
    key,
    ids.filter((id) => there[key as "machines"].some((own) => own.id === id)),
  ]);
  return {
    ...revision,
    ...(revision.calendars && { calendars: over(revision.calendars, ({ calendars }) => calendars) }),
    ...(revision.resources && { resources: over(revision.resources, ({ resources }) => resources) }),
    ...(revision.materials && { materials: over(revision.materials, ({ materials }) => materials) }),
    ...(revision.overtime && { overtime: over(revision.overtime, ({ overtime }) => overtime) }),
    ...(revision.products && { products: over(revision.products, ({ products }) => products) }),
    ...(revision.workshops && {
      workshops: revision.workshops.map((own) => ({ ...own, machines: over(own.machines, bare) })),
    }),
    ...(revision.removed && { removed: Object.fromEntries(removed) as Revision["removed"] }),
  };
}

/** The file's entry, except where only the plant has changed it. Blocks, absences and days that either has added are all kept. */
function merged(base: Entry | undefined, file: Entry, live: Entry | undefined): Entry {
  if (!base || !live) return file;
  const result: Entry = { ...file };
  for (const key of Object.keys({ ...base, ...live })) {
    const [was, mine, theirs] = [base[key], file[key], live[key]];
    if (isSame(was, mine)) result[key] = theirs;
    else if (isSame(was, theirs)) continue;
    else if (["blocked", "absent", "extra", "closed"].includes(key)) {
      const [old, given, now] = [was, mine, theirs].map((list) => (list ?? []) as unknown[]);
      const has = (list: unknown[], item: unknown): boolean => list.some((other) => isSame(item, other));
      result[key] = [
        ...given.filter((item) => has(now, item) || !has(old, item)),
        ...now.filter((item) => !has(old, item) && !has(given, item)),
      ];
    } else if (key === "steps") {
      const [old, now] = [was, theirs].map((steps) => byId(steps as Entry[]));
      const isAlike = isSame([...old.keys()], [...now.keys()]);
      if (isAlike) result[key] = (mine as Entry[]).map((step) => merged(old.get(step.id), step, now.get(step.id)));
    }
  }
  return result;
}
