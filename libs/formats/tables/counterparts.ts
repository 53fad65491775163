import type { Scenario } from "#model/scenario";

/** What the plant is known to have before its tables are read. It decides which vague headers count. */
export interface Counterparts {
  /** With their skills. */
  resources: Set<string>;
  materials: Set<string>;
  weighsCost: boolean;
}

export function counterpartsIn(plant?: Scenario): Counterparts {
  return {
    resources: new Set(plant?.resources?.flatMap(({ id, skills = [] }) => [id, ...skills])),
    materials: new Set(plant?.materials?.map(({ id }) => id)),
    weighsCost: Boolean(plant?.objective.productionCost),
  };
}

/** The setting that gives costs a weight, folded. */
export const COST_PER_HOUR_LATE =
  /^(costperhourlate|kosten(je|pro)(stunde(verspatung|verzug)|ver(spatungs|zugs)stunde))$/;
