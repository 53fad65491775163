import { expect, test } from "@jest/globals";
import type { ScenarioInput } from "#model/scenario";
import { buildShop } from "#model/shop";
import { makeable, runs } from "#test/arbitrary";
import { fixtureData } from "#test/scenarios";
import fc from "fast-check";
import { freshProblem } from "../../problem.js";
import { Network } from "../../schedule/network.js";
import { Schedule } from "../../schedule/schedule.js";
import { Timing } from "../../schedule/timing.js";
import { Draft } from "./draft.js";
import { draftJobOf } from "./work.js";

function drafting(data: ScenarioInput) {
  const timing = new Timing(new Schedule(new Network({ ...freshProblem(buildShop(data)), hedging: "free" })));
  const jobs = timing.schedule.network.jobs.map((job) => draftJobOf(timing, job)!);
  return { timing, jobs, draft: new Draft(timing, 1) };
}

test("a draft of a real shop costs what the schedule does that it is entered into", () => {
  const { timing, jobs, draft } = drafting({ ...fixtureData("shops/book-30.json"), simulation: { runTimeCv: 0.2 } });
  draft.follow(jobs);
  draft.enter();
  timing.settle();
  expect(timing.ledger.fault).toBe(0);
  expect(draft.total() / timing.ledger.cost).toBeCloseTo(1, 3);
});

test("a draft depends on its ranking alone, and not on those before it", () => {
  fc.assert(
    fc.property(makeable, fc.nat(6), (data, turn) => {
      const [used, fresh] = [drafting(data), drafting(data)];
      used.draft.follow(used.jobs);
      used.draft.keep();
      used.draft.follow(used.jobs.toReversed());
      const [first, second] = [used, fresh].map(({ draft, jobs }) => {
        draft.follow([...jobs.slice(0, turn), ...jobs.slice(turn).reverse()]);
        return [
          draft.total(),
          jobs.flatMap(({ lots }) => lots.map(({ slot }) => [draft.lots.option[slot], draft.lots.end[slot]])),
        ];
      });
      expect(first).toEqual(second);
    }),
    runs(100),
  );
});

test("only the limits of routes can make a draft break a rule", () => {
  fc.assert(
    fc.property(makeable, (data) => {
      const { timing, jobs, draft } = drafting({ ...data, transport: { defaultTime: data.transport?.defaultTime } });
      draft.follow(jobs);
      draft.enter();
      timing.settle();
      expect(timing.ledger.isBroken).toBe(false);
    }),
    runs(120),
  );
});
