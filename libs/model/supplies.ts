import type { Calendar } from "./calendar.js";
import type { Clock } from "./clock.js";
import { byId, cached, groupBy, sum } from "./collections.js";
import { InputError, requireUniqueIds, resolveId, type Path } from "./input-error.js";
import { buildMaterial, type Material, type Use } from "./material.js";
import type { Overtime } from "./overtime.js";
import { buildResource, exceedsPlant, type Need, type Resource, type Skill } from "./resource.js";
import type { NeedSpec, Scenario, UseSpec } from "./scenario.js";
import { staffed } from "./staffed-calendar.js";

const NONE: readonly never[] = [];

/** All that lots need beside their machines: people, tools and materials. */
export class Supplies {
  readonly resources: readonly Resource[];
  readonly resourceById: ReadonlyMap<string, Resource>;
  readonly skills: readonly Skill[];
  readonly skillById: ReadonlyMap<string, Skill>;
  readonly materials: readonly Material[];
  readonly materialById: ReadonlyMap<string, Material>;
  /** By their specs as text. */
  private readonly needs = new Map<string, readonly Need[]>();
  private readonly crewTexts = new Map<readonly Need[], string>();
  /** By a machine's calendar, and then by the crews that are needed, as text. */
  private readonly calendars = new Map<Calendar, Map<string, Calendar>>();

  /** `places` has the ids of the machines and workshops, which no resource or skill may have. */
  constructor(
    { resources = [], materials = [] }: Pick<Scenario, "resources" | "materials">,
    readonly clock: Clock,
    overtime: Overtime,
    places: Iterable<string>,
  ) {
    const ids = new Set(places);
    requireUniqueIds(resources, ["resources"], ids);
    requireUniqueIds(materials, ["materials"]);
    this.resources = resources.map((spec, index) => buildResource(spec, index, clock, overtime, ["resources", index]));
    this.materials = materials.map((spec, index) => buildMaterial(spec, index, clock, ["materials", index]));
    const able = new Map(this.resources.map((resource) => [resource.id, new Set([resource])]));
    resources.forEach(({ id, skills = [] }, index) =>
      skills.forEach((skill, at) => {
        if (skill !== id && ids.has(skill))
          throw new InputError(
            ["resources", index, "skills", at],
            `"${skill}" is the id of a machine, workshop or resource already; give the skill another name`,
          );
        cached(able, skill, () => new Set()).add(this.resources[index]);
      }),
    );
    this.skills = [...able].map(([id, own], index) => ({
      index,
      id,
      isTool: [...own][0].kind === "tool",
      resources: [...own],
    }));
    this.resourceById = byId(this.resources);
    this.skillById = byId(this.skills);
    this.materialById = byId(this.materials);
  }

  /** Whether lots need nothing but their machines. */
  get isEmpty(): boolean {
    return this.resources.length + this.materials.length === 0;
  }

  /** Refuses needs and uses that name nothing. `path` is the place of whatever has them. */
  require({ needs, uses }: { needs?: readonly NeedSpec[]; uses?: readonly UseSpec[] }, path: Path): void {
    needs?.forEach(({ resource }, at) =>
      resolveId(this.skillById, "resource or skill", resource, [...path, "needs", at, "resource"]),
    );
    uses?.forEach(({ material }, at) =>
      resolveId(this.materialById, "material", material, [...path, "uses", at, "material"]),
    );
  }

  /**
   * Added up by skill. A lot that has begun may name one that is gone by now, and goes on without it. Equal needs are
   * one list, so what follows from them is worked out once for all their modes.
   */
  needsIn(specs: readonly NeedSpec[], phase: "setup" | "run"): readonly Need[] {
    const isDue = ({ amount, during }: NeedSpec): boolean => amount > 0 && (during === "all" || during === phase);
    let key = "";
    for (const spec of specs) if (isDue(spec)) key += `${this.skillById.get(spec.resource)?.index} ${spec.amount},`;
    if (key === "") return NONE;
    return cached(this.needs, key, () => {
      const needs = [...groupBy(specs.filter(isDue), ({ resource }) => this.skillById.get(resource))]
        .flatMap(([skill, own]) => (skill ? { skill, amount: sum(own, ({ amount }) => amount) } : []))
        .sort((a, b) => a.skill.index - b.skill.index);
      this.crewTexts.set(needs, textOf(crewsIn(needs)));
      return needs;
    });
  }

  /** Added up by material, likewise. */
  usesIn(specs: readonly UseSpec[]): readonly Use[] {
    if (specs.length === 0) return NONE;
    const uses = new Map<Material, Use>();
    for (const { material: id, perUnit, perLot } of specs) {
      const material = this.materialById.get(id);
      if (!material || perUnit + perLot === 0) continue;
      const known = uses.get(material) ?? { perUnit: 0, perLot: 0 };
      uses.set(material, { material, perUnit: known.perUnit + perUnit, perLot: known.perLot + perLot });
    }
    return [...uses.values()];
  }

  /** The working time of a setup or run with these needs. One that `exceedsPlant` rules the mode out, and is left aside here. */
  calendarFor(machine: Calendar, needs: readonly Need[]): Calendar {
    if (needs.length === 0) return machine;
    const known = cached(this.calendars, machine, () => new Map<string, Calendar>());
    const key = this.crewTexts.get(needs) ?? textOf(crewsIn(needs));
    return cached(known, key, () => staffed(machine, crewsIn(needs), this.clock));
  }
}

function crewsIn(needs: readonly Need[]): Need[] {
  return needs.filter((need) => !need.skill.isTool && !exceedsPlant(need));
}

function textOf(needs: readonly Need[]): string {
  return needs.map(({ skill, amount }) => `${skill.index} ${amount}`).join();
}
