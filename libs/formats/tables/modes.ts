import type { ScenarioInput } from "#model/scenario";
import type { Places } from "./places.js";
import { tidy, type Row } from "./row.js";
import type { Stores } from "./stores.js";
import { measureIn } from "./units.js";

type Machines = ScenarioInput["products"][number]["steps"][number]["machines"];
export type ModeInput = Exclude<Machines[string], unknown[]>;
type StepRow = Row<"operations">;

/** All that a row says of its way to do the step, but for the times. */
export function modeDetailsIn(row: StepRow, stores: Stores): ModeInput {
  const [name, needs, uses] = [row.id("mode"), stores.needsIn(row), stores.usesIn(row)];
  const [forUnits, costPerLot] = [row.amount("cost_per_unit"), row.amount("cost_per_lot")];
  const per = forUnits ? row.table.captionsOf("cost_per_unit").find((own) => measureIn(own).per) : undefined;
  if ((forUnits && !per) || uses.some(({ perUnit }) => perUnit))
    if (!/^1?$/.test(row.table.cell(row.own, "per").text))
      row.note("per", "holds for the time only; costs and materials are for one unit");
  return {
    ...(name && { name }),
    ...(forUnits && { costPerUnit: tidy(forUnits / (measureIn(per ?? "").per ?? 1)) }),
    ...(costPerLot && { costPerLot }),
    ...(needs.length > 0 && { needs }),
    ...(uses.length > 0 && { uses }),
  };
}

/** Collects a step's rows by machine. Several for one machine are its modes, but only if they have names. */
export class StepModes {
  private readonly byId = new Map<string, { place: string; modes: ModeInput[] }>();
  private readonly rows: { row: StepRow; mode: ModeInput; place: string }[] = [];

  constructor(private readonly places: Places | undefined) {}

  add(row: StepRow, place: string, mode: ModeInput): void {
    const ids = this.places?.idsOf(place) ?? [place];
    const twin = this.rows.find((own) => own.place === place && own.mode.name === mode.name);
    // A work centre's row that is merely repeated says nothing new.
    if (twin && (ids.includes(place) || hasDetails(mode) || hasDetails(twin.mode)))
      return row.fault(
        mode.name ? "mode" : "machine",
        mode.name
          ? `the step has a mode "${mode.name}" on "${place}" in row ${twin.row.number} already`
          : `the step has a row for "${place}" already; a new step needs a new name, and another way to do this one a name in a column "mode"`,
      );
    if (twin) return;
    this.rows.push({ row, mode, place });
    for (const id of ids) {
      const earlier = this.byId.get(id);
      if (earlier?.place === place) earlier.modes.push(mode);
      // As with a workshop, a machine's own row wins over that of its work centre.
      else if (!earlier || id === place) this.byId.set(id, { place, modes: [mode] });
    }
  }

  get machines(): Machines {
    for (const own of this.rows) if (hasDetails(own.mode) || this.rows.length > 1) this.remarkOn(own);
    return Object.fromEntries([...this.byId].map(([id, { modes }]) => [id, modes.length > 1 ? modes : modes[0]]));
  }

  /** What is read as it stands, but may not be what was meant. */
  private remarkOn({ row, mode, place }: StepModes["rows"][number]): void {
    const machines = this.places?.get(place) ?? [];
    if (row.isBlank("uses") && this.rows.some((other) => other.mode.uses))
      row.note("uses", 'is empty, so this way to do the step takes no material, unlike another; if so, write "-"');
    const isTwice = ({ resource }: { resource: string }): boolean =>
      machines.some(({ needs }) => needs?.some((own) => own.resource === resource));
    for (const { resource } of mode.needs?.filter(isTwice) ?? [])
      row.note("machine", `needs "${resource}" itself, and the step's need comes on top of that`);
    const wider = (other: string): boolean => other !== place && Boolean(this.places?.get(other).includes(machines[0]));
    const hidden = this.rows.find(
      (other) => machines.length === 1 && wider(other.place) && other.mode.name !== mode.name,
    );
    if (hidden && !this.byId.get(place)?.modes.some(({ name }) => name === hidden.mode.name))
      row.note("machine", `has rows of its own, so the modes of "${hidden.place}" do not hold for it`);
  }
}

function hasDetails({ name, needs, uses, costPerUnit, costPerLot }: ModeInput): boolean {
  return Boolean(name ?? needs ?? uses ?? costPerUnit ?? costPerLot);
}
