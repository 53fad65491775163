import { describe, expect, test } from "@jest/globals";
import { Random } from "#model/random";
import type { ScenarioInput } from "#model/scenario";
import { fixtureData, planned, solved } from "#test/scenarios";
import { Budget } from "../budget.js";

type Times = Record<string, number>;

/** One product for each order, as a chain of steps that each have a time by machine. */
function shopOf(routes: Times[][], objective: object, order = (_: number) => ({}), maxWait?: number) {
  const machines = [...new Set(routes.flat().flatMap((times) => Object.keys(times)))];
  return {
    format: "shoptwin/scenario@1",
    id: "kind",
    workshops: [{ id: "shop", machines: machines.map((id) => ({ id })) }],
    products: routes.map((route, job) => ({
      id: `P${job}`,
      steps: route.map((times, at) => ({
        id: `s${at}`,
        machines: Object.fromEntries(Object.entries(times).map(([id, timePerLot]) => [id, { timePerLot }])),
        inputs: at > 0 ? [{ step: `s${at - 1}` }] : [],
      })),
      lags: (maxWait === undefined ? [] : route.slice(1)).map((_, at) => ({
        from: `s${at}`,
        to: `s${at + 1}`,
        type: "end-start",
        max: maxWait,
      })),
    })),
    orders: routes.map((_, job) => ({ id: `O${job}`, product: `P${job}`, quantity: 1, ...order(job) })),
    objective,
  } as ScenarioInput;
}

const list = <T>(length: number, make: (at: number) => T) => Array.from({ length }, (_, at) => make(at));
const total = (values: number[]) => values.reduce((a, b) => a + b, 0);
const searched = (data: ScenarioInput, effort: number) => planned(data, effort, { method: "search" }).objective;

/** The least cost of any sequence of the jobs, given what a job costs behind a set of others, the last of which is named. */
function bestSequence(jobs: number, cost: (job: number, ahead: number[], last: number) => number): number {
  const best = list(1 << jobs, (set) => list(jobs + 1, (last) => (set === 0 && last === jobs ? 0 : Infinity)));
  best.forEach((byLast, set) => {
    const ahead = list(jobs, (job) => job).filter((job) => set & (1 << job));
    byLast.forEach((soFar, last) => {
      for (let job = 0; job < jobs && soFar < Infinity; job++) {
        const next = best[set | (1 << job)];
        if (!ahead.includes(job)) next[job] = Math.min(next[job], soFar + cost(job, ahead, last));
      }
    });
  });
  return Math.min(...best[best.length - 1]);
}

describe("the search finds the known optimum", () => {
  test("of a flow line without waiting", () => {
    const random = new Random("no wait");
    const times = list(11, () => list(6, () => 1 + random.below(99)));
    const restFrom = (job: number, stage: number) => total(times[job]?.slice(stage) ?? []);
    const optimum = bestSequence(11, (job, _, last) =>
      Math.max(...list(6, (stage) => restFrom(job, stage) - restFrom(last, stage + 1))),
    );
    const routes = times.map((own) => own.map((time, stage) => ({ [`M${stage}`]: time })));
    expect(searched(shopOf(routes, { makespan: 1 }, undefined, 0), 100)).toBe(optimum);
  });

  test("of one machine with a common due date that is far off", () => {
    const random = new Random("early and late");
    const jobs = list(10, () => ({
      time: 1 + random.below(20),
      early: 1 + random.below(10),
      late: 1 + random.below(15),
    }));
    // Some order ends on the due date, and each side of it is sorted by time over cost.
    const side = (own: typeof jobs, rate: "early" | "late") => {
      let away = 0;
      const sorted = own.toSorted((a, b) => a.time / a[rate] - b.time / b[rate]);
      return total(sorted.map((job) => job[rate] * ((away += job.time) - (rate === "early" ? job.time : 0))));
    };
    const part = (set: number) => jobs.filter((_, job) => set & (1 << job));
    const optimum = Math.min(...list(1 << 10, (set) => side(part(set), "early") + side(part(~set), "late")));
    const order = (job: number) => ({ due: 5000, earlyCostPerTime: jobs[job].early, lateCostPerTime: jobs[job].late });
    const routes = jobs.map(({ time }) => [{ M: time }]);
    expect(searched(shopOf(routes, { dueDateCost: 1 }, order), 200)).toBeCloseTo(optimum, 3);
  });

  test("of parallel machines that can be filled exactly", () => {
    const random = new Random("parallel");
    const routes = list(6, (home) => {
      const times = list(4, () => 10 + random.below(14));
      return [...times, 100 - total(times)].map((time) => [
        Object.fromEntries(list(6, (machine) => [`M${machine}`, time + (machine === home ? 0 : random.below(4))])),
      ]);
    }).flat();
    expect(searched(shopOf(routes, { makespan: 1 }), 200)).toBe(100);
  });

  test("of stages whose last has to be kept full", () => {
    const random = new Random("stages");
    const routes = list(24, (job) =>
      list(3, (stage) => {
        const time = stage === 2 ? 30 : job % 12 === 5 ? 1 : 10 + random.below(20);
        return { [`A${stage}`]: time, [`B${stage}`]: time };
      }),
    );
    expect(searched(shopOf(routes, { makespan: 1 }), 200)).toBe(2 + 12 * 30);
  });

  test("of a job shop whose due dates one of its plans just keeps", () => {
    const random = new Random("tardiness");
    const routes = list(6, () =>
      random.shuffled(list(5, (at) => `M${at}`)).map((id) => ({ [id]: 1 + random.below(50) })),
    );
    const { lots } = planned(shopOf(routes, { makespan: 1 }), 20, { method: "search" });
    const order = (job: number) => ({ due: lots.find((lot) => lot.order === `O${job}` && lot.step === "s4")?.end });
    expect(searched(shopOf(routes, { tardiness: 1 }, order), 200)).toBe(0);
  });

  test("of a shop whose steps part and join", () => {
    const random = new Random("assembly");
    const times = () =>
      Object.fromEntries(
        random
          .shuffled(["A", "B", "C"])
          .slice(1)
          .map((id) => [id, 1 + random.below(30)]),
      );
    const data = shopOf(
      list(2, () => list(5, times)),
      { makespan: 1 },
    );
    for (const { steps } of data.products ?? []) {
      steps[2].inputs = [{ step: "s0" }];
      steps[3].inputs = [];
      steps[4].inputs = [{ step: "s1" }, { step: "s2" }, { step: "s3" }];
    }
    const proven = planned(data, 5000, { method: "milp" });
    expect(proven.status).toBe("optimal");
    expect(searched(data, 30)).toBeCloseTo(proven.objective, 3);
  });
});

test("the first plan of a job shop without waiting keeps its lags", () => {
  const random = new Random("pieces");
  const routes = list(20, () =>
    random.shuffled(list(10, (at) => `M${at}`)).map((id) => ({ [id]: 1 + random.below(99) })),
  );
  const oneByOne = total(routes.flat().flatMap((times) => Object.values(times)));
  expect(searched(shopOf(routes, { makespan: 1 }, undefined, 0), 0)).toBeLessThan(oneByOne / 2);
});

describe("a limit that is hard to keep", () => {
  test("is kept after little work", () => {
    expect(searched(fixtureData("faults/limit-in-reach.json"), 200)).toBeLessThan(Infinity);
  });

  test.each([
    ["limit-in-reach", 780],
    ["slow-start", 550],
  ])("leaves %s at %s or less", (name, objective) => {
    // Two lanes, as on two cores. They stop at the target.
    let best = Infinity;
    const isReached = () => best <= objective + 1e-3;
    for (const lane of [0, 1]) {
      solved(fixtureData(`faults/${name}.json`), 0, {
        budget: Budget.ofEffort(6000, isReached),
        method: "search",
        lane,
        onBetter: (read) => (best = Math.min(best, read()?.objective ?? Infinity)),
      });
    }
    expect(best).toBeLessThanOrEqual(objective + 1e-3);
  });
});
