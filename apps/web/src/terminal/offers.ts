import type { OrderDetail } from "#twin/views/details";
import type { OrderView } from "#twin/views/present";
import { isOpen } from "../orders/risk";
import { plannedJob, type Job } from "./jobs";
import type { Station } from "./station";

/** `routing` marks a step, or its machines, that only another of the product's routings has. */
type Routing = (Pick<OrderDetail["steps"][number], "id" | "machines"> & { routing?: string })[];
type Place = Pick<Station, "state" | "lots" | "posts">;

export interface Offer {
  job: Job;
  /** Why it is not in the machine's own list. */
  note?: string;
}

/** The floor may make an order by any of its product's routings. */
export function reportableSteps({ steps, routings = [] }: Pick<OrderDetail, "steps" | "routings">): Routing {
  const found: Routing = [...steps];
  for (const { id: routing, steps: others } of routings) {
    for (const { id, machines: all } of others) {
      const machines = all.filter((machine) => !found.some((own) => own.id === id && own.machines.includes(machine)));
      if (machines.length > 0) found.push({ id, machines, routing });
    }
  }
  return found;
}

/** The order's jobs at a terminal: those on its boards, and then each other step that its machines can run. */
export function offersOf(place: Place, order: OrderView, routing?: Routing): Offer[] {
  const posts = [...place.posts.values()];
  const listed = posts.flatMap(({ jobs }) => jobs.filter((job) => job.order === order.id));
  const lots = place.lots.filter((lot) => lot.order === order.id).sort((a, b) => a.start - b.start);
  const nameOf = (id: string): string => place.state.machines.find((machine) => machine.id === id)?.name ?? id;
  const others = (isOpen(order) ? (routing ?? guessedRouting({ ...place, lots })) : []).flatMap(
    ({ id: step, machines, routing: other }) => {
      const own = other === undefined ? lots.filter((lot) => lot.step === step) : [];
      const lot = own.find(({ phase }) => phase === "planned") ?? own.at(-1);
      const done = order.progress?.find((entry) => entry.step === step)?.good ?? 0;
      const size = lot?.quantity || order.quantity - done || order.quantity;
      return posts
        .filter(({ id }) => machines.includes(id) && !listed.some((job) => job.machine === id && job.step === step))
        .map(({ id: machine }): Offer & { rank: number } => {
          const key = lot?.phase === "planned" ? lot.id : `${order.id}/${step}`;
          const base = { id: key, order: order.id, step, machine, quantity: size, setupStart: 0, start: 0, end: 0 };
          const job = plannedJob({ ...base, phase: "planned" });
          if (other !== undefined) return { job, rank: 3, note: `changes its routing to ${other}` };
          if (!lot) return { job, rank: 1, note: done > 0 ? "made before" : "in no plan" };
          // Its lot is on this machine, yet not on its board: a report that the twin has not heard has finished it.
          if (lot.machine === machine || (lot.phase === "finished" && !lot.paused))
            return { job, rank: 2, note: "already finished" };
          const word = lot.phase === "planned" ? "planned" : lot.paused ? "paused" : "running";
          return { job, rank: Number(word === "running"), note: `${word} on ${nameOf(lot.machine)}` };
        });
    },
  );
  return [...listed.map((job) => ({ job })), ...others.sort((a, b) => a.rank - b.rank)];
}

/** Without the network: a step may run on any machine of the workshop that it is planned in. The twin checks later. */
function guessedRouting({ state, lots }: Place): Routing {
  const workshopOf = new Map(state.machines.map(({ id, workshop }) => [id, workshop]));
  return [...new Set(lots.map(({ step }) => step))].map((id) => {
    const workshops = lots.filter(({ step }) => step === id).map(({ machine }) => workshopOf.get(machine));
    return { id, machines: state.machines.filter(({ workshop }) => workshops.includes(workshop)).map((own) => own.id) };
  });
}
