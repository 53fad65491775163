import { Clock } from "#model/clock";
import type { ScheduleView } from "#twin/views/details";
import type { Message } from "#twin/views/messages";
import type { StateView } from "#twin/views/present";
import { io, type Socket } from "socket.io-client";
import { get, plantPath } from "../api/http";
import { listPlants } from "../api/plants";
import { currentToken } from "../api/token";
import { foldSchedule, foldState, outdatesSchedule } from "./fold";
import { withReplan, type Replan } from "./replans";

const MESSAGES: Message["name"][] = ["machine", "order", "lot", "transfer", "plan", "stage", "alert", "pin", "clock"];

/** Milliseconds. A fast plant sends far more messages than are worth drawing. */
const ANNOUNCE_EVERY = 100;
const RETRY_AFTER = 2000;
const RELOAD_AFTER = { least: 1000, most: 60_000 };
/** The server keeps only the latest closed orders, and a page that stays open should too. */
const ORDERS_PER_SNAPSHOT = 500;

export interface Live {
  connection: "connecting" | "live" | "lost";
  /** Why the server refused the subscription or the schedule. */
  problem?: string;
  state?: StateView;
  schedule?: ScheduleView;
  /** Those that this page has seen, the latest first. */
  replans: Replan[];
  /** Counts the snapshots. With each, the plant's data may be other than before. */
  edition: number;
  isRetired?: true;
}

/** A copy of one plant, kept up to date from the server's stream. */
export class PlantStream {
  private live: Live = { connection: "connecting", replans: [], edition: 0 };
  private announced = this.live;
  private readonly listeners = new Set<() => void>();
  private socket?: Socket;
  private anchor = { time: 0, at: 0 };
  private secondsPerUnit = 1;
  /** Until this instant the clock of a real floor stands, since its start is still ahead. */
  private standsUntil = 0;
  private ordersAtSnapshot = 0;
  /** While a schedule is on its way: the messages that it may not include. */
  private overtaking?: Message[];
  private reloadDue = 0;
  private announcing?: number;
  private retry?: number;

  constructor(readonly plant: string) {}

  readonly read = (): Live => this.announced;

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };

  /** The plant's time, which runs on between messages. */
  readonly now = (): number => {
    const { connection, state } = this.live;
    const speed = connection === "lost" ? 0 : (state?.speed ?? 0);
    const elapsed = Math.max(0, Date.now() - Math.max(this.anchor.at, this.standsUntil));
    return this.anchor.time + (elapsed / 1000) * (speed / this.secondsPerUnit);
  };

  /** Connects, and returns what disconnects. */
  open(): () => void {
    const socket = (this.socket = io({
      path: new URL("socket.io", document.baseURI).pathname,
      auth: (answer) => answer({ token: currentToken() }),
      transports: ["websocket", "polling"],
      tryAllTransports: true,
      reconnectionDelayMax: RETRY_AFTER,
      forceNew: true,
    }));

    const lose = (): void => {
      this.setTime(this.now());
      this.change({ connection: "lost" });
      // After a refusal socket.io gives up. Asking over HTTP brings up the token prompt if that is the cause.
      if (!socket.active)
        this.retry = window.setTimeout(() => void this.syncTime().then(() => this.socket?.connect()), RETRY_AFTER);
    };
    socket.on("connect", () => this.join(this.live.state?.seq));
    socket.on("disconnect", lose).on("connect_error", lose);
    socket.on("snapshot", (state: StateView) => this.restart(state));
    socket.on("revision", () => this.join());
    socket.on("retired", () => this.change({ isRetired: true }));
    for (const name of MESSAGES) socket.on(name, (body: unknown) => this.hear({ name, body } as Message));
    const timer = setInterval(() => void this.reloadIfDue(), RELOAD_AFTER.least);
    return () => {
      clearInterval(timer);
      clearTimeout(this.retry);
      this.socket = undefined;
      socket.off().close();
    };
  }

  private join(seq?: number): void {
    // One entry makes several messages, and the line may have dropped between them.
    const after = seq ? seq - 1 : undefined;
    this.socket?.emit("subscribe", { plant: this.plant, after }, ({ detail }: { detail?: string }) => {
      if (this.live.connection === "lost") this.setTime(this.anchor.time);
      this.change({ connection: "live", problem: detail });
      if (detail) this.retry = window.setTimeout(() => this.socket?.connected && this.join(), RETRY_AFTER);
      else if (after !== undefined) void this.syncTime();
    });
  }

  private restart(state: StateView): void {
    this.secondsPerUnit = new Clock(state.clock).secondsPerUnit;
    this.ordersAtSnapshot = state.orders.length;
    this.setTime(state.time);
    this.standsUntil = state.startsIn ? Date.now() + state.startsIn * this.secondsPerUnit * 1000 : 0;
    const { replans, edition } = this.live;
    this.change({
      state,
      replans: replans.filter(({ seq }) => seq <= state.seq),
      edition: edition + 1,
      isRetired: undefined,
    });
    this.reloadDue = 0;
    void this.reloadIfDue();
  }

  private hear(message: Message): void {
    const { state, schedule, replans } = this.live;
    if (!state) return;
    this.overtaking?.push(message);
    this.setTime(message.body.time);
    if (schedule && outdatesSchedule(state, schedule, message)) this.reloadDue = 0;
    const isNewPlan = message.name === "plan" && schedule && message.body.seq > state.seq;
    this.change({
      state: foldState(state, message),
      schedule: schedule && foldSchedule(schedule, message),
      ...(isNewPlan && { replans: withReplan(replans, message.body, state, schedule.lots) }),
    });
    if (state.orders.length > this.ordersAtSnapshot + ORDERS_PER_SNAPSHOT) {
      this.ordersAtSnapshot = Infinity;
      this.join();
    }
  }

  private async reloadIfDue(): Promise<void> {
    if (this.live.isRetired) return;
    if (this.overtaking || Date.now() < this.reloadDue || !this.live.state || !this.socket?.connected) return;
    const overtaking: Message[] = (this.overtaking = []);
    this.reloadDue = Date.now() + RELOAD_AFTER.most;
    try {
      const schedule = await get<ScheduleView>(plantPath(this.plant, "schedule"));
      this.change({ schedule: overtaking.reduce(foldSchedule, schedule), problem: undefined });
    } catch (error) {
      this.reloadDue = Date.now() + RETRY_AFTER;
      if (!this.live.schedule) this.change({ problem: (error as Error).message });
    } finally {
      this.overtaking = undefined;
    }
  }

  /** Missed messages say what happened, but not what time it is now. */
  private async syncTime(): Promise<void> {
    const plant = (await listPlants().catch(() => [])).find(({ id }) => id === this.plant);
    if (!plant || plant.seq < (this.live.state?.seq ?? 0)) return;
    this.setTime(plant.time);
    this.change({});
  }

  private setTime(time: number): void {
    this.anchor = { time, at: Date.now() };
  }

  private change(changes: Partial<Live>): void {
    const isFirst = !this.announced.schedule && changes.schedule;
    this.live = { ...this.live, ...changes };
    if (isFirst) this.announce();
    else this.announcing ??= window.setTimeout(() => this.announce(), ANNOUNCE_EVERY);
  }

  private announce(): void {
    clearTimeout(this.announcing);
    this.announcing = undefined;
    this.announced = this.live;
    for (const listener of this.listeners) listener();
  }
}
