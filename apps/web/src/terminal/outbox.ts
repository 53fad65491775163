import type { Change } from "./jobs";

/** What an operator has said. */
export interface Draft {
  /** The event's type without its prefix, and its data without a date. */
  type: string;
  data: object;
  machine: string;
  /** "SO-7 turn: started" */
  text: string;
  /** What the screen shows until the twin has heard of it, and what it showed before. */
  after: Change;
  before: Change;
}

export interface Report extends Draft {
  /** The event's id. It never changes, so sending it twice does no harm. */
  id: string;
  turn: number;
  /** By the plant's clock. */
  at: number;
  /** One that is "leaving" may have arrived, though no answer has. */
  status: "waiting" | "leaving" | "sent" | "refused";
  /** Why it was refused. */
  reason?: string;
  /** Once it is sent: the plant's views include it from this entry of the log on. */
  seq?: number;
  /** The report that it takes back. */
  undoes?: string;
}

/** The way to the twin. Both calls throw an error with the answer's `status`, or with none if there was no answer. */
export interface Line {
  /** The plant's time and its latest entry, and by how much `now` was ahead of that time. */
  ask(): Promise<{ time: number; seq: number; ahead: number }>;
  post(event: object): Promise<void>;
  now(): number;
}

export interface Contents {
  /** The oldest first. */
  reports: Report[];
  /** What keeps the reports from leaving. */
  obstacle?: "network" | "token";
}

type Shelf = Pick<Storage, "length" | "key" | "getItem" | "setItem" | "removeItem">;

const SOURCE = "terminal";
/** Sent reports are kept so that they can be undone. */
const SENT_KEPT = 60;
/** The answers that are about the report, or its plant. Waiting would not help. */
const REFUSALS = [400, 404, 409, 413, 422];
/** A report on which the server fails this often must not hold up the others. */
const MOST_FAULTS = 3;
/** Clock units. It keeps two reports from having the same date. */
const INSTANT = 1e-7;

export function isUnsent({ status }: Report): boolean {
  return status === "waiting" || status === "leaving";
}

/** crypto.randomUUID exists only on https and localhost. */
export function randomId(): string {
  return [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(36).padStart(7, "0")).join("");
}

/**
 * A plant's reports from this browser. Each is stored before it is shown or sent, under a key of its own, so that tabs
 * cannot overwrite each other's. Tabs need no lock: each sends the oldest first, and the twin ignores repeats.
 */
export class Outbox {
  private readonly prefix: string;
  private readonly listeners = new Set<() => void>();
  private readonly faults = new Map<string, number>();
  private contents: Contents;
  private sending?: Promise<void>;

  constructor(
    plant: string,
    private readonly shelf: Shelf,
    private readonly line: Line,
  ) {
    this.prefix = `shoptwin.report/${encodeURIComponent(plant)}/`;
    this.contents = { reports: this.all() };
  }

  readonly read = (): Contents => this.contents;

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };

  /** Reads the storage again, which another tab may have changed. */
  readonly reload = (): void => {
    this.contents = { ...this.contents, reports: this.all() };
    for (const listener of this.listeners) listener();
  };

  /** Throws if the browser cannot store it. */
  add(draft: Draft & Pick<Report, "undoes">): void {
    const all = this.all();
    const earlier = all.at(-1)?.at ?? -Infinity;
    const at = Math.max(this.line.now(), earlier + INSTANT);
    this.put({ ...draft, id: randomId(), turn: (all.at(-1)?.turn ?? 0) + 1, at, status: "waiting" });
    this.reload();
  }

  undo(id: string): void {
    const report = this.get(id);
    if (!report || this.all().some(({ undoes }) => undoes === id)) return;
    if (report.status === "waiting" || report.status === "refused") return this.discard(id);
    const { machine, text, before: after, after: before } = report;
    const data = { source: SOURCE, id };
    this.add({ type: "event.retracted", data, machine, text: `Undo of ${text}`, after, before, undoes: id });
  }

  discard(id: string): void {
    this.shelf.removeItem(this.prefix + id);
    this.reload();
  }

  /** Gives a refused report another try, with the date that it had. */
  retry(id: string): void {
    this.faults.delete(id);
    this.update(id, { status: "waiting", reason: undefined });
  }

  /** Sends all that waits, until something is in the way. It never throws. */
  send(): Promise<void> {
    return (this.sending ??= this.sendAll()
      .then(
        () => undefined,
        ({ status }: { status?: number }) => (status === 401 || status === 403 ? "token" : "network"),
      )
      .then((obstacle) => {
        this.sending = undefined;
        this.contents = { ...this.contents, obstacle };
        this.reload();
      }));
  }

  private async sendAll(): Promise<void> {
    for (;;) {
      const sent = this.all().filter(({ status }) => status === "sent");
      // Asking first means that no report leaves into a dead line, from where it could not simply be dropped.
      const { time, seq, ahead } = await this.line.ask();
      for (const own of sent) {
        if (own.seq === undefined) this.update(own.id, { seq });
        // A shorter log is that of a new plant under the same id.
        else if (own.seq > seq) this.discard(own.id);
      }
      this.redate(time, ahead);
      const unsent = this.all().filter(isUnsent);
      if (unsent.length === 0) return this.prune();
      for (const { id } of unsent) await this.sendOne(id);
    }
  }

  private async sendOne(id: string): Promise<void> {
    const report = this.get(id);
    if (!report || !isUnsent(report)) return;
    this.update(id, { status: "leaving" });
    const { type, data, at } = report;
    try {
      await this.line.post({ specversion: "1.0", id, source: SOURCE, type: `shoptwin.${type}`, data: { ...data, at } });
      this.update(id, { status: "sent" });
    } catch (error) {
      const { status = 0, message } = error as Error & { status?: number };
      if (status === 500) this.faults.set(id, (this.faults.get(id) ?? 0) + 1);
      if (!REFUSALS.includes(status) && (this.faults.get(id) ?? 0) < MOST_FAULTS) throw error;
      const undoing = this.all().find(({ undoes }) => undoes === id);
      if (undoing) for (const own of [id, undoing.id]) this.discard(own);
      else this.update(id, { status: "refused", reason: message });
    }
  }

  /** A report from the future means that the device's clock was put forward while the plant's could not be asked. */
  private redate(time: number, ahead: number): void {
    let earlier = -Infinity;
    for (const { id, at } of this.all().filter(isUnsent)) {
      const mended = at > time ? Math.min(time, Math.max(earlier, at - Math.max(0, ahead))) : at;
      if (mended !== at) this.update(id, { at: mended });
      earlier = mended;
    }
  }

  private prune(): void {
    const sent = this.all().filter(({ status }) => status === "sent");
    for (const { id } of sent.slice(0, -SENT_KEPT)) this.shelf.removeItem(this.prefix + id);
  }

  private all(): Report[] {
    return Array.from({ length: this.shelf.length }, (_, index) => this.shelf.key(index) ?? "")
      .flatMap((key) => (key.startsWith(this.prefix) && this.get(key.slice(this.prefix.length))) || [])
      .sort((a, b) => a.turn - b.turn || a.at - b.at || (a.id < b.id ? -1 : 1));
  }

  private get(id: string): Report | undefined {
    return (JSON.parse(this.shelf.getItem(this.prefix + id) ?? "null") as Report | null) ?? undefined;
  }

  private put(report: Report): void {
    this.shelf.setItem(this.prefix + report.id, JSON.stringify(report));
  }

  private update(id: string, changes: Partial<Report>): void {
    const report = this.get(id);
    if (report) this.put({ ...report, ...changes });
    this.reload();
  }
}

/** The machine's latest report that still stands. */
export function lastStanding(reports: readonly Report[], machine: string): Report | undefined {
  const undone = new Set(reports.map(({ undoes }) => undoes));
  return reports.findLast(
    (own) => own.machine === machine && own.status !== "refused" && !own.undoes && !undone.has(own.id),
  );
}

/** The machine's reports that views as of this entry of the log may lack. */
export function notYetShown(reports: readonly Report[], machine: string, seq: number): Report[] {
  return reports.filter((own) => own.machine === machine && own.status !== "refused" && (own.seq ?? Infinity) > seq);
}
