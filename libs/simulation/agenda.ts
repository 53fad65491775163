/** A subject's one place on the agenda, which is booked again and again. Only the agenda uses its fields. */
export class Appointment {
  time = 0.5;
  rank = 0;
  turn = 0.5;
  what: unknown = undefined;
  /** Where it is in the agenda's heap; -1 while it is not booked. */
  position = -1;

  constructor(readonly subject: string) {}

  get isBooked(): boolean {
    return this.position >= 0;
  }
}

/**
 * The event queue. Ties in time are broken by rank, turn and subject, and never by when something was booked, so an
 * agenda rebuilt from a stored state goes on exactly as the original would have.
 */
export class Agenda<What> {
  /** A binary heap in which every appointment knows its position. */
  private readonly heap: Appointment[] = [];

  /** Infinity if nothing is booked. */
  get nextTime(): number {
    return this.heap.length > 0 ? this.heap[0].time : Infinity;
  }

  /** How many appointments are booked. */
  get size(): number {
    return this.heap.length;
  }

  /** Removes the first appointment, and says what it was for. */
  take(): What | undefined {
    if (this.heap.length === 0) return undefined;
    const first = this.heap[0];
    const what = first.what as What;
    this.cancel(first);
    return what;
  }

  /** Replaces whatever the appointment was booked for. */
  book(appointment: Appointment, what: What, time: number, rank: number, turn: number): void {
    appointment.what = what;
    appointment.time = time;
    appointment.rank = rank;
    appointment.turn = turn;
    this.settle(appointment, appointment.isBooked ? appointment.position : this.heap.push(appointment) - 1);
  }

  cancel(appointment: Appointment): void {
    const { position } = appointment;
    if (position < 0) return;
    appointment.position = -1;
    appointment.what = undefined;
    const last = this.heap.pop() as Appointment;
    if (last !== appointment) this.settle(last, position);
  }

  cancelAll(isVoid: (what: What) => boolean): void {
    for (const appointment of this.heap.filter(({ what }) => isVoid(what as What))) this.cancel(appointment);
  }

  /** Moves an appointment up or down from a position to where it belongs. */
  private settle(appointment: Appointment, from: number): void {
    const { heap } = this;
    let at = from;
    for (let parent = (at - 1) >> 1; at > 0 && isBefore(appointment, heap[parent]); parent = (at - 1) >> 1) {
      (heap[at] = heap[parent]).position = at;
      at = parent;
    }
    for (let child = at === from ? 2 * at + 1 : heap.length; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && isBefore(heap[child + 1], heap[child])) child++;
      if (!isBefore(heap[child], appointment)) break;
      (heap[at] = heap[child]).position = at;
      at = child;
    }
    (heap[at] = appointment).position = at;
  }
}

function isBefore(a: Appointment, b: Appointment): boolean {
  if (a.time !== b.time) return a.time < b.time;
  if (a.rank !== b.rank) return a.rank < b.rank;
  return a.turn !== b.turn ? a.turn < b.turn : a.subject < b.subject;
}
