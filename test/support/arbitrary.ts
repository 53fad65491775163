import { Random } from "#model/random";
import { buildShop } from "#model/shop";
import { whyUnplannable } from "#planner/solve";
import { TERMS, type ScenarioInput } from "#model/scenario";
import fc from "fast-check";
import { addBuffers, addInterest } from "./arbitrary-flow.js";

type Product = ScenarioInput["products"][number];

/** The same cases on every run. Set PROPERTY_RUNS and PROPERTY_SEED to look further. */
export const runs = (count: number) => ({
  seed: Number(process.env.PROPERTY_SEED ?? 1),
  numRuns: Number(process.env.PROPERTY_RUNS ?? 1) * count,
  endOnFailure: true,
});

export interface Mix {
  /** Deadlines, lags, limits and busy limits, which can make a scenario impossible. */
  targets?: boolean;
  /** Shifts and open production, which the MILP follows only in small cases or approximates. */
  approximate?: boolean;
  /** Small whole numbers and at most four lots, so that every plan can be tried. */
  tiniest?: boolean;
  arrivals?: boolean;
  /** Progress, own steps, links, yield, efficiency, pauses and dated shifts, in most of the scenarios. */
  living?: boolean;
  /** Crews, tools, modes and materials, in most of the scenarios. */
  supplies?: boolean;
  /** The percentage of the scenarios that have offers of overtime. A tiniest one then has shifts, too. */
  overtime?: number;
  /** Alternative routings, in about half of the scenarios. */
  routings?: boolean;
  /** In all of the scenarios, or in none. By default, buffers are in some with `targets`, and interest in some with `supplies`. */
  buffers?: boolean;
  interest?: boolean;
}

/** The terms that any scenario can have. */
const GIVEN = TERMS.filter((term) => term !== "overtimeCost" && term !== "interestLoss");

/** The latest completion in a tiniest scenario. */
export const TINIEST_HORIZON = 8;

/** Small valid scenarios that mix the model's rules at random. */
export function scenarios(mix: Mix): fc.Arbitrary<ScenarioInput> {
  return fc
    .noBias(fc.nat())
    .map((seed) => {
      const random = new Random(seed);
      const int = (min: number, max: number) => min + random.below(max - min + 1);
      const chance = (percent: number) => int(1, 100) <= percent;
      const pick = <T>(items: readonly T[]) => items[int(0, items.length - 1)];
      const maybe = <T>(percent: number, make: () => T) => (chance(percent) ? make() : undefined);
      const list = <T>(count: number, make: (at: number) => T) => Array.from({ length: count }, (_, at) => make(at));
      const time = (most: number) => (mix.tiniest ? int(0, Math.ceil(most / 12)) : int(0, 2 * most) / 2);
      const family = () => pick(["steel", "alu", "brass"]);
      const target = <T>(percent: number, make: () => T) => (mix.targets ? maybe(percent, make) : undefined);

      const machines = list(mix.tiniest ? 2 : int(2, 4), (at) => {
        const kind = pick(["single", "single", "single", "shared", "batch"] as const);
        const blocked = maybe(30, () =>
          list(int(1, 2), () => time(80)).map((from) => ({ from, to: from + 1 + time(15) })),
        );
        return {
          id: `M${at + 1}`,
          kind,
          blocked,
          calendar: mix.approximate ? maybe(30, () => pick(["short", "long"])) : undefined,
          capacity: maybe(kind === "single" ? 10 : 60, () => (mix.tiniest ? int(1, 3) : int(8, 24))),
          minBusy: target(5, () => time(20)),
          maxBusy: target(8, () => time(20) + (mix.tiniest ? 2 : 40)),
          ...(kind === "single"
            ? {
                changeovers: list(int(0, 3), () => ({
                  from: family(),
                  to: family(),
                  time: maybe(80, () => time(20)),
                  cost: maybe(50, () => int(0, 9)),
                })),
                setupCostPerTime: maybe(20, () => 1),
              }
            : {
                forbidden: maybe(30, () => [
                  pick([
                    ["steel", "alu"],
                    ["alu", "brass"],
                    ["steel", "alu", "brass"],
                  ]),
                ]),
              }),
        };
      });
      const machine = () => pick(machines).id;

      const product = (id: string, size: number, maySplit: boolean): Product => {
        const divisible = !mix.tiniest && chance(20);
        const steps: Product["steps"] = list(size, (at) => ({
          id: `s${at + 1}`,
          machines: Object.fromEntries(
            list(int(1, 2), () => [
              chance(15) ? "shop" : machine(),
              {
                timePerUnit: maybe(60, () => time(3)),
                timePerLot: maybe(70, () => time(20)),
                setup: maybe(60, () => time(10)),
                setupCost: maybe(30, () => int(1, 9)),
                maxTime: maybe(30, () => time(36)),
              },
            ]),
          ),
          inputs: [],
          lots: maySplit
            ? maybe(40, () => ({
                min: chance(10) ? 2 : 1,
                max: mix.tiniest ? 2 : int(2, 3),
                perMachine: int(1, 2),
                minQuantity: mix.tiniest ? 1 : int(1, 2),
              }))
            : undefined,
          divisible: divisible && chance(80),
          pausable: maybe(20, () => chance(50)),
          family: maybe(60, family),
          holdingCost: maybe(30, () => int(1, 4) / 10),
          conditions: maybe(30, () => ({
            heat: pick<[number, number]>([
              [0, 5],
              [4, 9],
              [8, 12],
            ]),
          })),
        }));
        steps.slice(0, -1).forEach((step, at) => {
          for (const consumer of new Set(list(chance(20) ? 2 : 1, () => steps[int(at + 1, size - 1)]))) {
            const transferLots = mix.approximate ? maybe(30, () => int(2, 4)) : undefined;
            consumer.inputs?.push({ step: step.id, ratio: mix.tiniest ? 1 : pick([1, 1, 1, 2]), transferLots });
          }
        });
        const lags = target(35, () => {
          const to = pick(steps);
          const input = to.inputs?.[0];
          const range = chance(50) ? { min: time(15) - time(6) } : { max: time(40) + (mix.tiniest ? 0 : 10) };
          const type = pick(["start-start", "start-end", "end-start", "end-end"] as const);
          if (input && chance(60))
            return [{ from: input.step, to: to.id, type, ...range, toMachine: maybe(20, machine) }];
          return [{ from: pick(steps).id, to: to.id, type, level: "step" as const, ...range }];
        });
        return { id, steps, lags };
      };

      // A tiniest scenario has three lots or four: steps of one lot, or fewer steps that may split in two.
      const shape = mix.tiniest ? pick([[2, 1], [1, 1, 1], [3], [2], [1, 1]]) : list(int(1, 3), () => int(1, 4));
      const maySplit = !mix.tiniest || shape.reduce((a, b) => a + b) === 2;
      const products = shape.map((size, at) => product(`P${at + 1}`, size, maySplit));
      const ordered = mix.tiniest ? products : list(int(1, mix.arrivals ? 7 : 4), () => pick(products));
      const data: ScenarioInput = {
        format: "shoptwin/scenario@1",
        id: "random",
        ...(mix.approximate && {
          clock: { origin: "2027-03-27T00:00", timeZone: "Europe/Berlin" },
          calendars: [
            {
              id: "short",
              shifts: [
                ["00:10", "01:00"],
                ["01:20", "04:00"],
              ].map(([from, to]) => ({ days: ["sat", "sun", "tue"], from, to })),
            },
            { id: "long", shifts: [{ days: ["fri", "sat", "sun", "mon"], from: "01:30", to: "00:45" }] },
          ],
        }),
        workshops: [{ id: "shop", machines }],
        transport: {
          defaultTime: maybe(50, () => time(6)),
          routes: list(int(0, 2), () => ({
            from: machine(),
            to: machine(),
            time: maybe(60, () => time(12)),
            costPerTrip: maybe(50, () => int(1, 9)),
            costPerUnit: maybe(30, () => 1),
            ...maybe(25, () => pick([{ maxQuantity: 0 }, { maxQuantity: mix.tiniest ? 1 : 4 }, { minQuantity: 2 }])),
          })),
        },
        products,
        orders: ordered.map(({ id }, at) => ({
          id: `O${at + 1}`,
          product: id,
          quantity: mix.tiniest ? int(1, 2) : int(2, 6),
          arrival: mix.arrivals ? maybe(70, () => time(120)) : undefined,
          release: maybe(30, () => time(30)),
          due: maybe(80, () => time(100)),
          deadline: mix.tiniest ? int(TINIEST_HORIZON - 2, TINIEST_HORIZON) : target(15, () => 40 + time(100)),
          weight: int(1, 3),
          lateCostPerTime: int(0, 3),
          earlyCostPerTime: int(0, 2),
          lateFee: pick([0, 20]),
          earlyFee: pick([0, 0, 7]),
        })),
        objective: Object.fromEntries(list(int(1, 3), () => [pick(GIVEN), pick([1, 1, 0.5, 3])])),
        limits: target(15, () => ({ [pick(GIVEN)]: mix.tiniest ? int(0, 12) : int(20, 200) })),
      };
      if (mix.living && chance(85)) enliven();
      // It draws from a stream of its own, so that the scenarios without alternatives do not depend on it.
      if (mix.routings && new Random(seed, "routings").chance(0.5)) reroute();
      if (mix.supplies && chance(85)) supply();
      if (mix.overtime && chance(mix.overtime)) offerOvertime();
      if ((mix.buffers ?? mix.targets) && (mix.buffers || chance(40))) addBuffers(data, random, mix.tiniest);
      if (mix.interest ?? chance(mix.supplies ? 20 : 0)) addInterest(data, random);
      return JSON.parse(JSON.stringify(data)) as ScenarioInput;

      function offerOvertime() {
        const workers = [
          ...data.workshops[0].machines,
          ...(data.resources ?? []).filter(({ kind }) => kind !== "tool"),
        ];
        if (mix.tiniest) {
          data.clock = { unit: "hour", origin: "2027-03-01T00:00" };
          const shifts = [
            ["00:00", `0${int(1, 3)}:00`],
            [`0${int(4, 6)}:00`, "12:00"],
          ];
          data.calendars = [{ id: "short", shifts: shifts.map(([from, to]) => ({ days: ["mon"], from, to })) }];
        }
        for (const own of workers) own.calendar ??= maybe(50, () => "short");
        const names = ["shop", ...workers.filter(({ calendar }) => calendar).map(({ id }) => id)];
        data.overtime = list(int(1, mix.tiniest ? 2 : 4), (at) => {
          const from = mix.tiniest ? int(1, 4) : pick([0, 60, 60, 240, time(300)]);
          return {
            id: `extra-${at + 1}`,
            for: list(int(1, 2), () => pick(names)),
            from,
            to: from + (mix.tiniest ? int(1, 3) : pick([20, 1 + time(60), 300])),
            cost: int(0, mix.tiniest ? 3 : 40),
            agreed: maybe(10, () => true),
          };
        });
        if (chance(70)) data.objective = { ...data.objective, overtimeCost: pick([1, 0.5]) };
        if (mix.targets && chance(20)) data.limits = { ...data.limits, overtimeCost: int(0, mix.tiniest ? 3 : 40) };
      }

      function reroute() {
        for (const own of products.filter((_, at) => at === 0 || chance(mix.tiniest ? 30 : 60))) {
          own.alternatives = list(mix.tiniest ? 1 : int(1, 2), (at) => {
            const made = product(`R${at + 1}`, int(1, mix.tiniest ? own.steps.length : 4), maySplit);
            // Some steps have the same ids as those of the main routing, and some do not.
            return chance(50) ? made : JSON.parse(JSON.stringify(made).replace(/"s([2-9])"/g, '"t$1"'));
          });
        }
        for (const order of data.orders ?? []) {
          const { alternatives } = (!order.steps && products.find(({ id }) => id === order.product)) || {};
          if (!alternatives || !chance(25)) continue;
          const { id, steps } = pick(alternatives);
          order.routing = chance(30) ? "main" : id;
          if (order.routing === id) order.progress &&= [{ step: pick(steps).id, good: int(0, order.quantity) }];
        }
      }

      function supply() {
        const away = (count: number) =>
          maybe(30, () =>
            list(int(1, 2), () => time(60)).map((from) => ({
              from,
              to: from + 1 + time(24),
              count: maybe(50, () => int(1, count)),
            })),
          );
        const crews = list(mix.tiniest ? int(1, 2) : int(1, 4), (at) => {
          const count = pick([1, 1, 1, 2, 3]);
          const calendar = mix.approximate ? maybe(35, () => pick(["short", "long", "long"])) : undefined;
          const skills = [...new Set(list(int(1, 2), () => pick(["set", "run", "weld"])))];
          return { id: `C${at + 1}`, count, skills, calendar, absent: away(count) };
        });
        const tools = list(int(0, 2), (at) => ({
          id: `T${at + 1}`,
          kind: "tool" as const,
          count: pick([1, 1, 2]),
          absent: away(1),
        }));
        data.resources = [...crews, ...tools];
        const most = mix.tiniest ? 4 : 80;
        const materials = list(int(0, 2), (at) => ({
          id: `R${at + 1}`,
          stock: int(0, most),
          receipts: maybe(70, () =>
            list(int(1, 3), () => ({ at: time(mix.tiniest ? 48 : 150), quantity: int(1, most) })),
          ),
        }));
        data.materials = materials;
        const skills = [...crews.flatMap(({ skills }) => skills), pick(crews).id, ...tools.map(({ id }) => id)];
        const needs = (percent: number) =>
          maybe(percent, () =>
            list(chance(15) ? 2 : 1, () => ({
              resource: pick(skills),
              amount: pick([1, 1, 0.5, 0.5]),
              during: pick(["all", "all", "setup", "run"] as const),
            })),
          );
        const uses = (percent: number) =>
          maybe(materials.length > 0 ? percent : 0, () => [
            { material: pick(materials).id, ...pick([{ perUnit: 1 }, { perLot: int(1, most / 4 + 1) }]) },
          ]);
        for (const own of data.workshops[0].machines) if (own.kind === "single") own.needs = needs(35);
        const alternatives = products.flatMap((own) => own.alternatives ?? []);
        const routings = [...products, ...alternatives, ...(data.orders ?? [])].flatMap(({ steps = [] }) => steps);
        for (const step of new Set(routings)) {
          Object.assign(step, { needs: needs(35), uses: uses(35) });
          for (const [place, mode] of Object.entries(step.machines)) {
            const extras = () => ({
              needs: needs(15),
              uses: uses(25),
              costPerUnit: maybe(25, () => int(1, 3)),
              costPerLot: maybe(25, () => int(1, 9)),
            });
            const other = maybe(30, () => ({
              timePerUnit: time(2),
              timePerLot: time(16),
              setup: time(10),
              ...extras(),
            }));
            step.machines[place] = other ? [{ ...mode, ...extras() }, other] : { ...mode, ...extras() };
          }
        }
      }

      function enliven() {
        for (const own of data.workshops[0].machines) {
          own.efficiency = maybe(15, () => (mix.tiniest ? 0.5 : pick([0.5, 0.8, 1.25])));
          for (const block of mix.approximate ? (own.blocked ?? []) : []) block.pauses = maybe(40, () => true);
        }
        for (const calendar of data.calendars ?? []) {
          const [shift] = calendar.shifts;
          if (chance(40)) shift.validFrom = "2027-03-28";
          if (chance(40)) calendar.shifts.push({ days: ["sat"], from: "00:30", to: "02:00", validTo: "2027-03-27" });
          calendar.extra = maybe(50, () =>
            list(int(1, 2), () => time(200)).map((from) => ({ from, to: from + 1 + time(90) })),
          );
        }
        const orders = data.orders ?? [];
        // Links follow one random order of the orders, so they form no circle.
        const turns = orders.map(() => random.next());
        orders.forEach((order, at) => {
          let routing = products.find(({ id }) => id === order.product)!;
          if (chance(25)) {
            if (!mix.tiniest) routing = product("own", int(1, 3), true);
            Object.assign(order, { steps: routing.steps, lags: routing.lags, product: maybe(50, () => order.product) });
          }
          const { steps } = routing;
          const lossy = maybe(mix.tiniest && order.quantity > 1 ? 0 : 30, () => pick(steps));
          // A spare lot of a step that is split may end after its order, and so after the last time that is tried.
          if (lossy && !(mix.tiniest && lossy.lots && lossy !== steps.at(-1)))
            lossy.yield = mix.tiniest ? 0.5 : pick([0.6, 0.8, 0.95]);
          const earlier = orders.filter((_, other) => turns[other] < turns[at]);
          order.after = maybe(earlier.length > 0 ? 50 : 0, () =>
            list(int(1, 2), () => ({ order: pick(earlier).id, step: maybe(40, () => pick(steps).id) })),
          );
          order.progress = maybe(40, () =>
            [...new Set(list(int(1, 2), () => pick(steps)))].map((step) => {
              const on = maybe(45, () => pick(Object.keys(step.machines)))?.replace("shop", machine());
              const good = maybe(70, () => int(0, order.quantity + (chance(20) ? 3 : 0)));
              return { step: step.id, good, machine: on, remaining: on ? maybe(50, () => time(20)) : undefined };
            }),
          );
          order.labels = maybe(20, () => ({ customer: "Acme" }));
        });
      }
    })
    .filter(({ workshops }) => workshops[0].machines.every(({ minBusy = 0, maxBusy = Infinity }) => minBusy <= maxBusy))
    .filter((data) => !mix.living || hasWholeDemands(data));
}

/** A yield or progress can leave a step of whole units with a fraction to make. */
function hasWholeDemands(data: ScenarioInput): boolean {
  try {
    return Boolean(buildShop(data));
  } catch (error) {
    if (/makes whole/.test((error as Error).message)) return false;
    throw error;
  }
}

/** Scenarios for a running plant: orders arrive over time, and each of them can be made. */
export const makeable = scenarios({ approximate: true, arrivals: true }).filter(isMakeable);

/** The same with work in progress, links between orders, alternative routings and the other keys of a living plant. */
export const living = scenarios({ approximate: true, arrivals: true, living: true, routings: true }).filter(isMakeable);

/** The same with crews, tools, modes, materials and offers of overtime. */
export const staffed = scenarios({
  approximate: true,
  arrivals: true,
  living: true,
  supplies: true,
  routings: true,
  overtime: 50,
}).filter(isMakeable);

function isMakeable(data: ScenarioInput): boolean {
  const shop = buildShop(data);
  return shop.orders.every((order) => !whyUnplannable(shop, order));
}

/** With three of each order and a weight on flow time, so that orders lose by waiting for one another. */
export function crowded(data: ScenarioInput): ScenarioInput {
  const copies = ["'", "''"].flatMap((mark) =>
    data.orders!.map(({ progress, ...order }) => ({ ...order, id: order.id + mark })),
  );
  return { ...data, orders: [...data.orders!, ...copies], objective: { flowTime: 1, ...data.objective } };
}
