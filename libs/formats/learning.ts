import type { Booking } from "#model/booking";
import { Clock } from "#model/clock";
import type { Path } from "#model/input-error";
import type { Scenario } from "#model/scenario";
import type { Figure } from "#twin/learning/figures";
import { blankScenario } from "#twin/learning/learn";
import { csvText } from "./csv.js";
import { FileError } from "./file-error.js";
import { readSource } from "./files.js";
import type { ReadOptions } from "./intake.js";
import { readBookings } from "./tables/bookings.js";
import type { DecimalMark } from "./tables/options.js";

/** A file of bookings, with the scenario that learning begins from: the given one, or else a blank one. */
export async function readLog(
  file: string,
  given: Scenario | undefined,
  options: ReadOptions,
): Promise<{
  base: Scenario;
  bookings: Booking[];
  timeOf(value: string | number | undefined, path: Path): number | undefined;
}> {
  const table = await readBookings(await readSource(file), { ...options, plant: given });
  if (table.faultCount > 0) throw new FileError(table.faults, table.faultCount);
  if (table.bookings.length === 0) throw new FileError(file, "has no bookings");
  for (const note of table.notes) options.onNote?.(note);
  const start = given ?? blankScenario(options.id ?? "plant", table.clock);
  const clock = new Clock(start.clock);
  return {
    base: { ...start, ...(table.mapping && { tables: table.mapping }) },
    bookings: table.bookings,
    timeOf: (value, path) => (typeof value === "string" ? clock.readTime(value, path) : value),
  };
}

export function figuresCsv(figures: readonly Figure[], decimal?: DecimalMark): string {
  const rows = figures.map(({ product, routing, step, machine, figure, given, found, bookings, isTaken }) => [
    ...[product, routing, step, machine, figure],
    ...[given, found, bookings, isTaken ? "yes" : "no"],
  ]);
  return csvText(
    [["product", "routing", "step", "machine", "figure", "given", "found", "bookings", "taken"], ...rows],
    decimal,
  );
}
