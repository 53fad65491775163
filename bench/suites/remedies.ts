import { Random } from "#model/random";
import type { ScenarioInput } from "#model/scenario";
import { TOLERANCE } from "#model/tolerance";
import type { RemedyReport } from "#twin/remedies/remedy";
import type { OrderView, StateView } from "#twin/views/present";
import { quantile } from "#twin/what-if/statistics";
import { setTimeout as sleep } from "node:timers/promises";
import { seconds, startTable } from "../harness.js";
import { read, withServer } from "./live.js";

const TIMED = 5;
const ADOPTED = 50;
/** More promises than this in one plant leave the next order little room. */
const ADOPTED_PER_PLANT = 5;
/** Real seconds for which the planner gets to improve a plan before it is looked at, unless it settles sooner. */
const IMPROVING = { first: 20, adopted: 5 };

async function ask<T>(method: string, url: string, body?: object): Promise<T> {
  const response = await fetch(url, {
    method,
    headers: { "content-type": "application/json" },
    body: JSON.stringify(body),
  });
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as T;
}

/** A paused plant, with its plan as it is after a while. */
async function improved(plant: string, patience: number): Promise<StateView> {
  for (const until = performance.now() + 1000 * patience; ; await sleep(250)) {
    const state = await ask<StateView>("GET", `${plant}/state`);
    if (state.plan && (state.plan.stage === "settled" || performance.now() > until)) return state;
  }
}

function isLate({ status, completion, due = Infinity }: OrderView): boolean {
  return status !== "completed" && completion !== null && completion > due + TOLERANCE;
}

/** From the request to the answer, on a served plant whose planner is at work. */
export async function remedies(data: string): Promise<void> {
  const row = startTable("Remedies for one late order", "Plant", "Orders", "Median", "Longest", "Brought in on time");
  for (const name of ["book-30", "book-300"]) {
    const scenario = read(data, name);
    await withServer(scenario, async (url, post) => {
      const plant = `${url}/api/plants/${scenario.id}`;
      await post("clock", { speed: 0 });
      const late = (await improved(plant, IMPROVING.first)).orders.filter(isLate);
      const times: number[] = [];
      let onTime = 0;
      for (const { id } of new Random("remedies").shuffled(late).slice(0, TIMED)) {
        const began = performance.now();
        const report = await ask<RemedyReport>("POST", `${plant}/remedies`, { order: id });
        times.push((performance.now() - began) / 1000);
        onTime += report.remedies.at(0)?.orders[0].onTime ?? 0;
      }
      row(name, times.length, seconds(quantile(times, 0.5)), seconds(quantile(times, 1)), onTime);
    });
  }
}

/** Other orders on the same shop, released on another day. */
function variantOf(scenario: ScenarioInput, random: Random): ScenarioInput {
  const later = 1440 * random.below(5);
  const orders = scenario.orders?.map((order) => ({
    ...order,
    quantity: Math.ceil(order.quantity * (0.7 + 0.8 * random.next())),
    release: later,
    due: Number(order.due) + later,
  }));
  return { ...scenario, orders };
}

/** Adopts the first remedy for a late order, lets the planner go on, and at last lets the floor run to the end. */
export async function adoptions(data: string): Promise<void> {
  const [book, random] = [read(data, "book-30"), new Random("adoptions")];
  const counts = { asked: 0, adopted: 0, planned: 0, delivered: 0 };
  await withServer({ ...book, orders: [] }, async (url) => {
    for (let round = 0; counts.adopted < ADOPTED; round++) {
      const plant = `${url}/api/plants/variant-${round}`;
      await ask("PUT", plant, variantOf(book, random));
      await ask("POST", `${plant}/clock`, { speed: 0 });
      let state = await improved(plant, IMPROVING.first);
      const promised = new Map<string, number>();
      const keeps = ({ id, completion }: OrderView): boolean =>
        (completion ?? Infinity) <= (promised.get(id) ?? -1) + TOLERANCE;
      for (const { id } of random.shuffled(state.orders)) {
        if (promised.size === ADOPTED_PER_PLANT || counts.adopted === ADOPTED) break;
        if (!state.orders.some((own) => own.id === id && isLate(own))) continue;
        const report = await ask<RemedyReport>("POST", `${plant}/remedies`, { order: id });
        if (report.verdict !== "not-late") counts.asked++;
        const [first] = report.remedies;
        if (!first) continue;
        promised.set(id, first.orders[0].completion);
        counts.adopted++;
        // A refusal counts as a promise that was not kept.
        await ask("POST", `${plant}/remedies/${first.id}/adoption`).catch(({ message }: Error) =>
          console.error(message),
        );
        state = await improved(plant, IMPROVING.adopted);
        counts.planned += state.orders.filter((own) => own.id === id && keeps(own)).length;
      }
      await ask("POST", `${plant}/clock`, { speed: 60_000 });
      while (state.orders.some(({ id, status }) => promised.has(id) && status !== "completed"))
        state = await sleep(500).then(() => improved(plant, 0));
      counts.delivered += state.orders.filter(keeps).length;
      console.error(counts);
      await ask("DELETE", plant);
    }
  });
  startTable(
    "Adopting the first remedy, on variants of book-30",
    "Late orders",
    "With a remedy",
    "Planned by its date",
    "Completed by its date",
  )(...Object.values(counts));
}
