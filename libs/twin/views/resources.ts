import type { Interval } from "#model/interval";
import { presentAt, type Resource } from "#model/resource";
import { breaksIn } from "../analysis/former.js";
import type { Plant } from "../plant.js";

export interface ResourceView extends Pick<Resource, "id" | "name" | "kind" | "count"> {
  skills: string[];
  /** How many are there now, busy or not. */
  present: number;
}

/** When a crew's people, or some tools, are not there. */
export interface ResourcePauses {
  id: string;
  offShift: Interval[];
  absent: (Interval & { count: number })[];
}

export function resourceViews({ shop }: Plant, time: number): ResourceView[] {
  return shop.supplies.resources.map((resource) => {
    const { id, name, kind, count, index } = resource;
    const skills = shop.scenario.resources?.[index].skills ?? [];
    return { id, name, kind, count, skills, present: presentAt(resource, time) };
  });
}

export function resourcePauses({ shop }: Plant, span: Interval): ResourcePauses[] {
  return shop.supplies.resources.map(({ id, calendar, absent }) => ({
    id,
    offShift: breaksIn(calendar, span),
    absent: [...absent],
  }));
}
