import type { Method } from "#model/plan";
import { buildShop, type Shop } from "#model/shop";
import { ConflictError } from "#twin/intake/conflict-error";
import type { Entry, ScenarioFile } from "#twin/events";
import type { Mode } from "#twin/state";
import { foundingEntry, plantFrom, Twin } from "#twin/twin";
import { packRequest, unpackResult } from "#workers/packed";
import type { WorkerPool } from "#workers/pool";

/** Real seconds for a new plant's first plan. Its first lots freeze at once, so it is worth a moment. */
const FIRST_PLAN_SECONDS = 1;
const DEFAULT_SPEED = 60;

export interface Opening {
  mode?: Mode;
  speed?: number;
  method?: Method;
  /** Plant time that is simulated before anyone looks. */
  headStart?: number;
  /** Whether a plant that exists takes the changes in its scenario. */
  revise?: boolean;
}

/** How a new plant's log begins: with its scenario and a first plan. */
export async function firstEntries(
  given: Shop,
  { mode = "simulate", speed = DEFAULT_SPEED, method, headStart = 0 }: Opening,
  { pool, replanTimeout }: { pool: WorkerPool; replanTimeout: number },
): Promise<Entry[]> {
  const isShadow = mode === "shadow";
  const shop = isShadow ? withOrigin(given, new Date().toISOString()) : given;
  const time = isShadow ? Math.max(0, shop.clock.timeOfInstant(Date.now())) : 0;
  const entries: Entry[] = [foundingEntry(shop, { mode, method, speed: isShadow ? 1 : speed, time })];
  const twin = new Twin(plantFrom(entries[0]), (entry) => entries.push(entry));
  twin.advance(time);
  for (let seconds = FIRST_PLAN_SECONDS; ; seconds = 0) {
    const request = twin.replanRequest();
    const timeoutSeconds = seconds + replanTimeout;
    const replanned = unpackResult(
      await pool.run("replan", { request: packRequest(request), limit: { seconds } }, { timeoutSeconds }),
    );
    twin.adopt(request, replanned, replanned.plan.status === "optimal" ? "settled" : "provisional");
    while (twin.time < time + headStart && twin.state.news.length === 0)
      twin.advance(Math.min(twin.nextTime, time + headStart));
    if (twin.time >= time + headStart) break;
  }
  if (headStart > 0) twin.setSpeed(twin.state.speed);
  return entries;
}

/** The plant's file as it would be taken now, and as an entry has it from the last time. */
export function filesOf(stored: Entry, shop: Shop, mode: Mode): { before: ScenarioFile; after: ScenarioFile } {
  if (stored.type !== "plant.created" && stored.type !== "file.taken")
    throw new Error(`entry ${stored.seq} holds no file`);
  const { scenario, orders } = stored.data;
  const given = mode === "shadow" ? withOrigin(shop, scenario.clock.origin) : shop;
  return {
    before: { scenario: buildShop(scenario).scenario, orders },
    after: { scenario: { ...given.scenario, orders: undefined }, orders: [...given.orders] },
  };
}

/** The scenario differs from what its plant last took. */
export class ChangedScenarioError extends ConflictError {
  constructor(
    id: string,
    readonly changes: readonly string[],
  ) {
    const more = changes.length > 1 ? `, and ${changes.length - 1} more` : "";
    super([], `the scenario has changed since the plant "${id}" last took it (${changes[0]}${more})`);
  }
}

/** A shadow follows the real clock, so it needs an origin. */
function withOrigin(shop: Shop, origin: string | undefined): Shop {
  return shop.clock.hasOrigin ? shop : buildShop({ ...shop.scenario, clock: { ...shop.scenario.clock, origin } });
}
