import type { Assignment } from "#model/plan";
import type { LotView, OrderView, StateView } from "#twin/views/present";
import { createContext, use } from "react";
import type { PlantTime } from "../time/plant-time";
import type { Job } from "./jobs";
import type { Draft, Report } from "./outbox";
import type { Counting, Post } from "./reports";

/** What the terminal is asking the operator. */
export type Question =
  | { about: "search"; text: string }
  | { about: "order"; order: string }
  | { about: "count"; job: Job; kind: Counting; field?: "scrap"; thenStart?: Job }
  | { about: "swap"; job: Job; thenStart: Job }
  | { about: "breakdown"; machine: string }
  | { about: "undo"; report: Report };

/** What all parts of a terminal share. */
export interface Station {
  state: StateView;
  /** Those of the open orders, on all machines. */
  lots: LotView[];
  staffing: readonly Assignment[];
  orders: ReadonlyMap<string, OrderView>;
  /** Its own machines, by id. */
  posts: ReadonlyMap<string, Post>;
  time: PlantTime;
  now(): number;
  isOffline: boolean;
  /** Whether the plant takes reports. */
  isShadow: boolean;
  /** Without a question, it closes the one that is open. */
  ask(question?: Question): void;
  report(draft: Draft): void;
  undo(report: Report): void;
}

export const StationContext = createContext<Station | undefined>(undefined);

export function useStation(): Station {
  const station = use(StationContext);
  if (!station) throw new Error("this view needs a terminal");
  return station;
}
