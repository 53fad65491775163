import type { Shop } from "#model/shop";
import { IANAZone } from "luxon";

/** A plant's times as the clock on its wall shows them. */
export class LocalTime {
  private readonly zone: IANAZone;

  constructor(private readonly shop: Shop) {
    this.zone = IANAZone.create(shop.scenario.clock.timeZone);
  }

  /** The local date and time to the second, held in a Date as if it were UTC. */
  wall(time: number): Date {
    const { clock } = this.shop;
    const instant = Math.round((time - clock.timeOfInstant(0)) * clock.secondsPerUnit) * 1000;
    return new Date(instant + this.zone.offset(instant) * 60_000);
  }

  /** A date, or the bare number if the clock has no origin. */
  value(time: number): Date | number {
    return this.shop.clock.hasOrigin ? this.wall(time) : Number(time.toFixed(3));
  }
}

/** As every spreadsheet reads it: 2027-03-01 06:00:00. */
export function wallText(wall: Date): string {
  return wall.toISOString().slice(0, 19).replace("T", " ");
}
