import { stateView } from "#twin/views/present";
import type { ResultOptions } from "../options.js";
import { counted, deliver, table } from "../output.js";
import { storedPlant, type StoredOptions } from "../stored-plant.js";

export async function run(options: ResultOptions & StoredOptions): Promise<void> {
  const { plant, time } = await storedPlant(options);
  const { clock } = plant.shop;
  const view = stateView(plant, time);
  const machines = view.machines.map((machine) => [
    machine.id,
    machine.state,
    clock.show(machine.since),
    machine.lots.map((lot) => lot.id).join(", "),
  ]);
  await deliver(options, view, [
    `${options.plant} at ${clock.show(view.time)}, after entry ${view.seq}: ${counted(view.kpis.workInProgress, "order")} open, ${view.kpis.ordersCompleted} completed`,
    ...table([["machine", "state", "since", "lots"], ...machines]),
    ...view.alerts.map(({ message }) => `Alert: ${message}`),
  ]);
}
