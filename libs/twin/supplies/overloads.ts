import { isWorking } from "#model/calendar";
import { least, sum } from "#model/collections";
import type { Interval } from "#model/interval";
import { nextTurn } from "#model/resource";
import { NOISE, TOLERANCE } from "#model/tolerance";
import type { Claim } from "./jobs.js";
import { isWithin, presentWith, sharePeople } from "./skills.js";

/** A lot that is paused for good would be followed through a century of shifts. */
const MOST_LOOKS = 200;

/** Whether, beside the others, there are too few for a claim at this moment. */
export function isShortAt(claim: Claim, others: readonly Claim[], time: number): boolean {
  const going = others.filter(
    (other) => other.lot !== claim.lot && other.from <= time && time < other.to && isWorking(other.calendar, time),
  );
  const all = [claim, ...going];
  // The claim also competes for the people of any wider skill, of which its own are some.
  return all.some(({ skill }) => {
    const load = sum(all, (own) => (isWithin(own.skill, skill) ? own.amount : 0));
    return isWithin(claim.skill, skill) && load > presentWith(skill, time) + TOLERANCE;
  });
}

/** The moments of a span, within the claim's own, from which its people or its rivals can be different. */
export function* turnsOf(claim: Claim, others: readonly Claim[], span: Interval): Iterable<number> {
  const rivals = others.filter(({ skill }) => sharePeople(skill, claim.skill));
  const resources = [...new Set([claim, ...rivals].flatMap(({ skill }) => skill.resources))];
  const to = Math.min(claim.to, span.to) - TOLERANCE;
  for (let time = Math.max(claim.from, span.from), looks = 0; time < to && looks < MOST_LOOKS; looks++) {
    const after = time + NOISE;
    yield time + TOLERANCE / 2;
    time = Math.min(
      claim.calendar.nextChange(time),
      least(resources, (resource) => nextTurn(resource, time)),
      least(rivals, ({ from }) => (from > after ? from : Infinity)),
    );
  }
}
