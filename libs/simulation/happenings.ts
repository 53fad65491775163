import { lookUp } from "#model/collections";
import type { Times } from "#planner/capacity/placement";
import { linkedLot, type LinkedLot } from "./linked.js";
import type { Report, TransferRef } from "./reports.js";
import type { FloorMachine, FloorTransfer, Site } from "./state.js";

// A happening is a report with links in place of ids. The floor deals in these; only a log needs reports.

type ReportOf<Subject extends string> = Extract<Report, { type: `${Subject}.${string}` }>;

export interface LotHappening {
  readonly type: ReportOf<"lot">["type"];
  readonly time: number;
  readonly machine: FloorMachine;
  readonly subject: LinkedLot;
  /** The same for the next lot of its load. */
  also: LotHappening | undefined;
  /** When it is taken: its mode, and the times that are expected of it. When it is finished: its good units. */
  mode: number;
  times: Times | undefined;
  good: number;
}

export interface TransferHappening {
  readonly type: ReportOf<"transfer">["type"];
  readonly time: number;
  readonly source: LinkedLot;
  readonly target: LinkedLot;
  /** The transfer, and its place in its flow. */
  readonly transfer: FloorTransfer;
  readonly index: number;
  /** When it became ready to leave. Transfers queue for vehicles in this order. */
  readonly readyAt: number;
  /** The one that is called. */
  readonly vehicle: number;
}

export type MachineHappening = ReportOf<"machine"> & { readonly time: number; readonly machine: FloorMachine };

export type Happening = LotHappening | TransferHappening | MachineHappening;

export function ofLot(
  type: LotHappening["type"],
  time: number,
  machine: FloorMachine,
  subject: LinkedLot,
  also?: LotHappening,
): LotHappening {
  return { type, time, machine, subject, also, mode: 0, times: undefined, good: 0 };
}

export function ofMachine({ type, data }: ReportOf<"machine">, time: number, machine: FloorMachine): MachineHappening {
  return { type, time, machine, data } as MachineHappening;
}

export function reportOf(happening: Happening): Report {
  if ("data" in happening) return { type: happening.type, data: happening.data } as Report;
  if ("transfer" in happening) {
    const { type, source, target, index, vehicle } = happening;
    const data = { from: source.lot.id, to: target.lot.id, index };
    return type === "transfer.called" ? { type, data: { ...data, vehicle } } : { type, data };
  }
  const { type, machine, subject, mode, times = subject.lot, good } = happening;
  const { id, order, step, quantity } = subject.lot;
  const data = { lot: id, order, step, machine: machine.id };
  if (type === "lot.taken")
    return {
      type,
      data: Object.assign(
        data,
        { setupStart: times.setupStart, start: times.start, end: times.end },
        mode > 0 && { mode },
      ),
    };
  if (type !== "lot.finished") return { type, data };
  return { type, data: Object.assign(data, { good }, quantity > good ? { scrap: quantity - good } : {}) };
}

/** What a report that is made at the state's time speaks of. */
export function happeningOf(site: Site, report: Report): Happening {
  const { time, machines } = site.state;
  const { type, data } = report;
  if (type === "transfer.called" || type === "transfer.departed" || type === "transfer.arrived") {
    const [source, target] = [linkedLot(site, data.from), linkedLot(site, data.to)];
    const vehicle = type === "transfer.called" ? data.vehicle : -1;
    return { type, time, source, target, transfer: transferAt(site, data), index: data.index, readyAt: 0, vehicle };
  }
  const machine = lookUp(machines, data.machine);
  if (type === "machine.failed" || type === "machine.repaired" || type === "machine.availability")
    return ofMachine(report as ReportOf<"machine">, time, machine);
  const subject = linkedLot(site, data.lot);
  const happening = ofLot(type, time, machine, subject);
  if (type === "lot.finished") happening.good = data.good;
  if (type === "lot.taken") {
    happening.mode = data.mode ?? 0;
    happening.times = data;
    subject.sources = subject.lot.inflows.map(({ from }) => linkedLot(site, from));
  }
  return happening;
}

export function transferAt({ state }: Site, { from, to, index }: TransferRef): FloorTransfer {
  const inflow = lookUp(state.lots, to).inflows.find((own) => own.from === from);
  if (!inflow) throw new Error(`no flow joins ${from} to ${to}`);
  return inflow.transfers[index];
}
