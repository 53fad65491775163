import type { BookingOptions, BookingTable } from "#formats/tables/bookings";
import { InputError } from "#model/input-error";
import type { Scenario } from "#model/scenario";
import type { KeyedBooking } from "#twin/commands";
import { createHash } from "node:crypto";
import { requireAtMost } from "../security/limits.js";
import { contentOf, type Upload } from "./updates.js";

/** A table of bookings. A row's key is made of what it says, so the log knows the row whenever it comes again. */
export async function readBookingsUpload(upload: {
  body: Upload["body"];
  scenario: Scenario;
  options: BookingOptions;
}): Promise<Omit<BookingTable, "bookings"> & { keyed: KeyedBooking[] }> {
  const content = await contentOf(upload);
  if (!Array.isArray(content) || content.length > 1)
    throw new InputError([], "expected one table of bookings, as CSV or a workbook");
  const { readBookings } = await import("#formats/tables/bookings");
  const options = { ...upload.options, plant: upload.scenario, uploaded: true };
  const { bookings, ...table } = await readBookings(content[0], options);
  requireAtMost("bookings", bookings.length, []);
  const seen = new Map<string, number>();
  const keyed = bookings.map((booking) => {
    // The order's product and quantity may change between two exports, while the booking stays the same.
    const { order, step, machine, kind, start, end, good = 0, scrap = 0 } = booking;
    const text = JSON.stringify([order, step, machine, kind, start.toFixed(4), end?.toFixed(4), good, scrap]);
    // Two people can book just the same, so equal rows are counted.
    seen.set(text, (seen.get(text) ?? 0) + 1);
    const id = `${createHash("sha256").update(text).digest("base64url").slice(0, 22)}.${seen.get(text)}`;
    return { booking, event: { source: "shoptwin/bookings", id } };
  });
  return { ...table, keyed };
}
