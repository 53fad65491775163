import { cached, least, sum } from "#model/collections";
import { takenBy, type Material, type Use } from "#model/material";
import type { Order } from "#model/order";
import { hasSupplies, runTime, type Mode, type Step } from "#model/product";
import { NOISE } from "#model/tolerance";
import { CRUMB } from "#planner/capacity/stock";
import { Objective } from "#planner/objective";
import { takesLot } from "#planner/schedule/options";
import type { LinkedLot } from "../linked.js";
import { modeAt, type FloorLot, type Site } from "../state.js";
import { stockAt } from "../stock.js";
import { timeAfter, type Waiting } from "./priority.js";

/** However little a delay costs, a lot waits no more than so many times its length for a cheaper mode. */
const PATIENCE = 100;

/** Whether there is more to a step's lots than which machine is free. */
export function isDemanding({ modes }: Step): boolean {
  for (let at = 0; at < modes.length; at++) {
    const mode = modes[at];
    if (mode.index > 0 || hasSupplies(mode) || mode.costPerLot + mode.costPerUnit > 0) return true;
  }
  return false;
}

/** The ways in which an unassigned lot may be run. */
export function modesOpenTo({ bound, quantity }: FloorLot, suggested: Mode): Mode[] {
  const suits = (mode: Mode): boolean =>
    takesLot(mode, quantity) && (!bound || (mode.machine === suggested.machine && quantity >= mode.minQuantity));
  return suggested.step.modes.filter((mode) => (bound && mode === suggested) || suits(mode));
}

export function costOf({ costPerLot, costPerUnit }: Mode, quantity: number): number {
  return costPerLot + costPerUnit * quantity;
}

/** Keeps a rule from spending money or scarce material on speed that it does not need. */
export class Thrift {
  private readonly objective: Objective;
  /** What the lots that have not started need at least. */
  private readonly wanted = new Map<Material, number>();
  private isCounted = false;
  private readonly frugal = new WeakMap<FloorLot, Mode>();

  constructor(private readonly site: Site) {
    this.objective = new Objective(site.shop.scenario);
  }

  /** From when a lot that has waited `since` may take a mode: once its wait has cost as much as a cheaper one would save. */
  worthFrom({ lot, owner: { order } }: LinkedLot, mode: Mode, modes: readonly Mode[], since: number): number {
    const cheapest = least(modes, (own) => costOf(own, lot.quantity));
    const extra = (this.site.shop.scenario.objective.productionCost ?? 0) * (costOf(mode, lot.quantity) - cheapest);
    if (extra < NOISE) return since;
    const length = (own: Mode): number => own.setup + runTime(own, lot.quantity);
    const usual = least(modes, (own) => (costOf(own, lot.quantity) > cheapest ? Infinity : length(own)));
    const even = since + length(mode) - usual;
    const lateFrom = (order.due ?? Infinity) - usual - timeAfter(mode.step, order);
    return Math.min(
      even + extra / this.priceOfDelay(order, false),
      Math.max(even, lateFrom) + extra / this.priceOfDelay(order, true),
      (order.deadline ?? Infinity) - usual - timeAfter(mode.step, order),
      since + PATIENCE * Math.max(usual, length(mode)),
    );
  }

  /** The floor has changed. */
  forget(): void {
    this.isCounted = false;
  }

  /** Whether the modes of a load leave all other lots the materials of their most frugal modes. */
  affords(load: readonly Waiting[]): boolean {
    const leavesEnough = ({ material }: Use): boolean => {
      const extra = sum(
        load,
        ({ linked: { lot }, mode }) => useOf(material, mode, lot) - useOf(material, this.frugalMode(lot), lot),
      );
      return extra < NOISE || extra + this.wantedOf(material) < stockAt(this.site.state, material, Infinity) + CRUMB;
    };
    return load.every(({ mode }) => mode.uses.every(leavesEnough));
  }

  private priceOfDelay(order: Order, isLate: boolean): number {
    const { objective } = this;
    const { makespan = 0, maxTardiness = 0 } = this.site.shop.scenario.objective;
    const own = { ...order, due: isLate ? 0 : undefined };
    return objective.costAt(own, 2) - objective.costAt(own, 1) + makespan + (isLate ? maxTardiness : 0);
  }

  private wantedOf(material: Material): number {
    const { site, wanted } = this;
    if (!this.isCounted) {
      wanted.clear();
      for (const lot of site.state.lots.values()) {
        if (lot.phase === "running" || lot.phase === "finished") continue;
        for (const use of (lot.phase === "unassigned" ? this.frugalMode(lot) : modeAt(site, lot)).uses)
          wanted.set(use.material, (wanted.get(use.material) ?? 0) + takenBy(use, lot.quantity));
      }
      this.isCounted = true;
    }
    return wanted.get(material) ?? 0;
  }

  /** The mode that takes the least share of all that there will ever be. */
  private frugalMode(lot: FloorLot): Mode {
    return cached(this.frugal, lot, () => {
      const suggested = modeAt(this.site, lot);
      const share = ({ uses }: Mode): number =>
        sum(uses, (use) => takenBy(use, lot.quantity) / ((use.material.supplied.at(-1) ?? 0) + NOISE));
      return modesOpenTo(lot, suggested).sort((a, b) => share(a) - share(b))[0] ?? suggested;
    });
  }
}

function useOf(material: Material, { uses }: Mode, { quantity }: FloorLot): number {
  return sum(uses, (use) => (use.material === material ? takenBy(use, quantity) : 0));
}
