import { countUpTo, sum } from "#model/collections";
import { presentAt, type Resource, type Skill } from "#model/resource";
import type { Shop } from "#model/shop";

export function presentWith({ resources }: Skill, time: number): number {
  return sum(resources, (resource) => presentAt(resource, time));
}

/** Whether only those who have the skill `outer` can serve `inner`. */
export function isWithin(inner: Skill, outer: Skill): boolean {
  return inner.resources.every((resource) => outer.resources.includes(resource));
}

export function sharePeople(a: Skill, b: Skill): boolean {
  return a.resources.some((resource) => b.resources.includes(resource));
}

/** The skills to report on, people first. A resource's own id is one only if it has no other, or if it is among those `needed`. */
export function skillsShown({ supplies }: Shop, needed: { has(skill: string): boolean }): Skill[] {
  const isSkilled = (resource: Resource): boolean =>
    supplies.skills.some(({ id, resources }) => id !== resource.id && resources.includes(resource));
  return supplies.skills
    .filter(({ id, resources: [first] }) => id !== first.id || needed.has(id) || !isSkilled(first))
    .sort((a, b) => Number(a.isTool) - Number(b.isTool));
}

/** A resource's name for its own skill, and else the skill's id. */
export function nameOf({ id, resources: [first] }: Skill): string {
  return id === first.id ? first.name : id;
}

/** How many with the skill are not absent then, whatever their shifts. */
export function leftAt({ resources }: Skill, time: number): number {
  return sum(resources, ({ turns, left }) => left[countUpTo(turns, time)]);
}
