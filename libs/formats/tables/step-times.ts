import { tidy, type Row } from "./row.js";
import { folded } from "./sheet.js";
import type { Table } from "./table.js";
import { namesUnit, type Measure } from "./units.js";
import type { ColumnName } from "./vocabulary.js";
import { roleOf, wordsOf } from "./words.js";

type StepRow = Row<"operations">;
type TimeColumn = ColumnName<"operations">;

export interface StepTimes {
  timePerUnit?: number;
  timePerLot?: number;
  setup?: number;
}

/** Whether the column taken for time_per_unit says so. "Run time" and "duration" do not. */
export function saysPerUnit(table: Table<"operations">): boolean {
  return (
    table.isCertain("time_per_unit") ||
    table.has("per") ||
    table.measuresOf("time_per_unit").some(({ basis }) => basis) ||
    /unit|piece|each|stuck|einzel|einheit|^te|cycle|takt|zyklus|vgw/.test(folded(table.heading("time_per_unit")))
  );
}

/** Reads the times of a table's rows, whatever their units and whether they are for a piece, a hundred or the lot. */
export class TimesReader {
  private readonly isPerUnit: boolean;
  /** "Total time" has the setup in it, and "total run time" does not. */
  private readonly totalHasSetup: boolean;

  constructor(private readonly table: Table<"operations">) {
    this.isPerUnit = saysPerUnit(table);
    const roles = wordsOf(table.heading("total_time")).map(roleOf);
    this.totalHasSetup = /total|gesamt|auftrag|expected/i.test(table.heading("total_time")) && !roles.includes("run");
  }

  /** `isAway` is set for a wait or outside work, and `quantity` where the row is for one order. */
  read(row: StepRow, isAway: boolean, quantity = 1): StepTimes {
    const { table } = this;
    const [unit, setupUnit] = [row.measure("time_unit"), row.measure("setup_unit")];
    const times = { unit: 0, lot: 0 };
    const first = table.has("time_per_unit") && row.span("time_per_unit", [unit, ...table.measuresOf("time_per_unit")]);
    if (first && first.time > 0) {
      const per = row.positive("per");
      if (first.per && per && per !== 1 && per !== first.per)
        row.fault("per", `is ${per}, but the time is given for ${first.per} units`);
      const isFixed = first.basis === "lot" || row.flag("fixed_time") || (isAway && !this.isPerUnit && !first.basis);
      if (isFixed) times.lot += first.time;
      else times.unit += first.time / (first.per ?? (first.isRate ? 1 : per) ?? 1);
    }
    const second = table.has("time_per_lot") && row.span("time_per_lot", this.around("time_per_lot", unit));
    if (second) times[second.basis ?? "lot"] += second.time / (second.per ?? 1);
    const setup = table.has("setup") && row.duration("setup", [setupUnit, ...this.around("setup", unit)]);
    const total = table.has("total_time") && row.duration("total_time", this.around("total_time", unit));
    if (total && times.unit + times.lot === 0) {
      const run = total - (this.totalHasSetup ? setup || 0 : 0);
      if (run < -1e-9) row.fault("total_time", "is less than the setup, which it should include");
      else if (isAway) times.lot = run;
      else times.unit = run / quantity;
    }
    if (isAway && times.unit + times.lot === 0) times.lot = row.duration("lead_time") ?? 0;
    const result: StepTimes = {};
    if (times.unit > 0) result.timePerUnit = tidy(times.unit);
    if (times.lot > 0) result.timePerLot = tidy(times.lot);
    if (setup) result.setup = setup;
    return result;
  }

  waitAfter(row: StepRow): number | undefined {
    return row.duration("wait_after", this.around("wait_after", row.measure("time_unit")));
  }

  /** The row's unit is that of its time per unit. Other times take it only where their headers name none. */
  private around(column: TimeColumn, { isRate, minutes }: Measure): Measure[] {
    const measures = this.table.measuresOf(column);
    return isRate || !minutes || measures.slice(0, -1).some(namesUnit) ? measures : [{ minutes }, ...measures];
  }
}
