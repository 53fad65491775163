import { TOLERANCE } from "#model/tolerance";
import type { OrderDetail } from "#twin/views/details";
import { get, plantPath, sendEvent } from "../api/http";
import type { ChartLot } from "../gantt/chart";
import { useOrderDetail } from "../orders/routing-of";
import type { Scene } from "../plant/scene";
import { tell } from "../ui/toasts";

/** An undo looks this often, and so many times, for the plan that has the lot back. */
const RETURN = { everyMs: 250, looks: 60 };

/** Where a lot is to be pinned. Without a start, the twin chooses one. */
export interface Place {
  lot: string;
  machine: string;
  start?: number;
}

/** The machines that can run the steps of an order, once that is known. Whether a lot may go there is for the server to say. */
export function useMachinesFor(order: string | undefined): (lot: ChartLot) => Set<string> | undefined {
  const data = useOrderDetail(order);
  return (lot) => {
    const step = lot.order === order ? data?.steps.find(({ id }) => id === lot.step) : undefined;
    return step && new Set(step.machines);
  };
}

export async function pin({ state, schedule, time }: Scene, place: Place): Promise<void> {
  const { lot, machine, start } = place;
  const [before, former] = [schedule.lots.find(({ id }) => id === lot), state.pins.find((own) => own.lot === lot)];
  await sendEvent(state.id, "lot.pinned", place);
  const undo = async (): Promise<void> => {
    if (former) await sendEvent(state.id, "lot.pinned", { lot, machine: former.machine, start: former.start });
    else if (before) await putBack(state.id, before);
    tell(`Put ${lot} back.`);
  };
  tell(`Pinned ${lot} to ${machine}${start === undefined ? "" : ` at ${time.full(start)}`}.`, undo);
}

/** A lot that is merely unpinned stays where it is, so it is pinned to its old place until a plan has it there. */
async function putBack(plant: string, { id: lot, order, machine, start }: ChartLot): Promise<void> {
  const isBack = (own: ChartLot): boolean =>
    own.id === lot && own.machine === machine && Math.abs(own.start - start) <= TOLERANCE;
  await sendEvent(plant, "lot.pinned", { lot, machine, start });
  for (let look = 0; look < RETURN.looks; look++) {
    await new Promise((resolve) => setTimeout(resolve, RETURN.everyMs));
    if ((await get<OrderDetail>(plantPath(plant, "orders", order))).lots.some(isBack))
      return sendEvent(plant, "lot.unpinned", { lot });
  }
  throw new Error(`${lot} is pinned to its old place, but no plan has it there yet.`);
}

export async function unpin({ state }: Scene, lot: string): Promise<void> {
  await sendEvent(state.id, "lot.unpinned", { lot });
  tell(`Unpinned ${lot}.`);
}
