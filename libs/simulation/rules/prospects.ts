import { isIn } from "#model/machine";
import { releaseOf } from "#model/order";
import { runTime, type Mode } from "#model/product";
import { bindingLags } from "#model/work";
import type { Occupancy } from "#planner/capacity/occupancy";
import { startToEndAt, type Times } from "#planner/capacity/placement";
import type { LinkedLot } from "../linked.js";
import { modeAt, type Site } from "../state.js";
import { transitFrom } from "../transport.js";
import type { Waiting } from "./priority.js";

/** Says when waiting lots would run if a machine took them. */
export class Prospects {
  /** Of the load that was placed last: its times, and how long it takes to fetch its material. */
  readonly times: Times = { setupStart: 0.5, start: 0.5, end: 0.5 };
  fetchTime = 0.5;

  constructor(
    private readonly site: Site,
    private readonly occupancy: Occupancy,
  ) {}

  canEnd(load: readonly Waiting[], now: number): boolean {
    return this.place(load, now).end < this.site.shop.clock.end;
  }

  place(load: readonly Waiting[], now: number): Times {
    let earliest = now;
    let ready = 0;
    let length = 0;
    let fetchTime = 0;
    for (let at = 0; at < load.length; at++) {
      const { linked, mode, run } = load[at];
      earliest = Math.max(earliest, releaseOf(linked.owner.order));
      ready = Math.max(ready, this.afterLags(linked, mode));
      length = Math.max(length, run);
      for (let input = 0; input < linked.sources.length; input++) {
        if (linked.lot.inflows[input].transfers.length === 0)
          fetchTime = Math.max(fetchTime, transitFrom(this.site.shop, linked.sources[input], mode.machine));
      }
    }
    const { times } = this;
    const found = this.occupancy.earliest(load, length, earliest, Math.max(earliest, ready, now + fetchTime));
    times.setupStart = found.setupStart;
    times.start = found.start;
    times.end = found.end;
    this.fetchTime = fetchTime;
    return times;
  }

  /** When the least lags let a lot start. */
  afterLags(linked: LinkedLot, mode: Mode): number {
    return linked.product.lags.length === 0 ? 0 : this.afterAllLags(linked, mode);
  }

  private afterAllLags({ lot, owner: { order, lots }, product: { lags } }: LinkedLot, mode: Mode): number {
    let ready = 0;
    for (const lag of bindingLags(order, lags)) {
      if (lag.to !== mode.step || lag.min === -Infinity || !isIn(mode.machine, lag.toMachine)) continue;
      for (const other of lots) {
        if (other.step !== lag.from.id || other.phase !== "finished") continue;
        const isJoined =
          lot.inflows.some(({ from }) => from === other.id) && isIn(modeAt(this.site, other).machine, lag.fromMachine);
        if (lag.level === "flow" && !isJoined) continue;
        const time = other[lag.fromMoment] + lag.min;
        ready = Math.max(
          ready,
          lag.toMoment === "start" ? time : startToEndAt(mode, runTime(mode, lot.quantity), time),
        );
      }
    }
    return ready;
  }
}
