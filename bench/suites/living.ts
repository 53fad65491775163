import type { OrderSpec } from "#model/scenario";
import type { Updates } from "#twin/views/messages";
import { quantile } from "#twin/what-if/statistics";
import { setTimeout as sleep } from "node:timers/promises";
import { io } from "socket.io-client";
import { seconds, startTable } from "../harness.js";
import { read, withServer } from "./live.js";

const ORDERS = 5000;
const REPEATS = 7;

async function timed(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return (performance.now() - began) / 1000;
}

async function put(url: string, body: string, type: string): Promise<{ unchanged?: string[]; changes: string[] }> {
  const response = await fetch(url, { method: "PUT", headers: { "content-type": type }, body });
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as { unchanged?: string[]; changes: string[] };
}

/** Order books and revisions on a served book-300, while its clock runs and it replans. */
export async function living(data: string): Promise<void> {
  const scenario = read(data, "book-300");
  const row = startTable("A running plant takes changes", "Work", "Median", "Longest");
  const report = (work: string, times: number[]): void =>
    row(work, seconds(quantile(times, 0.5)), seconds(quantile(times, 1)));

  await withServer(scenario, async (url) => {
    const socket = io(url, { transports: ["websocket"] });
    await socket.emitWithAck("subscribe", { plant: scenario.id });
    const revisions: Record<string, (round: number) => void> = {
      "one machine's efficiency": (round) => (scenario.workshops[0].machines[0].efficiency = 0.8 + round / 100),
      "every step's times": () => {
        for (const mode of scenario.products
          .flatMap(({ steps }) => steps)
          .flatMap(({ machines }) => Object.values(machines).flat()))
          mode.timePerUnit = (mode.timePerUnit ?? 0) * 0.99;
      },
    };
    for (const [name, revise] of Object.entries(revisions)) {
      const times: number[] = [];
      for (let round = 0; round < REPEATS; round++) {
        await sleep(3000);
        revise(round);
        const planned = new Promise((resolve) =>
          socket.on(
            "plan",
            ({ reasons }: Updates["plan"]) => reasons.some((own) => own.includes("revised")) && resolve(true),
          ),
        );
        const body = JSON.stringify({ ...scenario, orders: undefined });
        times.push(
          await timed(() =>
            Promise.all([put(`${url}/api/plants/${scenario.id}/scenario`, body, "application/json"), planned]),
          ),
        );
        socket.off("plan");
      }
      report(`A revision of ${name}, until it is in a plan`, times);
    }
    socket.close();
  });

  const known = (scenario.orders ?? []) as OrderSpec[];
  const rows = Array.from({ length: ORDERS }, (_, at) => {
    const { product, quantity } = known[at % known.length];
    return `N-${at},${product},${quantity},${new Date(Date.UTC(2027, 3, 1 + (at % 700))).toISOString().slice(0, 10)},Customer ${at % 40}`;
  });
  const book = ["order,product,quantity,due,customer", ...rows].join("\n");
  await withServer({ ...scenario, id: "book", orders: [] }, async (url) => {
    const send = (): ReturnType<typeof put> => put(`${url}/api/plants/book/orders`, book, "text/csv");
    report(`A new book of ${ORDERS} orders`, [await timed(send)]);
    const times: number[] = [];
    for (let round = 0; round < REPEATS; round++) {
      await sleep(3000);
      times.push(
        await timed(async () => {
          if ((await send()).unchanged?.length !== ORDERS) throw new Error("the same book changed something");
        }),
      );
    }
    report("The same book again", times);
  });
}
