import type { Scenario } from "#model/scenario";
import type { StateView } from "#twin/views";
import { sendEvent } from "../api/http";
import type { ChartLot } from "../gantt/chart";
import type { Scene } from "../plant/scene";
import { tell } from "../ui/toasts";

/** The machines that can run a lot's step. Whether it may go there is for the server to say. */
export function machinesFor(scenario: Scenario | undefined, state: StateView, lot: ChartLot): Set<string> | undefined {
  const product = state.orders.find(({ id }) => id === lot.order)?.product;
  const step = scenario?.products.find(({ id }) => id === product)?.steps.find(({ id }) => id === lot.step);
  const isNamed = (id: string): boolean => Object.hasOwn(step?.machines ?? {}, id);
  return (
    step && new Set(state.machines.filter(({ id, workshop }) => isNamed(id) || isNamed(workshop)).map(({ id }) => id))
  );
}

export async function pin(
  { state, time }: Scene,
  lot: string,
  machine: string,
  start: number | undefined,
): Promise<void> {
  await sendEvent(state.id, "lot.pinned", { lot, machine, start });
  tell(`Pinned ${lot} to ${machine}${start === undefined ? "" : ` at ${time.full(start)}`}.`);
}

export async function unpin({ state }: Scene, lot: string): Promise<void> {
  await sendEvent(state.id, "lot.unpinned", { lot });
  tell(`Unpinned ${lot}.`);
}
