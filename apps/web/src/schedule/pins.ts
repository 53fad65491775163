import { sendEvent } from "../api/http";
import type { ChartLot } from "../gantt/chart";
import { useOrderDetail } from "../orders/routing-of";
import type { Scene } from "../plant/scene";
import { tell } from "../ui/toasts";

/** The machines that can run the steps of an order, once that is known. Whether a lot may go there is for the server to say. */
export function useMachinesFor(order: string | undefined): (lot: ChartLot) => Set<string> | undefined {
  const data = useOrderDetail(order);
  return (lot) => {
    const step = lot.order === order ? data?.steps.find(({ id }) => id === lot.step) : undefined;
    return step && new Set(step.machines);
  };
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
