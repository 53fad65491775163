import { expect } from "@jest/globals";
import { parseEvent } from "#model/events";
import { InputError } from "#model/input-error";
import { stateView } from "#twin/views/present";
import { folded, running } from "./plant.js";
import { fixtureData } from "./scenarios.js";
import type { Json } from "./server.js";

/** A shadow plant of the small shop in fixtures/live. Its clock shows `NOW`, so that reports can be dated back. */
export const NOW = 600;

export function shadowShop(orders: object[], parts: object = {}) {
  const data = { ...fixtureData("live/shop.json"), clock: { origin: "2027-03-01T00:00" }, ...parts, orders } as Json;
  let plant = running(data, { mode: "shadow", time: NOW }).runTo(NOW + 1e-9);
  let sent = 0;
  const self = {
    get plant() {
      return plant;
    },
    /** Sends an event a moment after the last, replans if that is due, and returns the event's id. */
    send(type: string, body: object, envelope: object = {}) {
      const id = String(++sent);
      const event = { specversion: "1.0", source: "case", id, type: `shoptwin.${type}`, data: body, ...envelope };
      plant.twin.advance(plant.twin.time + 1e-6);
      plant.twin.submit([parseEvent(event)], () => []);
      self.settle();
      return id;
    },
    settle() {
      plant.twin.advance(plant.twin.time);
      if (plant.state.news.length > 0) plant.replan();
    },
    skip: () => void sent++,
    restart() {
      expect(folded(plant.log).state).toEqual(plant.state);
      plant = running(data, { past: plant.log });
    },
    view: () => stateView(plant.twin.plant, plant.twin.time),
    order: (id: string) => self.view().orders.find((order) => order.id === id)!,
    machine: (id: string) => self.view().machines.find((machine) => machine.id === id)!,
    alerts: () => self.view().alerts.map(({ message }) => message),
  };
  return self;
}

const TIMES = new Set(["at", "start", "due", "deadline", "release", "from", "to", "completion"]);

/** Plays a case of fixtures/live, whose times are minutes from now. */
export function play(given: Json) {
  const { orders, shop, steps } = JSON.parse(JSON.stringify(given), (key, value) =>
    TIMES.has(key) && typeof value === "number" ? value + NOW : value,
  );
  const twin = shadowShop(orders, shop);
  for (const step of steps) {
    if (step.request) throw new Error("a case with requests needs a server");
    if (step.event) {
      const statuses: number[] = step.status ?? [202];
      let isTaken = true;
      try {
        twin.send(step.event, step.data);
      } catch (error) {
        if (!(error instanceof InputError) || !statuses.includes(400)) throw error;
        isTaken = false;
      }
      if (isTaken) expect(statuses).toContain(202);
      continue;
    }
    twin.skip();
    if (step.restart) {
      twin.restart();
      continue;
    }
    const near = (keys: Json) =>
      Object.fromEntries(
        Object.entries(keys).map(([key, value]) => [key, TIMES.has(key) ? expect.closeTo(value as number, 2) : value]),
      );
    for (const [id, keys] of Object.entries(step.expect.orders ?? {})) expect(twin.order(id)).toMatchObject(near(keys));
    for (const [id, keys] of Object.entries(step.expect.machines ?? {}))
      expect(twin.machine(id)).toMatchObject(near(keys));
    for (const word of step.expect.alerts ?? []) expect(twin.alerts().join()).toContain(word);
  }
  twin.restart();
}
