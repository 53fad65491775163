import { cached } from "#model/collections";
import type { Need, Resource, Skill } from "#model/resource";
import type { Supplies } from "#model/supplies";
import { NOISE } from "#model/tolerance";

/**
 * Crews that can stand in for each other, directly or by way of others; or one kind of tool. Skills that the same crews
 * have are one trade. People may share their time and hand a lot over at any moment, so whether there are enough of
 * them is a question of a flow from crews to trades, at each moment by itself.
 */
export class Pool {
  readonly isTool: boolean;
  /** By crew, with everyone there. */
  readonly counts: Float64Array;
  /** By trade: the crews that have it. */
  readonly able: number[][] = [];
  /** By trade, after `covers` has said no: whether it is among those that ask for more than their crews have. */
  readonly isShort: Uint8Array;
  private readonly trades = new Map<Skill, number>();
  /** By crew: what it has left, and by trade and crew what that gives. */
  private readonly spare: Float64Array;
  private readonly given: Float64Array;
  /** The first `count` of these are the trades that have asked for anyone so far. Most are single people's ids, and do not. */
  private readonly asking: number[] = [];
  private count = 0;

  constructor(
    readonly crews: readonly Resource[],
    skills: readonly Skill[],
  ) {
    this.isTool = skills[0].isTool;
    this.counts = Float64Array.from(crews, ({ count }) => count);
    const known = new Map<string, number>();
    for (const skill of skills) {
      const able = skill.resources.map((crew) => crews.indexOf(crew));
      this.trades.set(
        skill,
        cached(known, able.join(), () => this.able.push(able) - 1),
      );
    }
    this.isShort = new Uint8Array(this.able.length);
    this.spare = new Float64Array(crews.length);
    this.given = new Float64Array(this.able.length * crews.length);
  }

  /** -1 for a skill of another pool. */
  tradeOf(skill: Skill): number {
    return this.trades.get(skill) ?? -1;
  }

  /** By trade: what these needs ask of this pool. */
  loadOf(needs: readonly Need[]): Float64Array {
    const load = new Float64Array(this.able.length);
    for (const { skill, amount } of needs) if (this.trades.has(skill)) load[this.tradeOf(skill)] += amount;
    return load;
  }

  /** Whether those who are present, by crew, can carry the load, by trade. */
  covers(load: Float64Array, present: Float64Array): boolean {
    const { able, spare, given, isShort } = this;
    if (spare.length === 1) {
      isShort[0] = 1;
      return load[0] <= present[0] + NOISE;
    }
    for (let crew = 0; crew < spare.length; crew++) spare[crew] = present[crew];
    this.count = 0;
    for (let trade = 0; trade < able.length; trade++) {
      let lack = load[trade];
      if (lack <= 0) continue;
      this.asking[this.count++] = trade;
      const row = trade * spare.length;
      for (const crew of able[trade]) {
        const part = Math.min(lack, spare[crew]);
        given[row + crew] = part;
        spare[crew] -= part;
        lack -= part;
      }
      while (lack > NOISE) {
        for (let other = 0; other < isShort.length; other++) isShort[other] = 0;
        const found = this.findFor(trade, lack);
        if (found === 0) return false;
        lack -= found;
      }
    }
    return true;
  }

  /** Finds up to this much more for a trade, if need be by finding others for the trades that have its people. */
  private findFor(trade: number, most: number): number {
    const { able, spare, given, isShort } = this;
    const width = spare.length;
    isShort[trade] = 1;
    for (const crew of able[trade]) {
      if (spare[crew] <= DUST) continue;
      const part = Math.min(most, spare[crew]);
      spare[crew] -= part;
      given[trade * width + crew] += part;
      return part;
    }
    for (const crew of able[trade]) {
      for (let at = 0; at < this.count; at++) {
        const other = this.asking[at];
        const held = given[other * width + crew];
        if (isShort[other] || held <= DUST) continue;
        const part = this.findFor(other, Math.min(most, held));
        if (part === 0) continue;
        given[other * width + crew] -= part;
        given[trade * width + crew] += part;
        return part;
      }
    }
    return 0;
  }
}

const DUST = NOISE / 100;

const pools = new WeakMap<Supplies, readonly Pool[]>();

export function poolOf(supplies: Supplies, { index }: Skill): Pool {
  return cached(pools, supplies, () => poolsBySkill(supplies))[index];
}

export function poolsFor(supplies: Supplies, needs: readonly Need[]): Pool[] {
  return [...new Set(needs.map(({ skill }) => poolOf(supplies, skill)))];
}

function poolsBySkill({ resources, skills }: Supplies): Pool[] {
  const groups = resources.map((resource) => [resource]);
  for (const skill of skills) {
    const joined = [...new Set(skill.resources.flatMap(({ index }) => groups[index]))];
    for (const { index } of joined) groups[index] = joined;
  }
  const groupOf = (skill: Skill): Resource[] => groups[skill.resources[0].index];
  const known = new Map<Resource[], Pool>();
  return skills.map((skill) => {
    const crews = groupOf(skill);
    const own = (): Skill[] => skills.filter((other) => groupOf(other) === crews);
    return cached(known, crews, () => new Pool(crews, own()));
  });
}
