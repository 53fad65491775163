import { sum } from "#model/collections";
import type { MachineStateName } from "#simulation/state";
import { overtimeSpent } from "../overtime/purchases.js";
import type { Plant } from "../plant.js";
import { bookedTimes } from "../shadow/books.js";
import type { Booked } from "../state.js";
import { crewKpis, type CrewKpis } from "../supplies/crew-time.js";

/** A share or mean is null while there is nothing to take it of. Times are clock units. */
export interface Kpis {
  ordersCompleted: number;
  ordersCancelled: number;
  /** Of the completed orders that have a due date. */
  onTimeShare: number | null;
  meanTardiness: number | null;
  meanFlowTime: number | null;
  /** Open orders: now, and averaged over time. */
  workInProgress: number;
  meanWorkInProgress: number | null;
  replans: number;
  /** The lots that a replan gives another machine, quantity or turn, and the share of planned lots that it does not. */
  lotsMovedPerReplan: number | null;
  planStability: number | null;
  /** The share of the next eight hours' lots that it does. */
  changedSoonShare: number | null;
  fleet: { vehicles: number; loadedShare: number | null; emptyShare: number | null } | null;
  machines: MachineKpis[];
  crews: CrewKpis[];
  /** Of the overtime that has begun. Only where there are offers. */
  overtimeCost?: number;
}

export interface MachineKpis {
  id: string;
  timeIn: Record<MachineStateName, number>;
  /** Setup and running over the planned busy time, which is all time but breaks and maintenance. */
  utilisation: number | null;
  /** ISO 22400: production time over planned busy time. */
  availability: number | null;
  /** Busy time over busy and down time. It tends to mtbf / (mtbf + mttr). */
  technicalAvailability: number | null;
  failures: number;
  /** Only once it has bookings. */
  booked?: Booked;
}

export function kpisOf(plant: Plant, time: number): Kpis {
  const { state } = plant;
  const booked = state.mode === "shadow" && state.books.isOpen ? bookedTimes(plant, time) : undefined;
  const { tally, vehicles, orders } = state;
  const ratio = (part: number, whole: number): number | null => (whole > 0 ? part / whole : null);
  const machines = [...state.machines.values()].map((machine): MachineKpis => {
    const timeIn = booked?.get(machine.id) ?? {
      ...machine.timeIn,
      [machine.state]: machine.timeIn[machine.state] + time - machine.since,
    };
    const sums = state.booked?.get(machine.id);
    const busy = timeIn.setup + timeIn.running;
    const planned = busy + timeIn.idle + timeIn.down;
    return {
      id: machine.id,
      timeIn,
      utilisation: ratio(busy, planned),
      availability: ratio(timeIn.running, planned),
      technicalAvailability: ratio(busy, busy + timeIn.down),
      failures: machine.failures,
      ...(sums && { booked: { ...sums } }),
    };
  });
  const elapsed = time - state.books.since;
  const fleetShare = (key: "loadedTime" | "emptyTime"): number | null =>
    ratio(
      sum(vehicles, (vehicle) => vehicle[key]),
      vehicles.length * elapsed,
    );
  return {
    ordersCompleted: tally.completed,
    ordersCancelled: tally.cancelled,
    onTimeShare: ratio(tally.onTime, tally.dated),
    meanTardiness: ratio(tally.tardiness, tally.dated),
    meanFlowTime: ratio(tally.flowTime, tally.completed),
    workInProgress: orders.size,
    meanWorkInProgress: ratio(tally.orderTime + orders.size * (time - state.time), elapsed),
    replans: tally.replans,
    lotsMovedPerReplan: ratio(tally.lotsMoved, tally.replans),
    planStability: ratio(Math.max(0, tally.lotsReplanned - tally.lotsMoved), tally.lotsReplanned),
    changedSoonShare: ratio(tally.lotsMovedSoon, tally.lotsSoon),
    fleet:
      vehicles.length > 0
        ? { vehicles: vehicles.length, loadedShare: fleetShare("loadedTime"), emptyShare: fleetShare("emptyTime") }
        : null,
    machines,
    crews: crewKpis(plant, time),
    ...((plant.shop.overtime.isOffered || state.lapsedOvertime) && { overtimeCost: overtimeSpent(plant, time) }),
  };
}
