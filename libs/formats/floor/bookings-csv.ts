import type { Booking } from "#model/booking";
import type { Shop } from "#model/shop";
import { csvText } from "../csv.js";
import type { DecimalMark } from "../tables/options.js";
import { localText } from "../tables/times.js";

/** The table `bookings`, by start. Without an origin, its times are minutes. */
export function bookingsCsv({ clock, scenario }: Shop, bookings: readonly Booking[], decimal?: DecimalMark): string {
  const written = (time: number | undefined): string | number | undefined => {
    if (time === undefined) return undefined;
    if (!clock.hasOrigin) return Number(((time * clock.secondsPerUnit) / 60).toFixed(4));
    const seconds = Math.round((time - clock.timeOfInstant(0)) * clock.secondsPerUnit);
    return localText({ day: 0, seconds, offset: 0 }, scenario.clock.timeZone).replace("T", " ");
  };
  const [start, end] = clock.hasOrigin ? ["start", "end"] : ["start (min)", "end (min)"];
  const rows = bookings
    .toSorted((a, b) => a.start - b.start)
    .map((own) => [
      ...[own.order, own.step, own.machine, written(own.start), written(own.end)],
      ...[own.good, own.scrap, own.kind, own.product, own.quantity],
    ]);
  return csvText(
    [["order", "step", "machine", start, end, "good", "scrap", "kind", "product", "quantity"], ...rows],
    decimal,
  );
}
