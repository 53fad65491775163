import { buildShop, type Shop } from "#model/shop";
import { ConflictError } from "#twin/conflict-error";
import type { Entry } from "#twin/events";
import type { Mode } from "#twin/state";
import { foundingEntry, plantFrom, Twin } from "#twin/twin";
import type { WorkerPool } from "#workers/pool";
import { isDeepStrictEqual } from "node:util";

/** Real seconds for a new plant's first plan. Its first lots freeze at once, so it is worth a moment. */
const FIRST_PLAN_SECONDS = 1;
const DEFAULT_SPEED = 60;

export interface Opening {
  mode?: Mode;
  speed?: number;
  /** Plant time that is simulated before anyone looks. */
  headStart?: number;
}

/** How a new plant's log begins: with its scenario and a first plan. */
export async function firstEntries(
  given: Shop,
  { mode = "simulate", speed = DEFAULT_SPEED, headStart = 0 }: Opening,
  { pool, replanTimeout }: { pool: WorkerPool; replanTimeout: number },
): Promise<Entry[]> {
  const isShadow = mode === "shadow";
  const shop = isShadow ? withOrigin(given, new Date().toISOString()) : given;
  const time = isShadow ? Math.max(0, shop.clock.timeOfInstant(Date.now())) : 0;
  const entries: Entry[] = [foundingEntry(shop, { mode, speed: isShadow ? 1 : speed, time })];
  const twin = new Twin(plantFrom(entries[0]), (entry) => entries.push(entry));
  twin.advance(time);
  for (let seconds = FIRST_PLAN_SECONDS; ; seconds = 0) {
    const request = twin.replanRequest();
    const timeoutSeconds = seconds + replanTimeout;
    twin.adopt(request, await pool.run("replan", { request, limit: { seconds } }, { timeoutSeconds }));
    while (twin.time < time + headStart && twin.state.news.length === 0)
      twin.advance(Math.min(twin.nextTime, time + headStart));
    if (twin.time >= time + headStart) break;
  }
  if (headStart > 0) twin.setSpeed(twin.state.speed);
  return entries;
}

/** A ConflictError unless the plant with this first entry was created from this very scenario. */
export function requireFoundedOn(stored: Entry, shop: Shop, { mode }: Opening): void {
  if (stored.type !== "plant.created") return;
  const { id } = shop.scenario;
  const { scenario, orders } = stored.data;
  const given = stored.data.mode === "shadow" ? withOrigin(shop, scenario.clock.origin) : shop;
  const plain = (value: unknown): unknown => JSON.parse(JSON.stringify(value));
  const [before, now] = [
    { ...buildShop(scenario).scenario, orders },
    { ...given.scenario, orders: given.orders },
  ].map(plain) as Record<string, unknown>[];
  const differing = Object.keys({ ...before, ...now }).filter(
    (key) => key !== "$schema" && !isDeepStrictEqual(before[key], now[key]),
  );
  if (differing.length > 0) {
    throw new ConflictError(
      [],
      `the scenario has changed since the plant "${id}" was created from it (in ${differing.join(", ")})`,
    );
  }
  if (mode && mode !== stored.data.mode)
    throw new ConflictError([], `the plant "${id}" was created in ${stored.data.mode} mode`);
}

/** A shadow follows the real clock, so it needs an origin. */
function withOrigin(shop: Shop, origin: string | undefined): Shop {
  return shop.clock.hasOrigin ? shop : buildShop({ ...shop.scenario, clock: { ...shop.scenario.clock, origin } });
}
