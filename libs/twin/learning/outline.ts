import type { Booking } from "#model/booking";
import { isWorking } from "#model/calendar";
import { Clock } from "#model/clock";
import { cached, groupBy, sum } from "#model/collections";
import { isSame, machinesOf, placesOf } from "#model/revision";
import {
  MAIN_ROUTING,
  modeSchema,
  type MachineSpec,
  type ProductSpec,
  type Scenario,
  type StepSpec,
} from "#model/scenario";
import type { Shop } from "#model/shop";
import { isWhole } from "#model/tolerance";
import { dayOnly } from "./day-only.js";
import type { Figure } from "./figures.js";
import { ENOUGH } from "./measured-times.js";
import { spansOf } from "./stints.js";
import type { Trace, Work } from "./traces.js";
import { usualRoutings, type UsualStep } from "./usual-routings.js";
import { shiftsOf } from "./working-hours.js";

/** A machine that has this much booked in each hour of its work holds several orders at once. */
const SEVERAL_AT_ONCE = 1.25;
/** Shifts are wrong if this share of the bookings begins outside them, or of their hours is never used. */
const OFF_SHIFT = 0.25;
/** A machine with less of its hours booked may just have had no work for the others. */
const BUSY = 0.5;

/** A scenario with the machines, hours and routings that the bookings show and it lacks. What is new has no times yet. */
export class Outline {
  readonly scenario: Scenario;
  readonly figures: Figure[] = [];
  readonly newProducts = new Set<string>();
  private readonly untimed = new Set<string>();
  private readonly clock: Clock;
  private readonly work: Work[];

  constructor(
    base: Scenario,
    private readonly shop: Shop | undefined,
    private readonly traces: readonly Trace[],
    private readonly bookings: readonly Booking[],
  ) {
    this.scenario = structuredClone(base);
    this.clock = shop?.clock ?? new Clock(base.clock);
    this.work = traces.flatMap(({ visits }) => [...visits.values()].flatMap((visit) => visit.bookings));
  }

  isNew(product: string, step: string, machine: string): boolean {
    return this.untimed.has([product, step, machine].join("\n"));
  }

  /** Each new machine joins the workshop of the step that it does most. */
  addMachines(): this {
    const { scenario } = this;
    const byMachine = groupBy(this.bookings, ({ machine }) => machine);
    const taken = new Set([
      ...placesOf(scenario),
      ...byMachine.keys(),
      ...(scenario.resources ?? []).map(({ id }) => id),
    ]);
    const known = placesOf(scenario);
    const workshops = new Map<string, Scenario["workshops"][number]>();
    const workOn = groupBy(this.work, ({ machine }) => machine);
    const fresh = [...byMachine]
      .filter(([id]) => !known.has(id))
      .sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }));
    const vague = dayOnly(this.bookings, this.clock);
    const timed = (own: readonly Booking[]): Booking[] => own.filter((one) => !vague.has(one) && one.kind !== "down");
    // A machine that is seldom used is taken to work when the others of its like do.
    const seldom = fresh.flatMap(([, own]) => (timed(own).length < ENOUGH.bookings ? timed(own) : []));
    for (const [id, own] of fresh) {
      const work = workOn.get(id) ?? [];
      const [name = "Other"] = commonest(work, ({ step }) => step);
      const machine: MachineSpec = { id, kind: holdsSeveral(work) ? "shared" : "single", setupCostPerTime: 0 };
      const home = cached(workshops, name, () => {
        let free = name.slice(0, 150);
        while (taken.has(free)) free += " shop";
        taken.add(free);
        return { id: free, machines: [] };
      });
      home.machines.push(machine);
      this.setHours(
        machine,
        [timed(own), seldom].find(({ length }) => length >= ENOUGH.bookings) ?? timed(this.bookings),
        timed(own).length,
      );
    }
    for (const machine of scenario.workshops.flatMap(({ machines }) => machines)) {
      const own = timed(byMachine.get(machine.id) ?? []);
      if (own.length >= ENOUGH.bookings && this.keepsOtherHours(machine, own)) this.setHours(machine, own, own.length);
    }
    scenario.workshops.push(...workshops.values());
    return this;
  }

  addRoutings(): this {
    const { scenario, shop } = this;
    const ownSteps = new Set(shop?.orders.flatMap(({ id, steps }) => (steps ? [id] : [])));
    const traces = this.traces.filter(({ id, routing }) => !ownSteps.has(id) && routing === MAIN_ROUTING);
    const byProduct = groupBy(traces, ({ product }) => product);
    const workOf = (product: string, step: string): Work[] =>
      (byProduct.get(product) ?? []).flatMap(({ visits }) => visits.get(step)?.bookings ?? []);
    for (const product of scenario.products)
      for (const step of product.steps) this.addChoices(product, step, workOf(product.id, step.id));
    const known = new Set(scenario.products.map(({ id }) => id));
    if (traces.every(({ product }) => known.has(product))) return this;
    const everywhere = groupBy(this.work, ({ step }) => step);
    for (const [id, usual] of usualRoutings(traces)) {
      if (known.has(id)) continue;
      const orders = byProduct.get(id) ?? [];
      const isDivisible = orders.some(
        ({ quantity, visits }) => !isWhole(quantity) || [...visits.values()].some(({ good }) => !isWhole(good)),
      );
      const steps = usual.map((step, at): StepSpec => {
        const own = workOf(id, step.id);
        const machines = own.length > 0 ? own : (everywhere.get(step.id) ?? []);
        const ids = commonest(machines, ({ machine }) => machine).slice(0, own.length > 0 ? undefined : 1);
        for (const machine of ids) this.untimed.add([id, step.id, machine].join("\n"));
        return {
          id: step.id,
          machines: Object.fromEntries(ids.map((machine) => [machine, modeSchema.parse({})])),
          ...inputsOf(usual, at),
          lots: { min: 1, perMachine: 1, minQuantity: 1 },
          divisible: isDivisible,
          pausable: true,
          size: 1,
          holdingCost: 0,
        };
      });
      scenario.products.push({ id, steps });
      this.newProducts.add(id);
      const bookings = sum(usual, (step) => workOf(id, step.id).length);
      this.figures.push({ figure: "steps", product: id, given: null, found: steps.length, bookings, isTaken: true });
    }
    return this;
  }

  /** Whether it works much outside its shifts, or is busy in a part of them and never uses the rest. */
  private keepsOtherHours({ id, calendar: name }: MachineSpec, own: readonly Booking[]): boolean {
    const { shop, clock, scenario } = this;
    const machine = shop?.machineById.get(id);
    if (!shop || !machine || !clock.hasOrigin) return false;
    // A time that was rounded may lie just before its shift.
    const isInShift = ({ start }: Booking): boolean =>
      [start, start + 60 / clock.secondsPerUnit].some((time) => isWorking(machine.calendar, time));
    if (own.filter(isInShift).length < (1 - OFF_SHIFT) * own.length) return true;
    const modes = [...shop.products.values()].flatMap(({ steps }) =>
      steps.flatMap(({ modesOn }) => modesOn.get(id) ?? []),
    );
    if (machine.kind !== "single" || modes.some(({ pausable }) => !pausable)) return false;
    const spans = spansOf(own);
    const busyHours = (7 * 24 * sum(spans, ({ from, to }) => to - from)) / (spans[spans.length - 1].to - spans[0].from);
    const hours = weeklyHours(shiftsOf(own, clock));
    const given = weeklyHours(scenario.calendars?.find((one) => one.id === name)?.shifts);
    return hours < (1 - OFF_SHIFT) * given && busyHours > BUSY * hours;
  }

  /** A step gets a machine that it does not list once the floor has used that for several orders. */
  private addChoices(product: ProductSpec, step: StepSpec, work: readonly Work[]): void {
    const listed = this.shop?.products.get(product.id)?.stepById.get(step.id)?.modesOn;
    for (const [machine, own] of groupBy(work, (one) => one.machine)) {
      if (listed?.has(machine) || Object.hasOwn(step.machines, machine)) continue;
      if (new Set(own.map(({ order }) => order)).size < ENOUGH.lots) continue;
      step.machines[machine] = modeSchema.parse({});
      this.untimed.add([product.id, step.id, machine].join("\n"));
    }
  }

  private setHours(machine: MachineSpec, evidence: readonly Booking[], bookings: number): void {
    const { scenario, clock } = this;
    if (!clock.hasOrigin) return;
    const calendars = scenario.calendars ?? [];
    const hoursOf = (id: string | undefined): number =>
      weeklyHours(scenario.calendars?.find((own) => own.id === id)?.shifts);
    const isKnown = machinesOf(scenario).some(({ id }) => id === machine.id);
    const given = isKnown ? hoursOf(machine.calendar) : null;
    const shifts = shiftsOf(evidence, clock);
    delete machine.calendar;
    if (shifts) {
      let calendar = calendars.find((own) => isSame(own, { id: own.id, shifts }));
      let number = 1;
      while (calendars.some(({ id }) => id === `hours ${number}`)) number++;
      if (!calendar) scenario.calendars = [...calendars, (calendar = { id: `hours ${number}`, shifts })];
      machine.calendar = calendar.id;
    }
    const found = hoursOf(machine.calendar);
    this.figures.push({ figure: "hoursPerWeek", machine: machine.id, given, found, bookings, isTaken: true });
  }
}

function weeklyHours(shifts: NonNullable<Scenario["calendars"]>[number]["shifts"] | undefined): number {
  const hourOf = (text: string): number => Number(text.split(":")[0]) + Number(text.split(":")[1]) / 60;
  if (!shifts) return 7 * 24;
  return sum(shifts, ({ days, from, to }) => days.length * ((hourOf(to) - hourOf(from) + 24) % 24 || 24));
}

/** Each step feeds the next of which it makes a whole number for one. */
function inputsOf(steps: readonly UsualStep[], at: number): Pick<StepSpec, "inputs"> {
  const inputs = steps
    .filter(({ units }, from) => steps.findIndex((next, to) => to > from && units % next.units === 0) === at)
    .map(({ id, units }) => ({ step: id, ratio: units / steps[at].units, transferLots: 1 }));
  return inputs.length > 0 ? { inputs } : {};
}

/** Two people who book the same work do not make it two orders. */
function holdsSeveral(work: readonly Work[]): boolean {
  const lengthOf = (own: readonly Work[]): number => sum(spansOf(own), ({ from, to }) => to - from);
  return sum(groupBy(work, ({ order }) => order).values(), lengthOf) > SEVERAL_AT_ONCE * lengthOf(work);
}

/** The keys, the commonest first. */
function commonest<T>(items: readonly T[], keyOf: (item: T) => string): string[] {
  return [...groupBy(items, keyOf)].sort(([, a], [, b]) => b.length - a.length).map(([key]) => key);
}
