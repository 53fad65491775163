import type { IncomingEvent } from "#model/events";
import type { Path } from "#model/input-error";
import type { Method } from "#model/plan";
import { UnavailableError } from "#store/errors";
import { isStorable, keyText, type EventKey } from "#store/keys";
import { adoptProposal } from "#twin/adoption/adoption";
import type { Proposal } from "#twin/adoption/proposal";
import { keyOf } from "#twin/adoption/stage";
import { ConflictError } from "#twin/intake/conflict-error";
import { takeBookings, type BookingsTaken, type BookingUpload } from "#twin/learning/taking";
import { update, type Update, type Updated } from "#twin/revision/update";
import type { Follower } from "./follower.js";
import { gathering } from "./gathering.js";
import { errorOf, refusalOf, takeIn, type Outcome, type Receipt, type Refusal, type Submission } from "./intake.js";
import { PlantRunner, type RunnerDependencies } from "./plant-runner.js";
import { RetiredError } from "./retired-error.js";

/** Requests that share one commit. */
const GATHERED_AT_MOST = 200;

export interface ClockSetting {
  speed: number;
  time: number;
}

/** What only a plant's writer can do. Each is safe to repeat. */
export type Instruction =
  | { submissions: readonly Submission[] }
  | { speed: number }
  | { method: Method }
  | { retire: true }
  | { update: Update }
  | { bookings: BookingUpload }
  | { proposal: Proposal; key: string };
export type Answer = Outcome[] | ClockSetting | Updated | BookingsTaken | Adopted | Refusal;
/** `isKnown` if the plant has adopted it before. */
type Adopted = ReturnType<typeof adoptProposal> | { isKnown: true };
export type Forward = (plant: ServedPlant, instruction: Instruction) => Promise<Answer>;

/** A plant as any server offers it: changes are made here if this server is the writer, and passed on if not. */
export class ServedPlant extends PlantRunner {
  private readonly gather = gathering((all: Submission[]) => this.submitEach(all), GATHERED_AT_MOST);

  private constructor(
    id: string,
    follower: Follower,
    dependencies: RunnerDependencies,
    private readonly forward?: Forward,
  ) {
    super(id, follower, dependencies);
  }

  /** Without `forward` there are no other servers, and this one writes. */
  static async resume(id: string, dependencies: RunnerDependencies, forward?: Forward): Promise<ServedPlant> {
    const plant = new ServedPlant(id, await this.followerOf(dependencies), dependencies, forward);
    await plant.setWriter(!forward).catch(async (error: unknown) => {
      await plant.stop().catch(() => undefined);
      throw error;
    });
    return plant;
  }

  /** Stores all of the events or none. `pathOf` gives an event's place in the request. */
  async submit(events: readonly IncomingEvent[], pathOf: (index: number) => Path): Promise<Receipt> {
    const outcome = await this.gather({ events, paths: events.map((_, index) => pathOf(index)) });
    if ("refused" in outcome) throw errorOf(outcome);
    return outcome;
  }

  /** Stores the submissions that the plant accepts, in order and with one commit. */
  async submitEach(submissions: readonly Submission[]): Promise<Outcome[]> {
    return (await this.instruct({ submissions })) as Outcome[];
  }

  async setSpeed(speed: number): Promise<ClockSetting> {
    const answer = (await this.instruct({ speed })) as ClockSetting | Refusal;
    if ("refused" in answer) throw errorOf(answer);
    return answer;
  }

  async setMethod(method: Method): Promise<void> {
    await this.instruct({ method });
  }

  /** Takes new master data or a new order book. A dry run only tells what that would do. */
  async update(given: Update, isDryRun = false): Promise<Updated> {
    if (isDryRun) return this.read((twin) => update(twin, given, true));
    const answer = (await this.instruct({ update: given })) as Updated | Refusal;
    if ("refused" in answer) throw errorOf(answer);
    return answer;
  }

  /** Takes the bookings that the log does not have. A dry run only tells what that would do. */
  async book(bookings: BookingUpload, isDryRun: boolean): Promise<BookingsTaken> {
    if (isDryRun) {
      const isKnown = await this.knownOf(bookings);
      return this.read((twin) => takeBookings(twin, bookings, isKnown, true));
    }
    const answer = (await this.instruct({ bookings })) as BookingsTaken | Refusal;
    if ("refused" in answer) throw errorOf(answer);
    return answer;
  }

  /** Applies a rehearsed proposal with its plan, unless one with this key has been. */
  async adopt(proposal: Proposal, key: string): Promise<Adopted> {
    const answer = (await this.instruct({ proposal, key })) as Adopted | Refusal;
    if ("refused" in answer) throw errorOf(answer);
    return answer;
  }

  async hasAdopted(key: string): Promise<boolean> {
    return isStorable(key) && (await this.dependencies.store.known(this.logId, [keyOf(key, 0)])).size > 0;
  }

  /** Returns once the log has ended, and this server knows it. */
  async retire(): Promise<void> {
    await this.instruct({ retire: true }).catch((error: unknown) => {
      if (!(error instanceof RetiredError)) throw error;
    });
  }

  /** Does it on this server. It fails only with an UnavailableError. */
  async carryOut(instruction: Instruction): Promise<Answer> {
    if ("submissions" in instruction) return this.store(instruction.submissions);
    if ("retire" in instruction) return this.endLog().then(() => []);
    if ("method" in instruction) return this.write((twin) => twin.setMethod(instruction.method)).then(() => []);
    return this.write(async (twin, clock): Promise<Answer> => {
      if ("proposal" in instruction) {
        const { proposal, key } = instruction;
        return (await this.hasAdopted(key)) ? { isKnown: true } : adoptProposal(twin, proposal, key);
      }
      if ("bookings" in instruction)
        return takeBookings(twin, instruction.bookings, await this.knownOf(instruction.bookings), false);
      if ("update" in instruction) return update(twin, instruction.update);
      const { speed } = instruction;
      if (twin.state.mode === "shadow")
        throw new ConflictError(["speed"], "a plant in shadow mode follows the real clock");
      if (speed !== twin.state.speed) twin.setSpeed(speed);
      clock.restartAt(twin.time);
      return { speed, time: twin.time };
    }).catch((error: unknown) => {
      if (error instanceof UnavailableError) throw error;
      return refusalOf(error);
    });
  }

  private async knownOf({ rows }: BookingUpload): Promise<(key: EventKey) => boolean> {
    const known = await this.dependencies.store.known(
      this.logId,
      rows.map(({ event }) => event),
    );
    return (key) => known.has(keyText(key));
  }

  private instruct(instruction: Instruction): Promise<Answer> {
    const attempt = (): Promise<Answer> =>
      this.forward && !this.isWriter ? this.forward(this, instruction) : this.carryOut(instruction);
    // A write can fail because the plant has just moved, or on a connection that has gone stale.
    return this.isWriter ? attempt().catch(attempt) : attempt();
  }

  private async store(submissions: readonly Submission[]): Promise<Outcome[]> {
    const { store, log, metrics } = this.dependencies;
    const keys = submissions.flatMap(({ events }) => events).filter(({ source, id }) => isStorable(`${source} ${id}`));
    let outcomes: Outcome[];
    try {
      outcomes = await this.write(async (twin, _clock, replanner) => {
        replanner.noteEvents();
        return takeIn(twin, submissions, await store.known(this.logId, keys));
      });
    } catch (error) {
      if (error instanceof UnavailableError) throw error;
      // An event that trips the twin itself must not take the others with it, nor be tried for ever.
      if (submissions.length > 1) {
        const half = Math.ceil(submissions.length / 2);
        return [...(await this.store(submissions.slice(0, half))), ...(await this.store(submissions.slice(half)))];
      }
      log.error({ err: error }, "an event could not be applied");
      outcomes = [refusalOf(error)];
    }
    const counts = { accepted: 0, duplicate: 0, refused: 0 };
    outcomes.forEach((outcome, index) => {
      if ("refused" in outcome) return void (counts.refused += submissions[index].events.length);
      counts.accepted += outcome.accepted;
      counts.duplicate += outcome.duplicates;
    });
    for (const [outcome, count] of Object.entries(counts)) metrics.events.inc({ plant: this.id, outcome }, count);
    return outcomes;
  }
}
