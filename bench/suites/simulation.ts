import { Random } from "#model/random";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { kpisOf } from "#twin/analysis/kpis";
import { runToEnd } from "#twin/runs/run-to-end";
import { foundingEntry, plantFrom, Twin } from "#twin/twin";
import { writeFileSync } from "node:fs";
import { peer, scratch, seconds, shoptwin, startTable } from "../harness.js";

const WORKSHOPS = ["sawing", "turning", "milling", "grinding", "finishing"];
const FAMILIES = ["steel", "brass", "aluminium", "iron"];

/**
 * Twenty products of four families that each visit all ten machines, two to a workshop. A change of family takes a
 * setup, and every move a transport time. The mean machine is busy about 80 % of the time, the busiest more.
 */
function jobShop(orders: number): ScenarioInput {
  const random = new Random("job shop");
  const workshops = WORKSHOPS.map((id) => ({ id, machines: [{ id: `${id}-1` }, { id: `${id}-2` }] }));
  const routes = WORKSHOPS.flatMap((from, a) =>
    WORKSHOPS.map((to, b) => ({ from, to, time: 1 + 2 * Math.abs(a - b) + random.next() })),
  );
  const products = Array.from({ length: 20 }, (_, product) => ({
    id: `P${product + 1}`,
    steps: random.shuffled(workshops.flatMap(({ machines }) => machines)).map(({ id }, at) => ({
      id: `S${at + 1}`,
      family: FAMILIES[product % FAMILIES.length],
      machines: { [id]: { timePerLot: 1 + 18 * random.next(), setup: 1 + 4 * random.next() } },
      inputs: at > 0 ? [{ step: `S${at}` }] : [],
    })),
  }));
  let arrival = 0;
  const listed = Array.from({ length: orders }, (_, at) => ({
    id: `J${at + 1}`,
    product: random.pick(products).id,
    quantity: 1,
    arrival: (arrival += random.exponential(15.5)),
  }));
  return { format: "shoptwin/scenario@1", id: "job-shop", workshops, transport: { routes }, products, orders: listed };
}

/** From the loaded scenario until the last order is complete. */
function runAlone(scenario: ScenarioInput): { seconds: number; meanFlowTime: number } {
  const shop = buildShop(scenario);
  const began = performance.now();
  const plant = plantFrom(foundingEntry(shop, { policy: "fifo" }));
  runToEnd(new Twin(plant), 0);
  const seconds = (performance.now() - began) / 1000;
  return { seconds, meanFlowTime: kpisOf(plant, plant.state.time).meanFlowTime ?? NaN };
}

/** The run alone against SimPy's, and the whole command against the whole script, both from start to exit. */
export async function simulation(): Promise<void> {
  const row = startTable(
    "A job shop with setups and transport times under FIFO",
    ...["Lots", "Mean flow time", "SimPy's run", "The run", "Ratio", "SimPy's script", "The command", "Ratio"],
  );
  // The first call installs the peers.
  writeFileSync(scratch("job-shop.json"), JSON.stringify(jobShop(1)));
  await peer("simpy_fifo.py", scratch("job-shop.json"));
  for (const orders of [3000, 30_000]) {
    const scenario = jobShop(orders);
    writeFileSync(scratch("job-shop.json"), JSON.stringify(scenario));
    const script = await peer("simpy_fifo.py", scratch("job-shop.json"));
    const theirs = JSON.parse(script.stdout) as { seconds: number; lots: number; meanFlowTime: number };
    const ours = runAlone(scenario);
    if (!(Math.abs(ours.meanFlowTime - theirs.meanFlowTime) < 1e-3))
      throw new Error(`the mean flow time is ${ours.meanFlowTime}, but ${theirs.meanFlowTime} in SimPy`);
    const command = await shoptwin("simulate", scratch("job-shop.json"), "--policy", "fifo");
    const compared = (peers: number, own: number): string[] => [seconds(peers), seconds(own), (peers / own).toFixed(1)];
    row(
      theirs.lots,
      ours.meanFlowTime.toFixed(3),
      ...compared(theirs.seconds, ours.seconds),
      ...compared(script.seconds, command.seconds),
    );
  }
}
