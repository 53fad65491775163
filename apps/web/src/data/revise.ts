import type { Revision } from "#model/revision";
import type { Scenario } from "#model/scenario";
import { get, plantPath, sendEvents, type PlantEvent } from "../api/http";
import { useRefresh } from "../plant/queries";
import { useScene } from "../plant/scene";
import { tell } from "../ui/toasts";

type Revise = (done: string, edit: (scenario: Scenario) => PlantEvent[] | Promise<PlantEvent[]>) => Promise<void>;

/** What it means to have no calendar. */
export const ALWAYS = "Around the clock";

export function revision(data: Revision): PlantEvent {
  return { type: "plant.revised", data };
}

/** A revision replaces whole entries, so an edit is made to the data as they are now, not as the form was opened on. */
export function useRevise(): Revise {
  const { id } = useScene().state;
  const refresh = useRefresh(id);
  return async (done, edit) => {
    await sendEvents(id, await edit(await get<Scenario>(plantPath(id, "scenario"))));
    await refresh();
    tell(done);
  };
}

export function entryOf<T extends { id: string }>(list: readonly T[] | undefined, id: string): T {
  const entry = list?.find((own) => own.id === id);
  if (!entry) throw new Error(`somebody has removed ${id} meanwhile`);
  return entry;
}
