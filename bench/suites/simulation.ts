import { Random } from "#model/random";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { kpisOf } from "#twin/kpis";
import { runToEnd } from "#twin/simulate";
import { foundingEntry, plantFrom, Twin } from "#twin/twin";
import { writeFileSync } from "node:fs";
import { peer, scratch, seconds, shoptwin, startTable } from "../harness.js";

const MACHINES = 10;

/** Twenty products that each visit all ten machines, which are busy about 80 % of the time. */
function plainJobShop(orders: number): ScenarioInput {
  const random = new Random("plain job shop");
  const machines = Array.from({ length: MACHINES }, (_, at) => ({ id: `M${at + 1}` }));
  const products = Array.from({ length: 20 }, (_, product) => ({
    id: `P${product + 1}`,
    steps: random
      .shuffled(machines)
      .map(({ id }, at) => ({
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

/** Both sides are timed from the loaded scenario to the end of the run. */
export async function simulation(): Promise<void> {
  const row = startTable(
    "A plain job shop under FIFO",
    "Lots",
    "shoptwin",
    "Lots a second",
    "SimPy",
    "Lots a second",
    "Ratio",
    "Mean flow times",
    "Whole command",
  );
  for (const orders of [3000, 30_000]) {
    const scenario = plainJobShop(orders);
    writeFileSync(scratch("plain.json"), JSON.stringify(scenario));
    const theirs = JSON.parse((await peer("simpy_fifo.py", scratch("plain.json"))).stdout) as {
      seconds: number;
      lots: number;
      meanFlowTime: number;
    };
    const shop = buildShop(scenario);
    const began = performance.now();
    const twin = new Twin(plantFrom(foundingEntry(shop, { policy: "fifo" })));
    runToEnd(twin, 0);
    const ours = (performance.now() - began) / 1000;
    const flowTimes = [kpisOf(twin.state, twin.time).meanFlowTime ?? NaN, theirs.meanFlowTime]
      .map((time) => time.toFixed(3))
      .join(", ");
    const command = await shoptwin("simulate", scratch("plain.json"), "--policy", "fifo");
    const rate = (time: number): number => Math.round(theirs.lots / time);
    row(
      theirs.lots,
      seconds(ours),
      rate(ours),
      seconds(theirs.seconds),
      rate(theirs.seconds),
      (theirs.seconds / ours).toFixed(1),
      flowTimes,
      seconds(command.seconds),
    );
  }
}
