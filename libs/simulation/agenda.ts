import { Heap } from "./heap.js";
import type { Report, Upcoming } from "./reports.js";

/** Among events at the same time: what frees machines and material goes before what uses them. */
const RANKS: Record<Report["type"], number> = {
  "lot.finished": 0,
  "machine.repaired": 1,
  "transfer.arrived": 2,
  "transfer.departed": 3,
  "transfer.called": 4,
  "machine.availability": 5,
  "machine.failed": 6,
  "lot.started": 7,
  "lot.setup": 7,
  "lot.waiting": 8,
  "lot.taken": 9,
};

export interface Appointment extends Upcoming {
  readonly subject: string;
  readonly rank: number;
  /** Breaks ties within a rank, before the subject does. */
  readonly turn: number;
  isCancelled: boolean;
}

/**
 * The event queue. Each subject has at most one appointment on each list. Ties are broken by what the events are and
 * never by when they were booked, so an agenda rebuilt from a stored state goes on exactly as the original would have.
 */
export class Agenda {
  private readonly heap = new Heap<Appointment>((a, b) => {
    if (a.time !== b.time) return a.time < b.time;
    if (a.rank !== b.rank) return a.rank < b.rank;
    return a.turn !== b.turn ? a.turn < b.turn : a.subject < b.subject;
  });

  get next(): Appointment | undefined {
    while (this.heap.first?.isCancelled) this.heap.pop();
    return this.heap.first;
  }

  /** Replaces the subject's appointment on a list. No reports stand for a machine's turn to take a lot. */
  book(list: Map<string, Appointment>, subject: string, upcoming: Upcoming | undefined, turn = 0): void {
    const former = list.get(subject);
    if (former) former.isCancelled = true;
    if (!upcoming || upcoming.time === Infinity) {
      if (former) list.delete(subject);
      return;
    }
    const { time, reports } = upcoming;
    const appointment = {
      time,
      reports,
      subject,
      rank: RANKS[reports[0]?.type ?? "lot.taken"],
      turn,
      isCancelled: false,
    };
    list.set(subject, appointment);
    this.heap.push(appointment);
  }
}
