import type { Option } from "../capacity/bookings.js";
import type { Incumbent } from "../incumbent.js";
import { connect } from "../schedule/flows.js";

/** What a kernel has decided for a step that is one lot. */
interface WholeStep {
  readonly lot: number;
  readonly option: Option;
  /** Given where a lag may need the lot to start later than it could. */
  readonly wait?: number;
}

/** Has the engine time a plan in which each step is one lot, and offers the result. The steps take turns as listed. */
export function proposeWholeSteps(incumbent: Incumbent, steps: readonly WholeStep[]): void {
  const { timing } = incumbent;
  const { schedule } = timing;
  const { tasks } = schedule.network;
  for (const lot of tasks.keys()) schedule.remove(lot);
  for (const { lot, option } of steps) schedule.assign(lot, option, tasks[lot].open);
  for (const { inputs } of tasks) for (const edge of inputs) connect(schedule, edge);
  steps.forEach(({ lot, wait }, turn) => {
    if (wait !== undefined) schedule.setWait(lot, wait);
    schedule.link(lot, turn);
  });
  timing.settle();
  schedule.commit();
  incumbent.offer();
}
