import { countUpTo } from "#model/collections";
import { withoutIntervals, type Interval } from "#model/interval";
import type { MachinePauses } from "#twin/views/details";

/** A hidden stretch keeps this share of its width, so that a seam shows and no two times fall together. */
const SEAM = 0.02;

/** Converts between times and places on a chart's axis, on which some stretches may be hidden. */
export class TimeScale {
  /** The edges of the hidden stretches, as times and as places. */
  private readonly times: number[];
  private readonly places: number[] = [];

  constructor(hidden: readonly Interval[] = []) {
    this.times = hidden.flatMap(({ from, to }) => [from, to]);
    this.times.forEach((time, at) =>
      this.places.push(at === 0 ? time : this.places[at - 1] + (time - this.times[at - 1]) * slopeAfter(at)),
    );
  }

  placeOf(time: number): number {
    const passed = countUpTo(this.times, time);
    return passed === 0 ? time : this.places[passed - 1] + (time - this.times[passed - 1]) * slopeAfter(passed);
  }

  timeAt(place: number): number {
    const passed = countUpTo(this.places, place);
    return passed === 0 ? place : this.times[passed - 1] + (place - this.places[passed - 1]) / slopeAfter(passed);
  }
}

function slopeAfter(edges: number): number {
  return edges % 2 === 1 ? SEAM : 1;
}

/** When none of the machines that work in shifts is on shift. */
export function commonBreaks(pauses: readonly MachinePauses[]): Interval[] {
  const [first = [], ...others] = pauses.flatMap(({ offShift, pausing }) =>
    offShift.length > pausing.length ? [offShift] : [],
  );
  return others.reduce((common, own) => withoutIntervals(common, withoutIntervals(common, own)), first);
}
