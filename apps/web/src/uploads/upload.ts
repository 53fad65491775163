import type { ColumnOffer, Fault } from "#formats/file-error";
import type { TableMapping } from "#model/table-mapping";
import type { Verdict } from "#twin/book/sync";
import type { BookingsTaken } from "#twin/learning/taking";
import type { Effect } from "#twin/what-if/effects";
import { plantPath, request, uploadOf } from "../api/http";

/** What is to be taken from some files, and how. */
export interface Terms {
  holds: "orders" | "plant" | "both" | "bookings";
  /** What becomes of the open orders that the files do not list. */
  missing: "keep" | "cancel" | "close";
  partial: boolean;
  mapping: TableMapping;
}

export type Book = Record<Verdict, string[]> & { refused: Fault[] };

type Booked = Omit<BookingsTaken, "faults"> & { refused: Fault[] };

/** What an upload did, or would do. */
export interface Outcome {
  changes: string[];
  notes: string[];
  orders?: Book;
  bookings?: Booked;
  effects?: Effect[];
  columns?: ColumnOffer[];
}

const STAGES = { changes: { dryRun: "true" }, effects: { dryRun: "true", effects: "true" }, apply: {} };

export async function upload(
  plant: string,
  files: readonly File[],
  { holds, missing, partial, mapping }: Terms,
  stage: keyof typeof STAGES,
): Promise<Outcome> {
  const query = new URLSearchParams({
    ...STAGES[stage],
    ...(holds === "orders" && { missing }),
    partial: String(partial),
    ...(holds === "both" && { orders: missing }),
    ...(Object.keys(mapping).length > 0 && { mapping: JSON.stringify(mapping) }),
  });
  const body = { files: await Promise.all(files.map(uploadOf)) };
  if (holds === "bookings") {
    const bookings = await request<Outcome & Booked>("POST", `${plantPath(plant, holds)}?${query}`, body);
    return { ...bookings, bookings };
  }
  const path = `${plantPath(plant, holds === "orders" ? "orders" : "scenario")}?${query}`;
  const answer = await request<Outcome & Book>("PUT", path, body);
  return holds === "orders" ? { ...answer, orders: answer } : answer;
}

export function changesAnything({ changes, orders, bookings }: Outcome): boolean {
  if (bookings?.accepted) return true;
  return [changes, orders?.created, orders?.changed, orders?.cancelled, orders?.closed].some((list) => list?.length);
}
