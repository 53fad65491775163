import type { Clock } from "#model/clock";
import { lookUp } from "#model/collections";
import { hasBuffer, type Mode } from "#model/product";
import { shown, TOLERANCE } from "#model/tolerance";
import { holdsOne } from "#planner/capacity/kinds";
import { unitsWaiting } from "#simulation/buffers";
import type { Happening, TransferHappening } from "#simulation/happenings";
import type { LinkedLot } from "#simulation/linked";
import { modeAt, type FloorTransfer } from "#simulation/state";
import type { Plant } from "./plant.js";
import type { Alert, PlantState } from "./state.js";

/** A lot that starts or ends further from its plan than half the frozen window is news, within these shares of `interval`. */
const DRIFT = { least: 1 / 200, most: { simulate: 1 / 12, shadow: 1 / 40 } };

/** People read a real floor's times, so it is followed to the minute for each so many lots that a replan has to move. */
const LOTS_PER_MINUTE_OF_DRIFT = 50;

/** Long enough to outlast a weekend. */
const NOTICE_DAYS = 3;
/** Two times that may each be off by the tolerance. */
const MOMENT = 2 * TOLERANCE;
const STANDSTILL = "the floor stands still, because ";
const NOT_FROM_PLAN = new Set<Alert["kind"]>([
  "overrun",
  "machine-down",
  "event-rejected",
  "doubtful",
  "unconfirmed",
  "routing",
]);

export function alertOf(kind: Alert["kind"], subject: string, message: string): Omit<Alert, "since"> {
  return { id: `${kind}:${subject}`, kind, subject, message };
}

export function raise(state: PlantState, kind: Alert["kind"], subject: string, message: string): void {
  const alert = alertOf(kind, subject, message);
  state.alerts.set(alert.id, { ...alert, since: state.time });
}

export function raiseDown({ shop, state }: Plant, machine: string, expectedUntil: number | undefined): void {
  const back = expectedUntil === undefined ? "" : `, and is expected back at ${shop.clock.show(expectedUntil)}`;
  raise(state, "machine-down", machine, `${machine} is down${back}`);
}

export function whySetAside({ alerts }: PlantState, order: string): string | undefined {
  return alerts.size === 0 ? undefined : alerts.get(`unplannable:${order}`)?.message;
}

export function whyReplansFail({ alerts, scenario }: PlantState): string | undefined {
  return alerts.get(`replan-failed:${scenario.id}`)?.message;
}

export function whyFloorStands({ alerts, scenario }: PlantState): string | undefined {
  return alerts.get(`standstill:${scenario.id}`)?.message.slice(STANDSTILL.length);
}

export function noteStandstill(state: PlantState, reason: string | null): void {
  if (reason === null) state.alerts.delete(`standstill:${state.scenario.id}`);
  else raise(state, "standstill", state.scenario.id, STANDSTILL + reason);
}

/** When an alert about something that happened at this time has been shown for long enough. */
export function noticeEnd({ secondsPerUnit }: Clock, time: number): number {
  return time + (NOTICE_DAYS * 86_400) / secondsPerUnit;
}

/** Raises an alert about something that is over. */
export function notify({ shop, state }: Plant, kind: Alert["kind"], subject: string, message: string): void {
  const alert = { ...alertOf(kind, subject, message), since: state.time, until: noticeEnd(shop.clock, state.time) };
  state.alerts.set(alert.id, alert);
}

/** Sets the alerts about an order's reports. */
export function replaceDoubts({ state }: Plant, order: string, alerts: readonly Omit<Alert, "since">[]): void {
  for (const id of [`doubtful:${order}`, `unconfirmed:${order}`]) {
    const alert = alerts.find((own) => own.id === id);
    if (alert) state.alerts.set(id, { ...alert, since: state.alerts.get(id)?.since ?? state.time });
    else state.alerts.delete(id);
  }
}

/** Notes a reason to replan. One that `upsets` also spoils any plan that is being made. */
export function tell(state: PlantState, reason: string, upsets: boolean, isDrift = false): void {
  if (state.policy === "rolling") state.news.push({ seq: state.seq, reason, isDrift });
  if (upsets) state.upsetSeq = state.seq;
}

/** Notes a reason to replan that may give lots their people, tools or stock, or take those away. */
export function tellOfSupplies(
  state: PlantState,
  reason: string,
  change: Pick<PlantState["news"][number], "losses" | "gains">,
): void {
  tell(state, reason, true);
  Object.assign(state.news.at(-1) ?? {}, change);
}

/** A reason to replan if a lot has started or ended this much later than expected. */
export function driftOf(
  { rolling, mode }: PlantState,
  lot: string,
  moment: "started" | "ended",
  drift: number,
  atMost = Infinity,
): string | undefined {
  const { frozen, interval } = rolling;
  const usual = Math.max(DRIFT.least * interval, Math.min(DRIFT.most[mode] * interval, frozen / 2));
  const isNews = Math.abs(drift) > Math.max(TOLERANCE, Math.min(usual, atMost));
  return isNews ? `lot ${lot} ${moment} ${drift > 0 ? "late" : "early"}` : undefined;
}

export function driftOnRealFloor({ shop, state }: Plant): number {
  return (60 / shop.clock.secondsPerUnit) * Math.max(1, state.lots.size / LOTS_PER_MINUTE_OF_DRIFT);
}

/** Whether what is about to be folded in is the floor's everyday luck: drift, or a failure by chance and its repair. */
export function isRoutine(happening: Happening): boolean {
  if (happening.type === "machine.failed") return happening.data.simulated === true;
  if (happening.type === "machine.repaired") return happening.machine.outage?.simulated === true;
  return happening.type.startsWith("lot.");
}

/** The alerts that each replan decides afresh. */
export function isFromPlan({ kind, until }: Alert): boolean {
  return until === undefined && !NOT_FROM_PLAN.has(kind);
}

/** Raises and clears the alerts for what is about to be folded in. Returns a reason to replan, if it is one. */
export function noticeTrouble(plant: Plant, happening: Happening): string | undefined {
  const { state } = plant;
  switch (happening.type) {
    case "machine.failed": {
      const { machine, expectedRepair } = happening.data;
      raiseDown(plant, machine, expectedRepair === undefined ? undefined : state.time + expectedRepair);
      return `${machine} failed`;
    }
    case "machine.repaired":
      state.alerts.delete(`machine-down:${happening.data.machine}`);
      return `${happening.data.machine} was repaired`;
    case "machine.availability": {
      const { machine, availability } = happening.data;
      const inside = happening.machine.active.map((id) => lookUp(state.lots, id));
      const late = inside.find(
        (lot) => availability === "maintenance" || (lot.phase === "running" && !modeAt(plant, lot).pausable),
      );
      const limit =
        availability === "maintenance" ? "into a blocked interval, which starts late" : "past the end of its shift";
      if (late && availability !== "working")
        raise(state, "overrun", machine, `lot ${late.id} runs on ${machine} ${limit}`);
      return undefined;
    }
    case "transfer.arrived":
      if (happening.source.mode.step.feedsBuffer) noticeArrival(plant, happening);
      return undefined;
    case "lot.started":
    case "lot.finished": {
      if (happening.type === "lot.started") noticeStart(plant, happening.subject);
      else if (state.alerts.size > 0) state.alerts.delete(`overfull:${happening.subject.lot.id}`);
      if (happening.type === "lot.finished" && state.alerts.size > 0)
        state.alerts.delete(`overrun:${happening.machine.id}`);
      if (state.policy !== "rolling") return undefined;
      const lot = happening.subject.lot;
      if (happening.type === "lot.started") return driftOf(state, lot.id, "started", state.time - lot.start);
      return driftOf(state, lot.id, "ended", state.time - lot.end);
    }
    default:
      return undefined;
  }
}

/** A real floor's report may have ended, or replaced, a lot whose buffer was overfull. */
export function clearOverfull({ alerts, lots }: PlantState): void {
  for (const { id, kind, subject } of alerts.values())
    if (kind === "overfull" && (lots.get(subject)?.phase ?? "finished") === "finished") alerts.delete(id);
}

/** Material that arrives just as its lot starts does not wait. So it counts only if the lot clearly cannot start yet. */
function noticeArrival(plant: Plant, { target, transfer }: TransferHappening): void {
  const { time, machines } = plant.state;
  const { lot, mode } = target;
  const isTaken = ({ machine }: Mode): boolean => {
    const { outage, active } = lookUp(machines, machine.id);
    return outage !== undefined || (holdsOne(machine) && active.some((id) => id !== lot.id));
  };
  const isHeldUp =
    lot.phase === "unassigned" ? mode.step.modes.every(isTaken) : lot.start > time + MOMENT || isTaken(mode);
  if (lot.phase === "running" || (lot.phase !== "finished" && isHeldUp))
    noticeOverfull(plant, target, (own) => own === transfer || own.phase === "arrived");
}

function noticeStart(plant: Plant, target: LinkedLot): void {
  const { time, alerts } = plant.state;
  if (target.mode.step.inputs.some(hasBuffer) && !alerts.has(`overfull:${target.lot.id}`))
    noticeOverfull(plant, target, ({ phase, arrive }) => phase === "arrived" && arrive < time - MOMENT);
}

function noticeOverfull(plant: Plant, target: LinkedLot, isThere: (transfer: FloorTransfer) => boolean): void {
  const { time } = plant.state;
  for (const input of target.mode.step.inputs) {
    const waiting = hasBuffer(input) ? unitsWaiting(plant.state, target, input, time + MOMENT, isThere) : 0;
    if (waiting <= input.buffer + TOLERANCE) continue;
    const found = `at ${plant.shop.clock.show(time)}, ${shown(waiting)} units of ${input.from.id} waited for lot ${target.lot.id}`;
    notify(plant, "overfull", target.lot.id, `${found}, whose buffer holds ${shown(input.buffer)}`);
  }
}
