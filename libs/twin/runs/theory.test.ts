import { expect, test } from "@jest/globals";
import { sum } from "#model/collections";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { scenario } from "#test/scenarios";
import { kpisOf, type Kpis } from "../analysis/kpis.js";
import { runToEnd } from "./run-to-end.js";
import { foundingEntry, plantFrom, Twin } from "../twin.js";
import { estimate } from "../what-if/statistics.js";

// The simulated floor against queueing theory. Orders of one unit arrive at exponential intervals of mean 10.
const REPLICATIONS = 10;
const ORDERS = 2500;

function replicate(
  parts: Parameters<typeof scenario>[0] & object,
  runTimeCv: number,
  shares: Record<string, number> = { P: 1 },
): Kpis[] {
  const products = Object.entries(shares).map(([product, share]) => ({
    product,
    share,
    quantity: [1, 1] as [number, number],
    leadTime: 0,
  }));
  return Array.from({ length: REPLICATIONS }, (_, seed) => {
    const data: ScenarioInput = scenario({
      ...parts,
      orders: [],
      simulation: { seed, runTimeCv, demand: { meanInterarrival: 10, products } },
    });
    const twin = new Twin(plantFrom(foundingEntry(buildShop(data), { policy: "fifo" })));
    twin.lastArrival = 10 * ORDERS;
    runToEnd(twin, 0);
    return kpisOf(twin.plant, twin.time);
  });
}

/** The 95 % interval holds the theory's value, and is narrow enough for that to mean something. */
function expectAgreement(samples: (number | null)[], theory: number) {
  const { low, high } = estimate(samples as number[]);
  expect(low).toBeLessThanOrEqual(theory);
  expect(high).toBeGreaterThanOrEqual(theory);
  expect(high - low).toBeLessThan(0.16 * theory);
}

const serving = (timePerLot: number, place = "M1") => [{ id: "serve", machines: { [place]: { timePerLot } } }];
const flowTimes = (results: Kpis[]) => results.map(({ meanFlowTime }) => meanFlowTime);

test("M/M/1: W = 1 / (μ − λ), and Little's law gives L = λW", () => {
  const results = replicate({ steps: serving(6) }, 1);
  expectAgreement(flowTimes(results), 15);
  expectAgreement(
    results.map(({ meanWorkInProgress }) => meanWorkInProgress),
    1.5,
  );
  for (const { meanWorkInProgress, meanFlowTime, ordersCompleted, machines } of results) {
    const rate = ordersCompleted / sum(Object.values(machines[0].timeIn), (time) => time);
    expect(meanWorkInProgress).toBeCloseTo(rate * meanFlowTime!, 9);
  }
});

test("M/M/3: W follows Erlang's C", () => {
  // With a load of 2 on three servers, the chance of waiting is 4/9.
  const results = replicate({ machines: ["M1", "M2", "M3"].map((id) => ({ id })), steps: serving(20, "shop") }, 1);
  expectAgreement(flowTimes(results), 20 + 4 / 9 / (3 / 20 - 1 / 10));
});

test.each([0, 0.5])("M/G/1 with a coefficient of variation of %d: W follows Pollaczek and Khinchine", (cv) => {
  expectAgreement(flowTimes(replicate({ steps: serving(6) }, cv)), 6 + (0.6 * 6 * (1 + cv ** 2)) / (2 * 0.4));
});

test("a Jackson network: each station is an M/M/1 queue", () => {
  const times: Record<string, number> = { M1: 5, M2: 8, M3: 4 };
  const route = (id: string, ...machines: string[]) => ({
    id,
    steps: machines.map((machine, at) => ({
      id: machine,
      machines: { [machine]: { timePerLot: times[machine] } },
      inputs: at > 0 ? [{ step: machines[at - 1] }] : [],
    })),
  });
  const parts = {
    machines: Object.keys(times).map((id) => ({ id })),
    products: [route("A", "M1", "M2", "M3"), route("B", "M1", "M3")],
  };
  const results = replicate(parts, 1, { A: 3, B: 1 });
  expectAgreement(
    results.map(({ meanWorkInProgress }) => meanWorkInProgress),
    sum([0.5, 0.6, 0.4], (load) => load / (1 - load)),
  );
});

test("availability = mtbf / (mtbf + mttr)", () => {
  const results = replicate({ machines: [{ id: "M1", failures: { mtbf: 40, mttr: 10 } }], steps: serving(6) }, 0);
  expectAgreement(
    results.map(({ machines }) => machines[0].technicalAvailability),
    0.8,
  );
});
