import { parse } from "csv-parse/sync";
import type { SheetToWrite } from "../write-workbook.js";
import { HELP_SHEET, specOf, TABLE_NAMES, type TableName, type ValueKind } from "./vocabulary.js";

/** The example plant's tables, each with its header. */
export type Template = [table: TableName, rows: string[][]][];

const HELP = [
  [
    "all",
    "",
    "Replace the example rows with your own. Only machines, routings and orders are needed. Times are minutes.",
  ],
  ["machines", "kind", "single: one lot at a time. batch: lots start and end together. shared: lots come and go."],
  [
    "machines",
    "kind",
    "outside: a supplier, who takes any number of lots at once. Give the lead time as time_per_lot.",
  ],
  ["machines", "count", "How many such machines there are. They are numbered, as in Lathe 1 and Lathe 2. Empty: one."],
  ["machines", "efficiency", "0.8 makes every run take 1 ÷ 0.8 as long. Empty: 1."],
  ["machines", "capacity", "The most quantity × size that the machine holds at once. Empty: no limit."],
  ["machines", "calendar", "A name from the shifts sheet. Empty: the machine always works."],
  ["machines", "needs", "The people that every lot needs, from resources. Operator*0.5 lets one tend two machines."],
  ["machines", "setup_needs", "Those for the setup. For the same person or skill, it replaces needs."],
  ["routings", "machine", "A machine, or a workshop for all of its machines. A step takes one row for each choice."],
  ["routings", "time_per_unit", "Minutes for one unit, or for as many as the column per says."],
  ["routings", "time_per_lot", "Minutes for a lot, whatever its size."],
  ["routings", "family", "Lots of one family need no setup between them."],
  ["routings", "max_lots", "Into how many lots the step may be split. Empty: one."],
  ["routings", "inputs", "The steps that it needs, as in housing + pins*2. Empty: the step above. A dash: none."],
  ["routings", "machine", "A dash makes the step a wait, of time_per_lot."],
  ["routings", "wait_after", "Minutes that the parts rest after the step, without holding its machine."],
  ["routings", "yield", "The share of good units, such as 0.95. More is made to allow for the scrap. Empty: 1."],
  [
    "routings",
    "pausable",
    "yes or no: whether the step may stop at the end of a shift. Empty: only on single machines.",
  ],
  [
    "routings",
    "buffer",
    "The most units of each input that may wait in front of the step. 0: just in time. Empty: any.",
  ],
  ["routings", "order", "Gives the steps to this one order, in place of its product's."],
  ["routings", "routing", "A name for another way to make the product, with all its steps. Empty: the main way."],
  ["routings", "needs", "People and tools beside those of the machine, as in Operator + Drill jig."],
  ["routings", "uses", "Materials for each unit, as in Steel*1.5, or for each lot, as in Oil*2/lot."],
  ["routings", "mode", "A name for each way to do a step on one machine, such as slow and fast. Each takes a row."],
  ["routings", "cost_per_unit", "What a unit costs in this way, such as a supplier's price."],
  ["orders", "release", "Nothing of the order starts before this."],
  ["orders", "due", "A date without a time means the end of that day."],
  ["orders", "weight", "How much its lateness counts. Empty: 1."],
  ["orders", "revenue", "What it brings in when it is complete. Plans then show their net present value."],
  ["orders", "after", "The orders that must be complete first, as in 004711, 004712."],
  ["orders", "routing", "The one of its product's routings that it must take, or main. Empty: the plan chooses."],
  ["orders", "status", "An order that is closed or cancelled is not planned."],
  ["orders", "customer", "This and any other column of yours is shown with the order, and plays no part in planning."],
  ["progress", "good", "The good units of a step that are made already."],
  [
    "progress",
    "machine",
    "The machine on which the step is under way now, and in remaining the minutes that it still needs.",
  ],
  ["shifts", "days", "A date in place of the days adds working time on that date, as for one Saturday."],
  ["shifts", "valid_from", "The shift holds from this day, and up to the one in valid_to. Empty: always."],
  ["shifts", "days", "Such as mon-fri, or mon, wed. A shift that ends before it starts runs overnight."],
  ["holidays", "date", "No shift starts from this day to the one in the column to. Without a calendar, in any."],
  ["maintenance", "machine", "Does no work between the two times."],
  ["maintenance", "pauses", "yes if a lot may stop for it and go on afterwards. Empty: no lot may touch it."],
  ["changeovers", "time", "Replaces the setup when one family follows another."],
  ["routes", "time", "Minutes of transport between two machines or workshops."],
  ["resources", "kind", "crew: people. Work pauses while they are away. tool: held until the lot ends, overnight too."],
  ["resources", "skills", "What they can do, as in setter, welder. needs may name a skill in place of a resource."],
  ["absences", "count", "How many are away between the two times. Empty: all."],
  ["overtime", "for", "Machines, workshops and crews that can work between the two times, as in Turning + Operator."],
  ["overtime", "cost", "For the whole row. The plan buys it if that pays. Empty: it is simply worked."],
  ["materials", "date", "When the quantity arrives. Empty: it is in stock."],
  ["settings", "origin", "When the plan starts. Empty: the day of the first release."],
  ["settings", "cost_per_hour_late", "What an order that is one hour late costs you. Without it, costs play no part."],
  ["settings", "interest", "A year's rate, such as 8 %. With it, revenues should come early and costs late."],
];

export async function templateOf(
  readTable: (table: TableName) => Promise<string>,
  timeZone: string,
): Promise<Template> {
  const rowsOf = async (table: TableName): Promise<string[][]> =>
    parse(await readTable(table)).map((row) =>
      table === "settings" && row[0] === "time_zone" ? [row[0], timeZone] : row,
    );
  return Promise.all(
    TABLE_NAMES.filter((table) => table !== "operations" && table !== "tools").map(async (table) => [
      table,
      await rowsOf(table),
    ]),
  );
}

/** Numbers and dates as cells of their own types, so that they show as the user's spreadsheet is set. */
export function templateSheets(template: Template): SheetToWrite[] {
  const sheets = template.map(([name, [header, ...rows]]) => {
    const kinds = header.map((column) => specOf(name).columns[column]?.kind ?? "text");
    return {
      name,
      header,
      rows: rows.map((row) => row.map((text, at) => typed(text, kinds[at]))),
      textColumns: header.filter((_, at) => kinds[at] === "text"),
    };
  });
  return [...sheets, { name: HELP_SHEET, header: ["sheet", "column", "meaning"], rows: HELP }];
}

function typed(text: string, kind: ValueKind): SheetToWrite["rows"][number][number] {
  if (text === "" || kind === "text") return text;
  if (kind !== "date") return Number(text);
  return text.includes(" ") ? new Date(`${text.replace(" ", "T")}Z`) : { day: new Date(text) };
}
