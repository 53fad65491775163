import { describe, expect, test } from "@jest/globals";
import { Random } from "#model/random";
import type { ScenarioInput } from "#model/scenario";
import { planned } from "#test/scenarios";

const [PEOPLE, SPAN] = [12, 60];

/** The crew's whole time, cut into steps. No plan ends before SPAN, and one without any idle time ends then. */
function pieces(random: Random) {
  const all = [{ start: 0, time: SPAN, amount: PEOPLE }];
  while (all.length < 18) {
    const piece = all.reduce((a, b) => (a.time * a.amount >= b.time * b.amount ? a : b));
    const side = piece.amount > 2 && random.chance(0.4) ? "amount" : "time";
    const part = 1 + random.below(piece[side] - 1);
    piece[side] -= part;
    all.push({ ...piece, [side]: part, start: piece.start + (side === "time" ? piece.time : 0) });
  }
  return random.shuffled(all);
}

function project(modes: object[][], extras: object = {}, lags: object[] = []) {
  const steps = modes.map((site, at) => ({ id: `s${at}`, machines: { site } }));
  const end = { id: "end", machines: { site: { timePerLot: 0 } }, inputs: steps.map(({ id }) => ({ step: id })) };
  return {
    format: "shoptwin/scenario@1",
    id: "project",
    workshops: [{ id: "yard", machines: [{ id: "site", kind: "shared" }] }],
    resources: [{ id: "fitters", count: PEOPLE }],
    products: [{ id: "P", steps: [...steps, end], lags }],
    orders: [{ id: "O", product: "P", quantity: 1 }],
    objective: { makespan: 1 },
    ...extras,
  } as ScenarioInput;
}

const modeOf = (timePerLot: number, amount: number) => ({ timePerLot, needs: [{ resource: "fitters", amount }] });
const searched = (data: ScenarioInput) => planned(data, 200, { method: "search" }).objective;

describe("the search leaves a crew no idle time", () => {
  const all = pieces(new Random("project", 2));

  test("in a project", () => {
    expect(searched(project(all.map(({ time, amount }) => [modeOf(time, amount)])))).toBe(SPAN);
  });

  test("where the budget pays for the better mode of each step, and for no dearer one", () => {
    const paid = (mode: object, perLot: number) => ({ ...mode, uses: [{ material: "money", perLot }] });
    const modes = all.map(({ time, amount }) => [
      paid(modeOf(time + 9, amount), 2),
      paid(modeOf(time, amount), 2),
      paid(modeOf(1, amount), 3),
    ]);
    expect(searched(project(modes, { materials: [{ id: "money", stock: 2 * all.length }] }))).toBe(SPAN);
  });

  test("where each lot needs a machine and one of three people", () => {
    const people = ["A", "B", "C"];
    const on = (timePerLot: number) => people.map((resource) => ({ timePerLot, needs: [{ resource }] }));
    const times = [9, 8, 7, 6, 5, 4, 3, 2, 1, 3];
    const data = project([], {
      workshops: [{ id: "shop", machines: ["M1", "M2", "M3", "M4"].map((id) => ({ id })) }],
      resources: people.map((id) => ({ id })),
      products: times.map((time, at) => ({
        id: `P${at}`,
        steps: [{ id: "only", machines: { M1: on(time), M2: on(time), M3: on(time), M4: on(time + 1) } }],
      })),
      orders: times.map((_, at) => ({ id: `O${at}`, product: `P${at}`, quantity: 1 })),
    });
    expect(searched(data)).toBe(48 / people.length);
  });

  test("where lags tie steps together", () => {
    const lags = all.slice(1, 12).map(({ start }, at) => {
      const [min, max] = [start - all[at].start - 2, start - all[at].start + 2];
      return { from: `s${at}`, to: `s${at + 1}`, type: "start-start", level: "step", min, max };
    });
    const modes = all.map(({ time, amount }) => [modeOf(time, amount)]);
    expect(searched(project(modes, {}, lags))).toBe(SPAN);
  });
});
