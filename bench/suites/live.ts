import type { ScenarioInput } from "#model/scenario";
import type { Updates } from "#twin/views/messages";
import type { StateView } from "#twin/views/present";
import { quantile } from "#twin/what-if/statistics";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { io } from "socket.io-client";
import { checkedRun, CLI, percent, scratch, seconds, startTable } from "../harness.js";

type Post = (route: string, body: object) => Promise<void>;

export async function withServer(
  scenario: ScenarioInput,
  work: (url: string, post: Post) => Promise<void>,
  options: string[] = [],
): Promise<void> {
  writeFileSync(scratch("served.json"), JSON.stringify(scenario));
  const args = [CLI, "serve", scratch("served.json"), "--port", "0", "--data", scratch(`data-${scenario.id}`)];
  const server = spawn(process.execPath, [...args, ...options], { stdio: ["ignore", "pipe", "ignore"] });
  try {
    const [url] = /http:\S+/.exec(String(await once(server.stdout, "data"))) ?? [""];
    await work(url, async (route, body) => {
      const response = await fetch(`${url}/api/plants/${scenario.id}/${route}`, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify(body),
      });
      const text = await response.text();
      if (!response.ok) throw new Error(text);
    });
  } finally {
    server.kill();
    await once(server, "close");
  }
}

export const read = (data: string, name: string): ScenarioInput =>
  JSON.parse(readFileSync(join(data, `shops/${name}.json`), "utf8")) as ScenarioInput;

const LEFT_SECONDS = 60;
const WATCHED_SECONDS = 10;

/** What a served plant's plan comes to when it is left alone, and what the server then costs. No order ends so soon. */
export async function leftAlone(data: string): Promise<void> {
  const { objective: offline } = await checkedRun("plan", join(data, "shops/book-300.json"), ["--time", "30"]);
  const title = `book-300, served and left for ${LEFT_SECONDS} s`;
  const row = startTable(title, "Clock", "`plan --time 30`", "Served", "Above", "Settled after", "Of a core, settled");
  for (const [name, options] of Object.entries({ paused: ["--speed", "0"], running: [] })) {
    const scenario = { ...read(data, "book-300"), id: `book-300-${name}` };
    const watch = async (url: string): Promise<void> => {
      const began = performance.now();
      const socket = io(url, { transports: ["websocket"] });
      const settled = new Promise<number>((resolve) =>
        socket.onAny((_, { stage }: { stage?: string }) => {
          if (stage === "settled") resolve((performance.now() - began) / 1000);
        }),
      );
      await socket.emitWithAck("subscribe", { plant: scenario.id });
      await sleep(LEFT_SECONDS * 1000);
      const { plan } = (await (await fetch(`${url}/api/plants/${scenario.id}/state`)).json()) as StateView;
      const served = plan?.objective ?? NaN;
      const settledAfter = await Promise.race([settled, sleep(LEFT_SECONDS * 1000, NaN, { ref: false })]);
      const before = await cpuSeconds(url);
      await sleep(WATCHED_SECONDS * 1000);
      const share = ((await cpuSeconds(url)) - before) / WATCHED_SECONDS;
      socket.close();
      row(
        name,
        offline.toFixed(0),
        served.toFixed(0),
        percent(served / offline - 1),
        seconds(settledAfter),
        percent(share),
      );
    };
    await withServer(scenario, watch, options);
  }
}

/** Of all the server's threads. */
async function cpuSeconds(url: string): Promise<number> {
  return Number(/^process_cpu_seconds_total (\S+)/m.exec(await (await fetch(`${url}/metrics`)).text())?.[1]);
}

/** From posting an event to the socket message of a stored plan that allows for it, while the clock runs at its default speed. */
export async function newOrders(data: string): Promise<void> {
  const row = startTable("News in the running twin", "Events", "Median", "95th percentile", "Longest");
  const [book, staffed] = [read(data, "book-300"), read(data, "staffed-300")];
  const cases: [string, ScenarioInput, typeof newOrder][] = [
    ["new orders, book-300", book, newOrder],
    ["new orders, staffed-300", staffed, newOrder],
    ["absences, staffed-300", { ...staffed, id: `${staffed.id}-absences` }, absence],
  ];
  for (const [name, scenario, news] of cases) {
    const times = await timesToPlan(scenario, news);
    row(`${times.length} ${name}`, ...[0.5, 0.95, 1].map((share) => `${quantile(times, share).toFixed(0)} ms`));
  }
}

interface News {
  type: string;
  data: object;
  isIn: (plan: Updates["plan"]) => boolean;
}

function newOrder({ orders = [] }: ScenarioInput, at: number): News {
  const [id, { product, quantity }] = [`new-${at}`, orders[at]];
  const data = { id, product, quantity, due: 9000 };
  return { type: "order.created", data, isIn: ({ lots }) => lots.some(({ order }) => order === id) };
}

/** One of a crew is away for a day, each crew in turn, from the plant's first day on. */
function absence({ resources = [] }: ScenarioInput, at: number): News {
  const crews = resources.filter(({ kind }) => kind !== "tool");
  const [{ id }, from] = [crews[at % crews.length], 1440 * Math.floor(at / crews.length)];
  const data = { resource: id, count: 1, from, to: from + 1440 };
  return { type: "resource.absent", data, isIn: ({ reasons }) => reasons.some((own) => own.includes(`${id} is away`)) };
}

async function timesToPlan(scenario: ScenarioInput, newsOf: typeof newOrder): Promise<number[]> {
  const times: number[] = [];
  await withServer(scenario, async (url, post) => {
    const socket = io(url, { transports: ["websocket"] });
    await socket.emitWithAck("subscribe", { plant: scenario.id });
    for (let at = 0; at < 40; at++) {
      await sleep(1000);
      const { type, data, isIn } = newsOf(scenario, at);
      const planned = new Promise((resolve) => socket.on("plan", (plan: Updates["plan"]) => isIn(plan) && resolve(at)));
      const began = performance.now();
      await post("events", { specversion: "1.0", source: "bench", id: String(at), type: `shoptwin.${type}`, data });
      await planned;
      times.push(performance.now() - began);
      socket.off("plan");
    }
    socket.close();
  });
  return times;
}

export async function quotes(data: string): Promise<void> {
  const scenario = uncertain(read(data, "book-30"));
  const times: number[] = [];
  await withServer(scenario, async (_, post) => {
    for (const { product, quantity } of (scenario.orders ?? []).slice(0, 6)) {
      const began = performance.now();
      await post("quotes", { product, quantity, due: 4000 });
      times.push((performance.now() - began) / 1000);
    }
  });
  startTable(
    "A quote on book-30, on the uncertain floor",
    "Quotes",
    "First",
    "Median",
    "Longest",
  )(times.length, seconds(times[0]), seconds(quantile(times, 0.5)), seconds(quantile(times, 1)));
}

/** Run times vary by 20 %, and every machine is available 95 % of its busy time. */
export function uncertain(scenario: ScenarioInput): ScenarioInput {
  const failures = { mtbf: 1900, mttr: 100 };
  const workshops = scenario.workshops.map((workshop) => ({
    ...workshop,
    machines: workshop.machines.map((machine) => ({ ...machine, failures })),
  }));
  return { ...scenario, workshops, simulation: { runTimeCv: 0.2 } };
}
