import type { Scenario, ScenarioInput } from "#model/scenario";
import type { Tables } from "./gather.js";
import { MaterialUnits, readMaterials, type MaterialInput } from "./materials.js";
import type { Places } from "./places.js";
import type { Reading } from "./reading.js";
import { readResources, type ResourceInput } from "./resources.js";
import { unknownId, type Row } from "./row.js";
import { quoted } from "./sheet.js";
import { nameIn, termsIn, type Term } from "./terms.js";
import { isPieceUnit } from "./words.js";

type Need = NonNullable<ScenarioInput["workshops"][number]["machines"][number]["needs"]>[number];
type Use = NonNullable<ScenarioInput["products"][number]["steps"][number]["uses"]>[number];
type NeedRow = Row<"operations">;

const NEED_COLUMNS = { needs: "all", tools: "all", setup_needs: "setup", run_needs: "run" } as const;
type NeedColumn = keyof typeof NEED_COLUMNS;

/** The crews, tools and materials that rows may name, and the readers of the cells that do. */
export class Stores {
  /** Resources and skills. Each is undefined if its table could not be read, and then goes unchecked. */
  private readonly skills?: Set<string>;
  private readonly materialIds?: Set<string>;

  constructor(
    readonly resources: readonly ResourceInput[] | undefined,
    readonly materials: readonly MaterialInput[] | undefined,
    private readonly units = new MaterialUnits(),
  ) {
    this.skills = resources && new Set(resources.flatMap(({ id, skills = [] }) => [id, ...skills]));
    this.materialIds = materials && new Set(materials.map(({ id }) => id));
  }

  static of({ resources = [], materials = [] }: Scenario): Stores {
    return new Stores(resources, materials);
  }

  static read(tables: Tables, calendars: ReadonlyMap<string, unknown> | undefined): Stores {
    const isLost = (name: "resources" | "tools" | "materials"): boolean => tables.listed.has(name) && !tables[name];
    const units = new MaterialUnits();
    const isWhole = !isLost("resources") && !isLost("tools");
    const resources = readResources(isWhole ? tables : { ...tables, absences: undefined }, calendars);
    const materials = readMaterials(tables.materials, units);
    return new Stores(isWhole ? resources : undefined, isLost("materials") ? undefined : materials, units);
  }

  /** What `setup_needs` or `run_needs` says of a skill replaces, for that time, what `needs` says of it. */
  needsIn(row: NeedRow): Need[] {
    const given = (Object.keys(NEED_COLUMNS) as NeedColumn[]).flatMap((column) => {
      const terms = this.terms(row, column, "resource or skill", this.skills);
      const size = column === "needs" && terms.length > 0 ? row.share("crew_size", MOST_PEOPLE) : undefined;
      if (size !== undefined && (terms.length > 1 || terms[0].digits))
        row.fault(
          "crew_size",
          `does not say whom of ${quoted(row.cell("needs")?.text ?? "")} it counts; leave it empty`,
        );
      return terms.map((term) => ({
        resource: term.id,
        amount: size ?? amountIn(row, column, term),
        during: NEED_COLUMNS[column],
      }));
    });
    return given.flatMap(({ resource, amount, during }) => {
      const isLeft = (phase: "setup" | "run"): boolean =>
        during === phase ||
        (during === "all" && !given.some((own) => own.resource === resource && own.during === phase));
      const phases = (["setup", "run"] as const).filter(isLeft);
      if (!amount || phases.length === 0) return [];
      return { resource, ...(amount !== 1 && { amount }), ...(phases.length === 1 && { during: phases[0] }) };
    });
  }

  usesIn(row: NeedRow): Use[] {
    const terms = this.terms(row, "uses", "material", this.materialIds);
    const hasColumn = terms.length > 0 && !row.isBlank("use_per_unit");
    if (hasColumn && (terms.length > 1 || terms[0].digits || terms[0].basis))
      row.fault(
        "use_per_unit",
        `does not say what of ${quoted(row.cell("uses")?.text ?? "")} it counts; leave it empty`,
      );
    return terms.flatMap(({ id: material, digits, unit, basis }) => {
      this.units.require(row, "uses", material, unit);
      if (!digits && !hasColumn && !row.table.isCertain("uses"))
        row.note("uses", 'gives no quantity, so a unit takes 1; write it as in "steel*2.5"');
      const own = digits ? row.factor("uses", digits) : 1;
      const quantity = hasColumn ? this.units.quantityIn(row, "use_per_unit", material) : own;
      return quantity ? { material, [basis === "lot" ? "perLot" : "perUnit"]: quantity } : [];
    });
  }

  /** Machines, workshops, resources and skills share their ids. */
  requireOwnNames(places: Places, { findings, provenance }: Reading): void {
    for (const resource of this.resources ?? [])
      for (const name of [resource.id, ...(resource.skills ?? [])].filter((own) => places.has(own))) {
        const isSkill = name !== resource.id;
        const place =
          provenance.placeOf(resource, [isSkill ? "skills" : "resource"]) ??
          provenance.placeOf(places.get(name)[0], ["machine"]);
        const what = isSkill ? "a skill" : `a ${resource.kind ?? "crew"}`;
        if (place) findings.fault(place, `"${name}" names both ${what} and a machine or workshop; rename one of them`);
      }
  }

  private terms(
    row: NeedRow,
    column: NeedColumn | "uses",
    what: string,
    known: ReadonlySet<string> | undefined,
  ): (Term & { id: string })[] {
    const text = row.cell(column)?.text;
    if (!text || !known) return [];
    const { table } = row;
    const { wording, isRunning } = table.reading;
    const list = column === "uses" ? "materials" : "resources";
    return termsIn(text, known).flatMap((term) => {
      if (term.id !== undefined) return { ...term, id: term.id };
      const name = nameIn(term);
      row.fault(column, (isBrief) => {
        if (known.size === 0)
          return `${quoted(name)} needs a row in ${isRunning ? `the plant's ${list}` : `a ${list} table`}; to plan without, ${wording.without(table.name, column, table.heading(column))}`;
        if (!known.has(name)) return isBrief ? `unknown ${what} ${quoted(name)}` : unknownId(what, name, known);
        return `expected a name and a number, such as "${name}*0.5", found ${quoted(term.text)}`;
      });
      return [];
    });
  }
}

/** A bare crew size above this is in percent. */
const MOST_PEOPLE = 20;

function amountIn(row: NeedRow, column: NeedColumn, { text, id, digits, unit, basis }: Term): number | undefined {
  if (basis || (unit && unit !== "%" && !isPieceUnit(unit)))
    return row.fault(column, `expected how many are needed at once, such as "${id}*0.5", found ${quoted(text)}`);
  const amount = digits ? row.factor(column, digits) : 1;
  return amount && unit === "%" ? amount / 100 : amount;
}
