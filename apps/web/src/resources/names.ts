import { groupBy, sum } from "#model/collections";
import type { Assignment } from "#model/plan";
import { TOLERANCE } from "#model/tolerance";
import type { StateView } from "#twin/views/present";
import type { ResourceView } from "#twin/views/resources";
import { amount, percent } from "../ui/words";
import { isDuring } from "./presence";

export const KINDS: Record<ResourceView["kind"], string> = { crew: "People", tool: "Tools" };

export function hasSupplies({ resources, materials }: Pick<StateView, "resources" | "materials">): boolean {
  return resources.length + materials.length > 0;
}

export function nameIn(list: readonly { id: string; name: string }[], id: string): string {
  return list.find((own) => own.id === id)?.name ?? id;
}

/** Shops call a skill after the person or after the work: "a setter", but "someone skilled in setting". */
export function someoneWith(resources: readonly ResourceView[], skill: string): string {
  const name = nameIn(resources, skill);
  if (/^[a-z -]+(er|or|ist|ian)$/.test(name)) return `${/^[aeiou]/.test(name) ? "an" : "a"} ${name}`;
  return resources.some(({ id }) => id === skill) ? name : `someone skilled in ${skill}`;
}

/** Who serves a lot, and which tools, a line for each in the order of their coming. */
export function servingOf(
  resources: readonly ResourceView[],
  staffing: readonly Assignment[],
  lot: string | undefined,
): Record<"Who" | "Tools", string> {
  const own = staffing.filter((one) => one.lot === lot).sort((a, b) => a.from - b.from);
  const listOf = (kind: ResourceView["kind"]): string =>
    [...groupBy(own, ({ resource }) => resource)]
      .flatMap(([id, turns]) => {
        const resource = resources.find((one) => one.id === id);
        if (resource?.kind !== kind) return [];
        const atOnce = turns.map(({ from }) => sum(turns, (one) => (isDuring(from + TOLERANCE, one) ? one.amount : 0)));
        const most = Math.max(...atOnce);
        const notes = [...new Set(turns.map(({ need }) => need))].filter((need) => need !== id);
        if (most > 0 && most < 1) notes.push(`${percent(most)}`);
        return `${most > 1 ? `${amount(most)} × ` : ""}${resource.name}${notes.length > 0 ? ` (${notes.join(", ")})` : ""}`;
      })
      .join("\n");
  return { Who: listOf("crew"), Tools: listOf("tool") };
}
