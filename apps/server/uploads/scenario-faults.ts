import { InputError } from "#model/input-error";

/** Each fault costs another reading of the scenario. */
const MOST_FAULTS = 20;

type Entry = Record<string, unknown> & { machines?: Entry[] };

/** A reading stops at its first fault. To find the others, each faulty product, machine, calendar or offer gets a stand-in. */
export function faultsIn(given: unknown, read: (data: unknown) => unknown): InputError[] {
  const data = structuredClone(given) as Record<string, Entry[] | undefined>;
  const faults: InputError[] = [];
  const standIns = new Set<unknown>();
  while (faults.length < MOST_FAULTS) {
    try {
      read(data);
      break;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const [key, at, inner, index] = error.path;
      const isMachine = key === "workshops" && inner === "machines";
      const [list, place] = isMachine ? [data.workshops?.[at as number].machines, index] : [data?.[key], at];
      const entry = typeof place === "number" ? list?.[place] : undefined;
      if (standIns.has(entry)) break;
      faults.push(error);
      const rest = isMachine ? {} : standInFor(key, data?.workshops?.[0]?.id);
      if (!list || !rest || typeof entry?.id !== "string") break;
      standIns.add((list[place as number] = { id: entry.id, ...rest }));
    }
  }
  return faults;
}

function standInFor(key: string | number, workshop: unknown): Entry | undefined {
  if (key === "products") return { steps: [{ id: "step", machines: { [String(workshop)]: {} } }] };
  if (key === "overtime") return { for: [String(workshop)], from: 0, to: 1, cost: 0 };
  return key === "calendars" ? { shifts: [{ days: ["mon"], from: "00:00", to: "24:00" }] } : undefined;
}
