import type { Flow, Lot } from "#model/plan";
import type { MachinePauses } from "#twin/views/details";
import type { LotView, MachineView } from "#twin/views/present";
import type { Move } from "../plant/replans";
import type { Presence } from "../resources/presence";

export type ChartLot = Lot & Partial<Pick<LotView, "phase" | "scrap" | "paused" | "assumed" | "startAssumed">>;
export type ChartMachine = Pick<MachineView, "id" | "workshop" | "kind"> & Partial<Pick<MachineView, "state">>;

/** Colours are places in the palette. */
export interface Colouring {
  legend: { name: string; colour: number }[];
  colourOf(lot: ChartLot): number;
}

/** What a Gantt chart shows. */
export interface Chart {
  workshops: { id: string; name: string }[];
  machines: ChartMachine[];
  lots: ChartLot[];
  pauses: MachinePauses[];
  /** With this, crews and tools have lanes below the machines. */
  presence?: Presence;
  /** Whether only those lanes are shown. */
  hidesMachines?: boolean;
  /** The workshops whose machines are not shown. */
  folded?: ReadonlySet<string>;
  /** Without it, each order has a colour. */
  colouring?: Colouring;
  now(): number;
  /** What the line at `now` is called, if not by its time. */
  nowLabel?: string;
  /** The length of the frozen zone. */
  frozen?: number;
  /** Lots by id. If `lit` is given, all others fade. */
  lit?: ReadonlySet<string>;
  pinned?: ReadonlySet<string>;
  moved?: ReadonlySet<string>;
  lateOrders?: ReadonlySet<string>;
  /** Drawn as arrows. */
  flows?: Flow[];
  /** Drawn as outlines where the lots were. */
  moves?: Move[];
  due?: number;
}

/** Where a dragged lot would go. */
export interface Drop {
  lot: ChartLot;
  machine: string;
  start: number;
  /** The machines that can run its step, if known. */
  allowed?: ReadonlySet<string>;
}
