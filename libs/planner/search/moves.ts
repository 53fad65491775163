import type { Random } from "#model/random";
import { runsLoads } from "../capacity/kinds.js";
import { isTight } from "../construct/piece.js";
import { TRANSPORT_COST } from "../objective.js";
import type { Timing } from "../schedule/timing.js";
import type { Focus } from "./focus.js";
import { OrderMoves } from "./order-moves.js";
import { QueueMoves } from "./queue-moves.js";
import { Retiming } from "./retime.js";
import { RoutingMoves } from "./routing-moves.js";
import { SequenceMoves } from "./sequence-moves.js";
import { SizeMoves } from "./size-moves.js";
import { SupplyMoves } from "./supply-moves.js";
import { WaitMoves } from "./wait-moves.js";
import { WindowMoves } from "./window-moves.js";

export interface Move {
  /** Whether it leaves all timing to the settle that follows, so that this can be watched and given up. */
  readonly isLocal: boolean;
  /** Edits the schedule, and adds its work to the timing's ticks. False if there is nothing to judge; roll back then. */
  readonly make: () => boolean;
}

/** The kinds of move that make sense for a problem. How often each is tried follows from what it earns. */
export function movesFor(timing: Timing, focus: Focus, random: Random): Move[] {
  const { schedule, ledger } = timing;
  const { allTasks: tasks, jobs, choosers, problem } = schedule.network;
  const [sequences, sizes] = [new SequenceMoves(timing, random), new SizeMoves(schedule, random)];
  const [orders, waits] = [new OrderMoves(timing, random), new WaitMoves(schedule, random)];
  const [queues, windows] = [new QueueMoves(timing, random), new WindowMoves(timing, random)];
  const routings = new RoutingMoves(timing, focus, random);
  const retiming = new Retiming(timing, random);
  const hasRoutes = tasks.length > jobs.length;
  const options = tasks.flatMap(({ choices }) => choices.map(({ option }) => option));
  const hasChoice = tasks.some(({ choices }) => choices.length > 1);
  const hasFamilies = options.some(({ family }) => family > 0);
  const hasLoads = options.some(({ machine }) => runsLoads(machine));
  const supplies = new SupplyMoves(timing, random);
  const hasModes = options.some(({ mode }) => mode.index > 0);
  const { hasOthers } = schedule.capacities;
  const hasSplits = tasks.some(({ maxLots }) => maxLots > 1);
  const paysForTrips =
    (ledger.weights[TRANSPORT_COST] > 0 || problem.shop.scenario.limits?.transportCost !== undefined) &&
    tasks.some(({ step }) => step.inputs.some(({ transferLots }) => transferLots > 1));
  // On an uncertain floor, a little interest is not worth the risk of starting later.
  const savesInterest =
    ledger.interest !== undefined && (ledger.hedge ? ledger.interest.isWeighty : ledger.interest.mostSaved > 0);
  const mayWait = ledger.rewardsWaiting || savesInterest;
  const costsEarliness = ledger.objective.rewardsWaiting || savesInterest;
  const hasWaits = mayWait || schedule.wait.some((time) => time > 0);
  const local = (make: () => boolean): Move => ({ isLocal: true, make });
  const whole = (make: () => boolean): Move => ({ isLocal: false, make });
  const ofLot = (make: (lot: number) => boolean, kind: typeof local = local): Move =>
    kind(() => {
      const lot = focus.lot();
      return schedule.option[lot] >= 0 && make(lot);
    });
  return [
    ofLot((lot) => sequences.advance(lot)),
    ofLot((lot) => sequences.overtake(lot)),
    ofLot((lot) => queues.swap(lot)),
    ofLot((lot) => queues.jump(lot)),
    hasRoutes && ofLot((lot) => queues.pass(lot)),
    hasChoice && ofLot((lot) => sequences.reassign(lot)),
    hasChoice && ofLot((lot) => sequences.exchange(lot)),
    hasFamilies && ofLot((lot) => sequences.joinFamily(lot)),
    hasLoads && ofLot((lot) => sequences.joinLoad(lot)),
    hasLoads && ofLot((lot) => sequences.moveLoad(lot)),
    hasSplits && ofLot((lot) => sizes.resize(lot)),
    hasModes && ofLot((lot) => supplies.changeMode(lot)),
    schedule.budgets !== undefined && ofLot((lot) => supplies.trade(lot)),
    hasOthers && ofLot((lot) => supplies.passAwaited(lot)),
    hasOthers && ofLot((lot) => supplies.putBackAwaited(lot)),
    hasOthers && ofLot((lot) => supplies.shift(lot)),
    paysForTrips && ofLot((lot) => sizes.limitTrips(lot)),
    mayWait && ofLot((lot) => waits.nudge(lot)),
    mayWait && local(() => waits.justInTime(focus.job())),
    hasWaits && local(() => waits.release(focus.job())),
    hasRoutes && local(() => orders.hurry(focus.job())),
    hasRoutes && local(() => orders.delay(focus.job())),
    whole(() => orders.reinsert([...new Set([focus.job(), focus.job()])])),
    ofLot((lot) => orders.reinsertRelated(lot), whole),
    hasRoutes && whole(() => orders.favour(Array.from({ length: 1 + random.below(12) }, () => focus.job()))),
    jobs.some(isTight) && whole(() => orders.resequence(focus.job())),
    choosers.length > 0 && whole(() => routings.intoGaps()),
    choosers.length > 0 && whole(() => routings.inPlace()),
    ofLot((lot) => windows.justify(lot), whole),
    hasRoutes && ofLot((lot) => windows.shiftOrder(lot), whole),
    costsEarliness && whole(() => retiming.retime()),
  ].filter((move) => move !== false);
}
