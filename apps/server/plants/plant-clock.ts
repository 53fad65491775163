import type { Plant } from "#twin/plant";
import type { Twin } from "#twin/twin";
import { stateView, type StateView } from "#twin/views/present";
import { wallClock } from "#workers/limit";

/** A plant's time as the wall clock moves it. A simulated plant goes on from where it stood; a shadow follows the date. */
export class PlantClock {
  private anchor: { time: number; wall: number };

  constructor(
    private readonly plant: Plant,
    time: number,
  ) {
    this.anchor = { time, wall: wallClock() };
  }

  /** Clock units for each real second. */
  get rate(): number {
    return this.plant.state.speed / this.plant.shop.clock.secondsPerUnit;
  }

  now(): number {
    const { state, shop } = this.plant;
    if (state.mode === "shadow") return Math.max(state.time, shop.clock.timeOfInstant(wallClock() * 1000));
    return this.anchor.time + (wallClock() - this.anchor.wall) * this.rate;
  }

  /** Goes on from this time, at whatever the speed now is. */
  restartAt(time: number): void {
    this.anchor = { time, wall: wallClock() };
  }

  /** Real seconds until then; Infinity while the clock stands still. */
  secondsUntil(time: number): number {
    const ahead = time - this.now();
    return ahead <= 0 ? 0 : ahead / this.rate;
  }
}

/** The state as it is now, with how long a shadow still has to wait for its origin. */
export function liveView({ plant, time }: Twin): StateView {
  const ahead = plant.state.mode === "shadow" ? -plant.shop.clock.timeOfInstant(wallClock() * 1000) : 0;
  return { ...stateView(plant, time), ...(ahead > 0 && { startsIn: ahead }) };
}
