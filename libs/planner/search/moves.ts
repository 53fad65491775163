import { sum } from "#model/collections";
import type { Random } from "#model/random";
import { TRANSPORT_COST } from "../schedule/columns.js";
import type { Timing } from "../schedule/timing.js";
import type { Focus } from "./focus.js";
import { OrderMoves } from "./order-moves.js";
import { SequenceMoves } from "./sequence-moves.js";
import { SizeMoves } from "./size-moves.js";
import { WaitMoves } from "./wait-moves.js";

export interface Move {
  readonly share: number;
  /** Whether it leaves all timing to the settle that follows, so that this can be watched and given up. */
  readonly isLocal: boolean;
  /** Edits the schedule. False if there is nothing to judge; roll back then. */
  readonly make: () => boolean;
}

/** The kinds of move that make sense for a problem, and how often each is tried. */
export class Moves {
  readonly mayWait: boolean;
  private readonly kinds: Move[];
  private readonly totalShare: number;

  constructor(
    timing: Timing,
    focus: Focus,
    private readonly random: Random,
  ) {
    const { schedule, ledger } = timing;
    const { tasks, problem } = schedule.network;
    const [sequences, sizes] = [new SequenceMoves(timing, random), new SizeMoves(schedule, random)];
    const [orders, waits] = [new OrderMoves(timing, random), new WaitMoves(schedule, random)];
    const options = tasks.flatMap(({ choices }) => choices.map(({ option }) => option));
    const hasChoice = tasks.some(({ choices }) => choices.length > 1);
    const hasLoads = options.some(({ machine }) => machine.kind === "batch");
    const paysForTrips =
      ledger.weights[TRANSPORT_COST] > 0 || problem.shop.scenario.limits?.transportCost !== undefined;
    const hasWaits = schedule.wait.some((time) => time > 0);
    this.mayWait = ledger.rewardsWaiting;
    const ofLot = (share: number, applies: boolean, make: (lot: number) => boolean): Move => ({
      share: applies ? share : 0,
      isLocal: true,
      make: () => {
        const lot = focus.lot();
        return schedule.option[lot] >= 0 && make(lot);
      },
    });
    this.kinds = [
      ofLot(15, true, (lot) => sequences.advance(lot)),
      ofLot(15, true, (lot) => sequences.overtake(lot)),
      ofLot(25, hasChoice, (lot) => sequences.reassign(lot)),
      ofLot(25, hasChoice, (lot) => sequences.exchange(lot)),
      ofLot(
        10,
        options.some(({ family }) => family > 0),
        (lot) => sequences.joinFamily(lot),
      ),
      ofLot(15, hasLoads, (lot) => sequences.joinLoad(lot)),
      ofLot(8, hasLoads, (lot) => sequences.moveLoad(lot)),
      ofLot(
        25,
        tasks.some(({ maxLots }) => maxLots > 1),
        (lot) => sizes.resize(lot),
      ),
      ofLot(
        10,
        paysForTrips && tasks.some(({ step }) => step.inputs.some(({ transferLots }) => transferLots > 1)),
        (lot) => sizes.limitTrips(lot),
      ),
      ofLot(15, this.mayWait, (lot) => waits.nudge(lot)),
      { share: this.mayWait ? 8 : 0, isLocal: true, make: () => waits.justInTime(focus.job()) },
      { share: this.mayWait || hasWaits ? 2 : 0, isLocal: true, make: () => waits.release(focus.job()) },
      { share: 0.3, isLocal: true, make: () => orders.hurry(focus.job()) },
      { share: 0.5, isLocal: true, make: () => orders.delay(focus.job()) },
      {
        share: 0.2,
        isLocal: false,
        make: () => orders.reinsert([...new Set([focus.job(), focus.job()])]),
      },
    ].filter(({ share }) => share > 0);
    this.totalShare = sum(this.kinds, ({ share }) => share);
  }

  pick(): Move {
    let at = 0;
    for (
      let drawn = this.random.next() * this.totalShare;
      at < this.kinds.length - 1 && drawn >= this.kinds[at].share;
      at++
    ) {
      drawn -= this.kinds[at].share;
    }
    return this.kinds[at];
  }
}
