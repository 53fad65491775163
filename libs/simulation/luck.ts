import type { Machine } from "#model/machine";
import { Random } from "#model/random";
import type { Scenario } from "#model/scenario";
import type { LinkedLot } from "./linked.js";
import type { FloorLot } from "./state.js";

/** The floor's random draws. Each is keyed by the seed and by what it is for, so variants of a run meet the same luck. */
export class Luck {
  /** Each machine's current lifetime, which is asked for at its every event. */
  private readonly lifetimes = new Map<string, { n: number; time: number }>();

  constructor(
    private readonly settings: Scenario["simulation"],
    /** Whether failures and repairs come from a record of what really happened, and not from chance. */
    readonly replaysFailures = false,
  ) {}

  /** How much longer than planned an order's step takes. */
  runFactor(linked: LinkedLot): number {
    const { seed, runTimeCv } = this.settings;
    if (runTimeCv <= 0) return 1;
    return (linked.runFactor ??= new Random(seed, "run", linked.lot.order, linked.lot.step).gamma(runTimeCv));
  }

  transitFactor(source: FloorLot, target: FloorLot, transfer: number): number {
    const { seed, transportCv } = this.settings;
    return transportCv > 0
      ? new Random(seed, "transit", source.order, source.step, target.step, transfer).gamma(transportCv)
      : 1;
  }

  /** The busy time that leads up to a machine's n-th failure. */
  lifetime({ id, failures }: Machine, n: number): number {
    if (!failures) return Infinity;
    let known = this.lifetimes.get(id);
    if (known?.n !== n)
      this.lifetimes.set(
        id,
        (known = { n, time: new Random(this.settings.seed, "failure", id, n).exponential(failures.mtbf) }),
      );
    return known.time;
  }

  repairTime({ id, failures }: Machine, n: number): number {
    return new Random(this.settings.seed, "repair", id, n).exponential(failures?.mttr ?? 0);
  }
}

/** Whether a floor runs the same whatever the seed. */
export function isCertain({ simulation, workshops }: Scenario): boolean {
  return (
    simulation.runTimeCv + simulation.transportCv === 0 &&
    workshops.every(({ machines }) => machines.every(({ failures }) => !failures))
  );
}
