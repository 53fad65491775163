import { checkPlan } from "#model/check/check";
import { isTarget } from "#model/check/violation";
import { groupBy, lookUp, sum } from "#model/collections";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import type { Entry } from "#twin/events";
import { evolve } from "#twin/evolve";
import type { Backtest } from "#twin/learning/backtest";
import type { BookingsTaken } from "#twin/learning/taking";
import { decisionsFrom, historyOf } from "#twin/rolling/situation";
import { plantFrom } from "#twin/twin";
import type { ScheduleView } from "#twin/views/details";
import { planView, type StateView } from "#twin/views/present";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { csvRows, percent, scratch, seconds, shoptwin, startTable } from "../harness.js";
import { newFolder, serve, until, type Server } from "../operations/rig.js";

const PLANT = "/api/plants/plant";
const minuteOf = (text: string): number => Date.parse(`${text.replaceAll("/", "-").replace(" ", "T")}Z`) / 60_000;
const logIn = (data: string): string => join(data, "logs/machine-shop-2012.csv");

/** The real log goes into a served shadow plant, at once and week by week, and then once more. */
export async function bookings(data: string): Promise<void> {
  const file = logIn(data);
  await shoptwin("learn", file, "--out", scratch("learnt.json"));
  const learnt = JSON.parse(readFileSync(scratch("learnt.json"), "utf8")) as ScenarioInput;
  writeFileSync(scratch("empty.json"), JSON.stringify({ ...learnt, orders: [] }));
  const [header, ...lines] = readFileSync(file, "utf8").trim().split(/\r?\n/);
  const rows = csvRows(file);
  const weekOf = (at: number): number => Math.floor(minuteOf(rows[at].Complete) / (7 * 1440));
  const byWeek = [...groupBy(lines.keys(), weekOf)].sort(([a], [b]) => a - b);
  const row = startTable(
    "A real shop's bookings in a shadow plant",
    ...["Sent", "Time", "Taken", "Machines whose hours or units differ", "Plans", "Invalid", "Taken again"],
  );
  for (const [name, scenario, parts] of [
    ["at once", "learnt.json", [lines]],
    ["week by week", "empty.json", byWeek.map(([, own]) => own.map((at) => lines[at]))],
  ] as const) {
    const server = await serve(newFolder(), [scratch(scenario), "--mode", "shadow"]);
    const send = async (part: readonly string[]): Promise<number> => {
      const request = { method: "POST", body: [header, ...part].join("\n"), headers: { "content-type": "text/csv" } };
      const response = await fetch(`${server.url}${PLANT}/bookings`, request);
      if (!response.ok) throw new Error(await response.text());
      const { accepted } = (await response.json()) as BookingsTaken;
      await until("all orders are planned", async () =>
        (await server.get<StateView>(`${PLANT}/state`)).orders.every(({ completion }) => completion !== null),
      );
      return accepted;
    };
    const began = performance.now();
    let taken = 0;
    for (const part of parts) taken += await send(part);
    const time = (performance.now() - began) / 1000;
    const [differing, again] = [await differingMachines(server, rows), await send(lines)];
    const { plans, invalid } = await checkedPlans(server);
    await server.stop();
    row(name, seconds(time), `${taken} of ${lines.length}`, differing, plans, invalid, again);
  }
}

/** Compares the file with the plant's sums, and with the lots in its schedule. */
async function differingMachines(server: Server, rows: Record<string, string>[]): Promise<number> {
  const { kpis } = await server.get<StateView>(`${PLANT}/state`);
  const { lots } = await server.get<ScheduleView>(`${PLANT}/schedule`);
  const minutesOf = (own: typeof rows): number =>
    sum(own, ({ Start, Complete }) => minuteOf(Complete) - minuteOf(Start));
  return [...groupBy(rows, ({ Resource }) => Resource)].filter(([id, own]) => {
    const booked = kpis.machines.find((machine) => machine.id === id)?.booked;
    const shown = lots.filter(({ machine, totals }) => machine === id && totals);
    const good = sum(own, (one) => Number(one["Qty Completed"]));
    const gaps = [
      (booked ? booked.setup + booked.run + booked.down : 0) - minutesOf(own),
      sum(shown, ({ setupStart, end }) => end - setupStart) -
        minutesOf(own.filter((one) => one["Report Type"] !== "B")),
      (booked?.good ?? 0) - good,
      sum(shown, ({ quantity, scrap = 0 }) => quantity - scrap) - good,
    ];
    return gaps.some((gap) => Math.abs(gap) > 1e-3);
  }).length;
}

/** Folds the plant's log, and checks each plan in it. A replan that failed counts as an invalid one. */
async function checkedPlans(server: Server): Promise<{ plans: number; invalid: number }> {
  const entries: Entry[] = [];
  for (let after: number | null = 0; after !== null;) {
    const page: { events: Entry[]; next: number | null } = await server.get(
      `${PLANT}/events?after=${after}&limit=1000`,
    );
    for (const entry of page.events) entries.push({ ...entry, type: entry.type.replace("shoptwin.", "") } as Entry);
    after = page.next;
  }
  const plant = plantFrom(entries[0]);
  const counts = { plans: 0, invalid: 0 };
  for (const entry of entries.slice(1)) {
    evolve(plant, entry);
    if (entry.type === "replan.failed") counts.invalid++;
    if (entry.type !== "plan.adopted" || entry.data.appended || plant.state.news.length > 0) continue;
    const shown = planView(plant);
    const plan = { ...shown, ...decisionsFrom(shown.lots.map(({ id }) => lookUp(plant.state.lots, id))) };
    const { violations } = checkPlan(plant.shop, plan.orders, plan, historyOf(plant));
    counts.plans++;
    counts.invalid += Number(violations.some(({ rule }) => !isTarget(rule)));
  }
  return counts;
}

/** The backtest on the real log, and all of learning on what a noisy floor of our own has booked. */
export async function learning(data: string): Promise<void> {
  console.log(`\n### Backtest on a real shop\n\n${(await shoptwin("backtest", logIn(data))).stdout}`);
  const row = startTable(
    "Learning from small-works with runTimeCv 0.2 and failures, over a year",
    ...["Seed", "Scenario", "Times with 30 bookings", "Within 10 %", "Forecasts", "90 % dates held"],
  );
  const shop = JSON.parse(readFileSync(join(data, "shops/small-works.json"), "utf8")) as ScenarioInput;
  for (const machine of shop.workshops.flatMap(({ machines }) => machines))
    machine.failures = { mtbf: 3000, mttr: 120 };
  const products = shop.products.map(({ id }) => ({ product: id, share: 1, quantity: [10, 50], leadTime: 10_000 }));
  const truth = { ...shop, orders: [], simulation: { runTimeCv: 0.2, demand: { meanInterarrival: 800, products } } };
  const isTime = (key: string): boolean => ["timePerUnit", "timePerLot", "setup"].includes(key);
  const [right, wrong, log, figures] = ["right.json", "wrong.json", "log.csv", "figures.csv"].map(scratch);
  writeFileSync(right, JSON.stringify(truth));
  writeFileSync(
    wrong,
    JSON.stringify(truth, (key, value: unknown) => (isTime(key) ? 0.7 * Number(value) : value)),
  );
  const built = buildShop(truth);
  for (const seed of ["11", "12"]) {
    await shoptwin(
      "simulate",
      right,
      "--policy",
      "edd",
      "--seed",
      seed,
      "--until",
      String(365 * 1440),
      "--bookings",
      log,
    );
    for (const [name, given] of [
      ["none", ["--time-zone", built.scenario.clock.timeZone]],
      ["30 % too short", [wrong]],
    ] as const) {
      await shoptwin("learn", log, ...given, "--figures", figures);
      const errors = csvRows(figures).flatMap(({ product, step, machine, figure, found, bookings: count }) => {
        if ((figure !== "timePerUnit" && figure !== "setup") || Number(count) < 30) return [];
        const { modes } = lookUp(lookUp(built.products, product).stepById, step);
        const mode = modes.find((own) => [own.machine.id, own.machine.workshop].includes(machine));
        return [Math.abs(Number(found) / (mode?.[figure] ?? NaN) - 1)];
      });
      const { forecasts, twin } = JSON.parse(
        (await shoptwin("backtest", log, ...given, "--every", "4", "--json")).stdout,
      ) as Backtest;
      row(
        seed,
        name,
        errors.length,
        errors.filter((own) => own <= 0.1).length,
        forecasts,
        percent(twin.estimated90 ?? NaN),
      );
    }
  }
}
