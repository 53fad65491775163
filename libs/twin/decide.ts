import { hasBegun } from "#simulation/state";
import { freedByUnblocking } from "./revision/blocks.js";
import { ConflictError } from "./intake/conflict-error.js";
import type { PlantEvent } from "./events.js";
import type { Command } from "./commands.js";
import { allBut, decideChange } from "./orders/change.js";
import { closeShort } from "./orders/close-short.js";
import { pinFor } from "./pins/pin-for.js";
import type { Plant } from "./plant.js";
import { prepareRevision } from "./revision/prepare.js";
import { observe } from "./shadow/observe.js";

/** The event that carries out an admitted command now. An InputError if the commands before it have overtaken it. */
export function decide(plant: Plant, command: Command, now: number, dated = now): PlantEvent {
  const { type, data } = command;
  switch (type) {
    case "lot.reported":
      return { type, data: observe(plant, data, now) };
    case "lot.pinned":
      return { type, data: { lot: data.lot, ...pinFor(plant, data, []) } };
    case "machine.unblocked":
      return { type, data: { ...data, freed: freedByUnblocking(plant, data) } };
    case "plant.revised":
      return { type, data: prepareRevision(plant, data, now, []) };
    case "order.closed":
      return { type, data: closeShort(plant, data.id, now, dated) };
    case "order.changed": {
      const { id, ...changes } = data;
      return { type, data: decideChange(plant, id, changes, now) };
    }
    case "order.cancelled": {
      const own = plant.state.orders.get(data.id);
      if (!own) throw new ConflictError([], `the order "${data.id}" is not open`);
      return { type, data: { id: data.id, freed: allBut(plant, own, hasBegun, `order ${data.id} was cancelled`) } };
    }
    default:
      return command as Extract<Command, PlantEvent>;
  }
}
