import { sum } from "#model/collections";
import { Random } from "#model/random";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { PlainRun } from "#simulation/rules/plain-shop";
import { runToEnd } from "#twin/runs/run-to-end";
import { foundingEntry, plantFrom, Twin } from "#twin/twin";
import { writeFileSync } from "node:fs";
import { peer, scratch, seconds, shoptwin, startTable } from "../harness.js";

const MACHINES = 10;

/** Twenty products that each visit all ten machines. The mean machine is busy about 80 % of the time, the busiest more. */
function plainJobShop(orders: number): ScenarioInput {
  const random = new Random("plain job shop");
  const machines = Array.from({ length: MACHINES }, (_, at) => ({ id: `M${at + 1}` }));
  const products = Array.from({ length: 20 }, (_, product) => ({
    id: `P${product + 1}`,
    steps: random.shuffled(machines).map(({ id }, at) => ({
      id: `S${at + 1}`,
      machines: { [id]: { timePerLot: 1 + 18 * random.next() } },
      inputs: at > 0 ? [{ step: `S${at}` }] : [],
    })),
  }));
  let arrival = 0;
  const listed = Array.from({ length: orders }, (_, at) => ({
    id: `J${at + 1}`,
    product: random.pick(products).id,
    quantity: 1,
    arrival: (arrival += random.exponential(13)),
  }));
  return {
    format: "shoptwin/scenario@1",
    id: "plain",
    workshops: [{ id: "shop", machines }],
    products,
    orders: listed,
  };
}

function timed<T>(work: () => T): { result: T; seconds: number } {
  const began = performance.now();
  return { result: work(), seconds: (performance.now() - began) / 1000 };
}

/** Lots a second. SimPy and "the run" are both timed from the loaded scenario until every lot's times are recorded. */
export async function simulation(): Promise<void> {
  const columns = [
    "Lots",
    "SimPy",
    "The run",
    "Ratio",
    "Mean flow times",
    "On the whole floor",
    "Whole command",
    "Took",
  ];
  const row = startTable("A plain job shop under FIFO, in lots a second", ...columns);
  for (const orders of [3000, 30_000]) {
    const scenario = plainJobShop(orders);
    writeFileSync(scratch("plain.json"), JSON.stringify(scenario));
    const theirs = JSON.parse((await peer("simpy_fifo.py", scratch("plain.json"))).stdout) as {
      seconds: number;
      lots: number;
      meanFlowTime: number;
    };
    const shop = buildShop(scenario);
    const { result: run, seconds: ours } = timed(() => new PlainRun(shop, shop.orders, "fifo"));
    const meanFlowTime =
      sum(shop.orders.entries(), ([at, { arrival }]) => run.end[run.firstLot[at + 1] - 1] - arrival) / orders;
    const floor = timed(() => runToEnd(new Twin(plantFrom(foundingEntry(shop, { policy: "fifo" }))), 0));
    const command = await shoptwin("simulate", scratch("plain.json"), "--policy", "fifo");
    const rate = (time: number): number => Math.round(theirs.lots / time / 1000) * 1000;
    const flowTimes = [theirs.meanFlowTime, meanFlowTime].map((time) => time.toFixed(3)).join(", ");
    const ratio = (theirs.seconds / ours).toFixed(1);
    row(
      theirs.lots,
      rate(theirs.seconds),
      `${rate(ours)} (${seconds(ours)})`,
      ratio,
      flowTimes,
      rate(floor.seconds),
      rate(command.seconds),
      seconds(command.seconds),
    );
  }
}
