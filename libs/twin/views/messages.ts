import { lookUp } from "#model/collections";
import type { Pin } from "#planner/problem";
import type { FloorLot } from "#simulation/state";
import type { Entry, Freed, PlanChange, Refit, Restatement } from "../events.js";
import type { Plant } from "../plant.js";
import type { Alert, ClosedOrder, Stage } from "../state.js";
import { closedOrderView, lotView, machineView, orderView, pinView, transferView } from "./present.js";
import type { LotView, MachineView, OrderView, TransferView } from "./present.js";
import { describeAbsence } from "../supplies/absences.js";
import { describeCount } from "../supplies/counts.js";

/** What subscribers are told, by the name of the message. Each also carries the `plant`, `seq` and `time` of its entry. */
export interface Updates {
  machine: MachineView;
  /** With the planned lots that a change or cancellation took away. */
  order: OrderView & { freed?: Freed };
  lot: LotView;
  transfer: TransferView;
  /** The changes from the plan before, and each open order as it now stands. */
  plan: Omit<PlanChange, "lots" | "alerts" | "basis"> & { lots: LotView[]; orders: OrderView[] };
  /** The search has got further, and the plan stays as it is. */
  stage: { stage: Stage };
  alert: Alert & { active: boolean };
  pin: { lot: string; pin: Pin | null };
  clock: { speed: number };
  /** Master data, an absence or a stock has changed, and with it perhaps the list of machines. A new snapshot has it all. */
  revision: { changes: string[] };
  /** The plant's last message. */
  retired: object;
}

export interface Stamp {
  plant: string;
  seq: number;
  time: number;
}

export type Message = { [Name in keyof Updates]: { name: Name; body: Updates[Name] & Stamp } }[keyof Updates];

/** Turns each entry of a plant's log into the messages that keep a client's copy of the state up to date. */
export class Narrator {
  private alerts: Map<string, Alert>;
  /** The status that each open order was last announced with. */
  private readonly statuses: Map<string, OrderView["status"]>;
  /** Each pin, and each machine's lots, as they were last announced. */
  private readonly pins: Map<string, string>;
  private readonly loads: Map<string, string>;

  constructor(private readonly plant: Plant) {
    this.pins = new Map([...plant.state.pins].map(([lot, pin]) => [lot, pinText(pin)]));
    this.loads = new Map([...plant.state.machines.keys()].map((id) => [id, loadOf(plant, id)]));
    this.alerts = new Map(plant.state.alerts);
    this.statuses = new Map([...plant.state.orders].map(([id, own]) => [id, orderView(plant, own).status]));
  }

  /** Call it right after the entry has been folded in. */
  messagesOf(entry: Entry, closed: ClosedOrder | undefined): Message[] {
    const { plant } = this;
    const { state } = plant;
    const messages: Message[] = [];
    const say = <Name extends keyof Updates>(name: Name, body: Updates[Name]): void => {
      messages.push({ name, body: { ...body, plant: state.scenario.id, seq: entry.seq, time: entry.time } } as Message);
      if (name === "machine") this.loads.set((body as MachineView).id, loadOf(plant, (body as MachineView).id));
    };
    const announce = (id: string, always: boolean, freed?: Freed): void => {
      const view = closed ? closedOrderView(closed) : orderView(plant, lookUp(state.orders, id));
      if (always || view.status !== this.statuses.get(id)) say("order", { ...view, ...(freed && { freed }) });
      if (closed) this.statuses.delete(id);
      else this.statuses.set(id, view.status);
    };
    const restated = (id: string, { lots, freed }: Partial<Restatement>, past?: FloorLot[], machine?: string): void => {
      // The lots that are gone may have been in any machine.
      const left = [...this.loads].filter(([own, load]) => load !== loadOf(plant, own)).map(([own]) => own);
      for (const own of new Set([...(machine ? [machine] : []), ...(lots ?? []).map((lot) => lot.machine), ...left]))
        say("machine", machineView(plant, own));
      for (const lot of [...(lots ?? []), ...(past ?? [])]) say("lot", lotView(lot));
      announce(id, closed !== undefined || freed !== undefined, freed);
    };
    const refitted = ({ order, lots, freed, settled }: Refit, reason: string): void =>
      restated(order, { lots, freed: { lots: freed, reason } }, settled?.past);
    switch (entry.type) {
      case "plant.retired":
        say("retired", {});
        break;
      case "clock.set":
        say("clock", entry.data);
        break;
      case "plan.staged":
        say("stage", entry.data);
        break;
      case "order.created":
        announce(entry.data.id, true);
        break;
      case "plant.revised":
        if (entry.data.changes.length > 0) say("revision", { changes: entry.data.changes });
        for (const id of this.loads.keys()) if (!state.machines.has(id)) this.loads.delete(id);
        for (const id of entry.data.changes.length > 0 ? state.machines.keys() : [])
          say("machine", machineView(plant, id));
        for (const refit of entry.data.refits) refitted(refit, "the plant was revised");
        break;
      case "resource.absent":
      case "resource.returned":
        say("revision", { changes: [describeAbsence(plant.shop, entry.data, entry.type === "resource.returned")] });
        break;
      case "overtime.decided":
        if (entry.data.bought.length === 0) break;
        say("revision", { changes: entry.data.bought.map((id) => `overtime ${id} is bought`) });
        break;
      case "material.counted":
        say("revision", { changes: [describeCount(plant.shop, entry.data)] });
        break;
      case "order.changed":
        if (entry.data.refit) refitted(entry.data.refit, `order ${entry.data.id} changed`);
        if (entry.data.freed || !entry.data.refit) announce(entry.data.id, true, entry.data.freed);
        break;
      case "order.cancelled":
        announce(entry.data.id, true, entry.data.freed);
        break;
      case "plan.adopted": {
        const { alerts, basis, ranking, loosened, held, ...change } = entry.data;
        const orders = [...state.orders.values()].map((own) => orderView(plant, own));
        say("plan", { ...change, lots: change.lots.map(({ id }) => lotView(lookUp(state.lots, id))), orders });
        for (const { id, status } of orders) if (status !== this.statuses.get(id)) announce(id, true);
        break;
      }
      case "lot.setup":
      case "lot.started":
      case "lot.finished": {
        const { lot, machine, order } = entry.data;
        say("machine", machineView(plant, machine));
        say("lot", lotView(state.lots.get(lot) ?? (closed?.lots.find(({ id }) => id === lot) as FloorLot)));
        announce(order, false);
        break;
      }
      case "lot.reported":
        restated(entry.data.report.order, entry.data, entry.data.findings?.past, entry.data.report.machine);
        break;
      case "lots.restated":
        restated(entry.data.order, entry.data, entry.data.findings.past);
        break;
      case "order.closed":
        restated(entry.data.id, entry.data, entry.data.past);
        break;
      case "lot.pinned":
      case "lot.unpinned":
        // Even a pin that changes nothing is answered.
        this.pins.set(entry.data.lot, "");
        break;
      case "transfer.called":
      case "transfer.departed":
      case "transfer.arrived":
        say("transfer", transferView(plant, entry.data));
        break;
      case "machine.availability":
      case "machine.failed":
      case "machine.repaired":
      case "machine.blocked":
      case "machine.unblocked":
      case "outages.restated":
        say("machine", machineView(plant, entry.data.machine));
    }
    for (const lot of new Set([...this.pins.keys(), ...state.pins.keys()])) {
      const pin = state.pins.get(lot);
      if (this.pins.get(lot) !== pinText(pin)) say("pin", { lot, pin: pin ? pinView(pin) : null });
      if (pin) this.pins.set(lot, pinText(pin));
      else this.pins.delete(lot);
    }
    if (state.alerts.size + this.alerts.size === 0) return messages;
    for (const [id, alert] of this.alerts) if (!state.alerts.has(id)) say("alert", { ...alert, active: false });
    for (const [id, alert] of state.alerts)
      if (this.alerts.get(id)?.message !== alert.message) say("alert", { ...alert, active: true });
    this.alerts = new Map(state.alerts);
    return messages;
  }
}

function pinText(pin: Pin | undefined): string {
  return JSON.stringify(pin ? pinView(pin) : null);
}

function loadOf({ state }: Plant, machine: string): string {
  return state.machines.get(machine)?.active.join("\n") ?? "";
}
