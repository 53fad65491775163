export type BookingKind = "setup" | "run" | "down";

/** A stretch of time that the floor has booked on a machine. Plain data, and logs hold it. */
export interface Booking {
  /** Only a breakdown may lack these two. */
  readonly order?: string;
  readonly step?: string;
  readonly machine: string;
  readonly kind: BookingKind;
  /** Plant time, which is negative before the origin. Work that goes on has no end. */
  readonly start: number;
  readonly end?: number;
  /** Its own counts, not totals. `good` is missing where the floor does not count. */
  readonly good?: number;
  readonly scrap?: number;
  /** Of its order. */
  readonly product?: string;
  readonly quantity?: number;
}

/** The label of an order that only bookings have told of, so that nobody else will close it. */
export const FROM_BOOKINGS = { "known from": "bookings" } as const;

const PARTS = /\s+[-–—]\s*|\s*[-–—]\s+|\s*[(),@]\s*/;

/**
 * Exports often name a step after its machine, as in "Milling - Mill 2" and "Milling (Mill 3)". Those are one step with
 * two machines. The result takes away an ending that is a machine's id, or a numbered part of one.
 */
export function withoutMachineIn(machines: Iterable<string>): (step: string) => string {
  const plain = (text: string): string => text.toLowerCase().replace(/\s/g, "");
  const isNumbered = (part: string): boolean => /\p{L}.*\d/u.test(part);
  const endings = new Set([...machines].flatMap((id) => [id, ...id.split(PARTS)].filter(isNumbered)).map(plain));
  return (step) => {
    const last = step.split(PARTS).findLast(Boolean) ?? "";
    const stem = step.slice(0, step.lastIndexOf(last)).replace(/[-–—\s(,@]+$/, "");
    return stem && endings.has(plain(last)) ? stem : step;
  };
}
