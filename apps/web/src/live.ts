import type { Stamp, Updates } from "#twin/messages";
import type { LotView, PlanView, StateView } from "#twin/views";
import { useEffect, useState } from "react";
import { io } from "socket.io-client";

export interface Live {
  state: StateView;
  lots: LotView[];
  /** When, on the browser's clock, the plant's time was `state.time`. */
  heardAt: number;
}

function replaced<T extends { id: string }>(items: T[], ...fresh: T[]): T[] {
  return [...new Map([...items, ...fresh].map((item) => [item.id, item])).values()];
}

/** The first plant of the server, kept up to date from its stream. */
export function useLivePlant(): Live | undefined {
  const [live, setLive] = useState<Live>();
  useEffect(() => {
    const socket = io();
    const on = <Name extends keyof Updates>(
      name: Name,
      apply: (before: Live, body: Updates[Name]) => Partial<Live>,
    ): void => {
      socket.on(name as string, (body: Updates[Name] & Stamp) =>
        setLive((before) => {
          if (!before) return before;
          const after = { ...before, ...apply(before, body) };
          return { ...after, state: { ...after.state, time: body.time }, heardAt: performance.now() };
        }),
      );
    };
    const loadLots = async (plant: string): Promise<void> => {
      const { lots } = (await (await fetch(`api/plants/${encodeURIComponent(plant)}/plan`)).json()) as PlanView;
      setLive((before) => before && { ...before, lots });
    };
    socket.on("connect", async () => {
      const [plant] = (await (await fetch("api/plants")).json()) as { id: string }[];
      socket.emit("subscribe", { plant: plant.id });
    });
    socket.on("snapshot", (state: StateView) => {
      setLive({ state, lots: [], heardAt: performance.now() });
      void loadLots(state.id);
    });
    socket.on("plan", ({ plant }: Stamp) => void loadLots(plant));
    on("machine", ({ state }, machine) => ({ state: { ...state, machines: replaced(state.machines, machine) } }));
    on("clock", ({ state }, { speed }) => ({ state: { ...state, speed } }));
    on("lot", ({ lots }, lot) => ({ lots: replaced(lots, lot) }));
    return () => void socket.close();
  }, []);
  return live;
}

/** The plant's time, which runs on between messages. */
export function usePlantTime({ state, heardAt }: Live): number {
  const [now, setNow] = useState(() => performance.now());
  useEffect(() => {
    const timer = setInterval(() => setNow(performance.now()), 500);
    return () => clearInterval(timer);
  }, []);
  return (
    state.time +
    (Math.max(0, now - heardAt) / 1000) * (state.speed / { second: 1, minute: 60, hour: 3600 }[state.clock.unit])
  );
}
