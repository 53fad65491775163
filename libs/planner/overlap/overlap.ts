import { ALWAYS } from "#model/calendar";
import { sum } from "#model/collections";
import { InputError } from "#model/input-error";
import { closedObject, parse } from "#model/parse";
import { isWhole, shown, TOLERANCE } from "#model/tolerance";
import { z } from "zod";
import { earliestStart, MOST_TRANSFERS, transferTotals, type OpenFlow } from "./transfers.js";

/** Two operations on the same units, without pauses. */
export interface OverlapQuestion {
  /** The run times of the first operation and of the second. */
  first: number;
  second: number;
  /** The units passed from one to the other. */
  quantity: number;
  transit?: number;
  /** The sizes of the transfers, or how many there may be. */
  transfers: number | number[];
  /** Whether transfers are whole numbers of units. */
  whole?: boolean;
}

export interface Overlap {
  /** How long before the first operation ends the second may start. Negative if it must start later. */
  overlap: number;
  /** Times count from the first operation's start, and each transfer leaves as soon as it is made. */
  transfers: { quantity: number; depart: number; arrive: number; needed: number }[];
  /** The transfers, counted from 1, that arrive just when they are needed, and so set the overlap. */
  binding: number[];
  /** The most units that wait, between arriving and being needed, at any one time. */
  buffer: number;
  /** The best overlap with 1, 2, … transfers, up to one more than were asked about, and what each adds. */
  gains: { transfers: number; overlap: number; gain: number | null }[];
}

const questionSchema = closedObject({
  first: z.number().positive(),
  second: z.number().positive(),
  quantity: z.number().positive(),
  transit: z.number().min(0).default(0),
  transfers: z.union([z.int().min(1).max(MOST_TRANSFERS), z.array(z.number().positive()).min(1).max(MOST_TRANSFERS)], {
    error: `expected a number of transfers from 1 to ${MOST_TRANSFERS}, or a list of their sizes`,
  }),
  whole: z.boolean().default(false),
});
type Question = z.output<typeof questionSchema>;

/** The overlap of given transfers, or of the best sizes for a number of them. */
export function overlap(asked: OverlapQuestion): Overlap {
  const question = parse(questionSchema, asked);
  const { first, second, quantity, transit, whole } = question;
  const given = typeof question.transfers === "number" ? undefined : question.transfers;
  if (whole && ![quantity, ...(given ?? [])].every(isWhole))
    throw new InputError(["whole"], "needs a whole quantity and whole transfers");
  if (given && Math.abs(sum(given, (size) => size) - quantity) > TOLERANCE) {
    throw new InputError(
      ["transfers"],
      `they add up to ${shown(sum(given, (size) => size))}, but the quantity is ${shown(quantity)}`,
    );
  }
  const count = given?.length ?? (question.transfers as number);
  const sizes = given ?? bestSizes(question, count);
  const best = overlapOf(question, sizes);
  let passed = 0;
  const transfers = sizes.map((size) => {
    const needed = first - best + (second * passed) / quantity;
    const depart = (first * (passed += size)) / quantity;
    return { quantity: size, depart, arrive: depart + transit, needed };
  });
  const dust = 1e-9 * (first + second + transit);
  const waitingAt = (time: number): number =>
    sum(transfers, (own) => (own.arrive <= time && own.needed > time + dust ? own.quantity : 0));
  const overlaps = Array.from({ length: count + 1 }, (_, fewer) => overlapOf(question, bestSizes(question, fewer + 1)));
  return {
    overlap: best,
    transfers,
    binding: transfers.flatMap(({ arrive, needed }, at) => (needed - arrive <= dust ? [at + 1] : [])),
    buffer: Math.max(...transfers.map(({ arrive }) => waitingAt(arrive))),
    gains: overlaps.map((own, at) => ({
      transfers: at + 1,
      overlap: own,
      gain: at > 0 ? own - overlaps[at - 1] : null,
    })),
  };
}

/** overlap = min over v of (a − a·Lᵥ/x + b·Lᵥ₋₁/x − z) */
function overlapOf({ first, second, quantity, transit }: Question, sizes: readonly number[]): number {
  let passed = 0;
  return Math.min(
    ...sizes.map((size) => first + (second * passed) / quantity - (first * (passed += size)) / quantity - transit),
  );
}

function bestSizes({ first, second, quantity, transit, whole }: Question, count: number): number[] {
  if (!whole) {
    // A geometric series with quotient b/a, scaled from its largest term so that long ones do not overflow.
    const terms = Array.from({ length: count }, (_, at) => (second / first) ** (second > first ? at - count + 1 : at));
    const scale = quantity / sum(terms, (term) => term);
    return terms.map((term) => term * scale);
  }
  // Rounding the series is not always best, so whole units are sized as the planner sizes them.
  const flow: OpenFlow = {
    source: { calendar: ALWAYS, timePerUnit: first / quantity, whole, offset: 0, quantity, end: first },
    target: { calendar: ALWAYS, timePerUnit: second / quantity, whole, offset: 0, timePerLot: 0, ratio: 1 },
    quantity,
    transit,
    maxTransfers: count,
    now: 0,
  };
  const totals = transferTotals(flow, earliestStart(flow)) ?? [quantity];
  return totals.map((total, at) => total - (totals[at - 1] ?? 0));
}
