import { byId, lookUp } from "#model/collections";
import { mergeIntervals, readInterval, withoutIntervals } from "#model/interval";
import { isSame, machinesOf } from "#model/revision";
import type { MachineSpec, Scenario } from "#model/scenario";
import { hasBegun, isCommitted, withDownstream } from "#simulation/state";
import { tell } from "../alerts.js";
import type { Freed } from "../events.js";
import type { Block } from "../commands.js";
import { freeLots } from "../pins/keeping.js";
import { useScenario, type Plant } from "../plant.js";

type Blocks = NonNullable<MachineSpec["blocked"]>;

export function block(plant: Plant, { machine, ...span }: Block): void {
  changeBlocks(plant, machine, (blocks) => [...blocks, span]);
  const { blockedByEvents } = plant.state;
  blockedByEvents.set(machine, mergeIntervals([...(blockedByEvents.get(machine) ?? []), span]));
  const { clock } = plant.shop;
  tell(plant.state, `${machine} is blocked from ${clock.show(span.from)} to ${clock.show(span.to)}`, true);
}

/** Lots whose material has left keep their times through a replan, so those that waited for the block are let go. */
export function freedByUnblocking({ state }: Plant, { machine, from }: Block): Freed {
  const waiting = lookUp(state.machines, machine)
    .queue.map((id) => lookUp(state.lots, id))
    .filter((lot) => isCommitted(lot) && lot.start >= from);
  const lots = state.policy === "rolling" ? [...withDownstream(state, waiting)].filter((lot) => !hasBegun(lot)) : [];
  return { lots: lots.map(({ id }) => id), reason: `${machine} is no longer blocked`, keepsPins: true };
}

export function unblock(plant: Plant, { machine, from, to, freed }: Block & { freed: Freed }): void {
  const { clock } = plant.shop;
  freeLots(plant, freed);
  changeBlocks(plant, machine, (blocks) =>
    blocks.flatMap((given): Blocks => {
      const span = readInterval(given, clock, []);
      if (span.to <= from || span.from >= to) return [given];
      return withoutIntervals([span], [{ from, to }]).map((rest) => ({
        ...given,
        ...(rest.from > span.from && { from: Math.max(0, rest.from) }),
        ...(rest.to < span.to && { to: Math.max(1e-3, rest.to) }),
      }));
    }),
  );
  const { blockedByEvents } = plant.state;
  const spans = blockedByEvents.get(machine);
  if (spans) blockedByEvents.set(machine, withoutIntervals(spans, [{ from, to }]));
  tell(plant.state, freed.reason, true);
}

/**
 * A scenario for the plant, with the blocks that events have made. A file knows nothing of those, so they go only where
 * a list of blocks that `mayLift` them leaves them out.
 */
export function withEventBlocks({ shop, state }: Plant, scenario: Scenario, mayLift: boolean): Scenario {
  const live = byId(machinesOf(state.scenario));
  const kept = (spec: MachineSpec): MachineSpec => {
    const spans = state.blockedByEvents.get(spec.id);
    if (!spans || (mayLift && spec.blocked)) return spec;
    const isListed = (given: Blocks[number]): boolean => spec.blocked?.some((own) => isSame(own, given)) ?? false;
    const isByEvent = (given: Blocks[number]): boolean =>
      withoutIntervals([readInterval(given, shop.clock, [])], spans).length === 0;
    const blocks = live.get(spec.id)?.blocked?.filter((given) => isByEvent(given) && !isListed(given)) ?? [];
    return blocks.length > 0 ? { ...spec, blocked: [...(spec.blocked ?? []), ...blocks] } : spec;
  };
  return { ...scenario, workshops: scenario.workshops.map((own) => ({ ...own, machines: own.machines.map(kept) })) };
}

function changeBlocks(plant: Plant, machine: string, change: (blocks: Blocks) => Blocks): void {
  const { scenario } = plant.state;
  const workshops = scenario.workshops.map((workshop) => ({
    ...workshop,
    machines: workshop.machines.map((spec) =>
      spec.id === machine ? { ...spec, blocked: change(spec.blocked ?? []) } : spec,
    ),
  }));
  useScenario(plant, { ...scenario, workshops });
}
