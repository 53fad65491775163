import type { Lot } from "#model/plan";
import type { OrderDetail } from "#twin/views/details";
import { useQuery } from "@tanstack/react-query";
import { get, plantPath } from "../api/http";
import { entryFor } from "../data/machine-edits";
import { modeName } from "../data/modes";
import { useScene } from "../plant/scene";

/** An order with its steps, once it has been fetched. */
export function useOrderDetail(order: string | undefined): OrderDetail | undefined {
  const { state, source } = useScene();
  return useQuery({
    queryKey: [state.id, "steps", order, state.orders.find(({ id }) => id === order)?.routingId],
    queryFn: () => get<OrderDetail>(plantPath(state.id, "orders", order ?? "")),
    enabled: order !== undefined && source === "live",
  }).data;
}

/** What the lot's mode is called, if there is a choice or it has a name. */
export function useModeOf({ order, step, machine, mode = 0 }: Lot): string | undefined {
  const { state, schedule } = useScene();
  // A plant of machines alone is not asked for the order under every move of the pointer.
  const matters = state.resources.length > 0 || mode > 0 || schedule.lots.some((own) => own.mode);
  const isKnown = state.orders.some(({ id }) => id === order);
  const spec = useOrderDetail(matters && isKnown ? order : undefined)?.routing.find(({ id }) => id === step);
  const place = state.machines.find(({ id }) => id === machine);
  const entry = spec && place && entryFor(spec, place);
  return entry ? modeName(spec.machines[entry], mode) : mode > 0 ? `mode ${mode + 1}` : undefined;
}
