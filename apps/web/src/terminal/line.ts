import { Clock } from "#model/clock";
import type { StateView } from "#twin/views/present";
import { useEffect, useState } from "react";
import { plantPath, request } from "../api/http";
import { listPlants } from "../api/plants";
import { FloorClock } from "./floor-clock";
import { isUnsent, Outbox, type Line } from "./outbox";

/** Milliseconds. At the edge of a wireless network a request can hang for minutes. */
const PATIENCE = 10_000;
const RETRY_EVERY = 3000;
const SET_CLOCK_EVERY = 60_000;

function inTime<T>(answer: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error("the server does not answer")), PATIENCE);
    void answer.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

function lineTo({ id, clock: spec, time }: StateView): Line {
  const clock = new FloorClock(new Clock(spec).secondsPerUnit, time);
  return {
    now: () => clock.now(),
    async ask() {
      const plant = (await inTime(listPlants())).find((own) => own.id === id);
      // The plant is retired. Its reports leave all the same, to be refused in plain sight.
      if (!plant) return { time: Infinity, seq: 0, ahead: 0 };
      const ahead = clock.now() - plant.time;
      clock.set(plant.time);
      return { time: plant.time, seq: plant.seq, ahead };
    },
    async post(event) {
      const receipt = await inTime(request<{ accepted?: number }>("POST", plantPath(id, "events"), event));
      // A guest network's sign-in page says "OK" to everything.
      if (receipt.accepted === undefined) throw new Error("something else than the twin has answered");
    },
  };
}

/** The plant's outbox, which empties itself for as long as the component is shown. */
export function useOutbox(state: StateView): { outbox: Outbox; now(): number } {
  const [post] = useState(() => {
    const line = lineTo(state);
    return { outbox: new Outbox(state.id, localStorage, line), now: line.now };
  });
  useEffect(() => {
    const { outbox } = post;
    const send = (): void => void outbox.send();
    const retry = (): void => {
      const { reports, obstacle } = outbox.read();
      if (obstacle || reports.some(isUnsent)) send();
    };
    const timers = [setInterval(retry, RETRY_EVERY), setInterval(send, SET_CLOCK_EVERY)];
    const listening = new AbortController();
    const { signal } = listening;
    addEventListener("storage", outbox.reload, { signal });
    for (const name of ["online", "offline", "visibilitychange"]) addEventListener(name, send, { signal });
    return () => {
      timers.forEach(clearInterval);
      listening.abort();
    };
  }, [post]);
  return post;
}
