import { fixture } from "#test/scenarios";
import { faultsOf, imported, refusal, workbook } from "#test/tables";
import { describe, expect, it } from "@jest/globals";
import { readScenario } from "../files.js";

const files = (header: string, row: string, title = "") => ({
  routings: `${title}product;step;machine;${header}\nShaft;cut;Saw;${row}\n`,
});
const timesOf = async (given: Parameters<typeof imported>[0], options = {}) =>
  (await imported(given, options)).scenario.products[0].steps[0].machines.Saw;

it.each([
  ["pieces-per-hour", { timePerUnit: 15 }],
  ["hours-per-unit", { timePerUnit: 15 }],
  ["camel-case", { timePerUnit: 2, setup: 90 }],
  ["hours-and-minutes", { timePerUnit: 2, setup: 90 }],
  ["hours-format.xlsx", { timePerUnit: 90 }],
  ["hours-title.xlsx", { timePerUnit: 120 }],
])("%s gives %j", async (name, times) => {
  const shop = await readScenario(fixture(`tables/misread/${name}`), { origin: "2027-03-01" });
  expect(shop.scenario.products[0].steps[0].machines.Saw).toMatchObject(times);
});

describe("a unit in a header", () => {
  it.each([
    ...["Hours per unit", "hrs/pc", "HoursPerPiece", "hoursperunit", "RUNHRS", "Run hours", "unit_hours", "Std/Stk"],
    ...["Stunden pro Stück", "Stückzeit in Std.", "StückzeitStd", "Stückzeit / h", "te [h]", "Bearbeitungsstunden"],
    ...["Std. hours per part", "time_per_unit_h", "Machine Hrs", "Cycle time, hours", "Zeit je Teil (Stunden)"],
  ])("%s is hours a unit", async (header) => expect(await timesOf(files(header, "2"))).toEqual({ timePerUnit: 120 }));

  it.each([
    ...["pcs/h", "Pieces per hour", "PcsPerHr", "partsperhour", "Stk/h", "Stück pro Stunde", "Stk./Std.", "PPH"],
    ...[
      "Output per hour",
      "Hourly output",
      "Stundenleistung",
      "Leistung (Stk/h)",
      "Rate (pcs/h)",
      "Run rate (units/hr)",
    ],
    ...["time_per_unit (1/h)", "time_per_unit (per hour)", "time_per_unit [kg/h]", "Qty/Hr"],
  ])("%s is a rate", async (header) => expect(await timesOf(files(header, "4"))).toEqual({ timePerUnit: 15 }));

  it.each([
    ["Seconds each", "30", { timePerUnit: 0.5 }],
    ["CycleSec", "30", { timePerUnit: 0.5 }],
    ["Stk/min", "4", { timePerUnit: 0.25 }],
    ["pcs/8h", "48", { timePerUnit: 10 }],
    ["Hours per 100", "2", { timePerUnit: 1.2 }],
    ["Hrs per 1,000 pcs", "2", { timePerUnit: 0.12 }],
    ["hours per thousand", "2", { timePerUnit: 0.12 }],
    ["time per 100", "50", { timePerUnit: 0.5 }],
    ["min/100 Stk;per", "50;100", { timePerUnit: 0.5 }],
    ["Stückzeit (Industrieminuten)", "50", { timePerUnit: 30 }],
    ["time_per_unit (1/100 h)", "50", { timePerUnit: 30 }],
    ["time_per_unit (mm:ss)", "1:30", { timePerUnit: 1.5 }],
    ["time_per_unit (hh:mm)", "1:30", { timePerUnit: 90 }],
    ["Pieces an hour", "4", { timePerUnit: 15 }],
    ["time_per_unit (Industriestunden)", "2", { timePerUnit: 120 }],
    ["Std time per unit", "2", { timePerUnit: 2 }],
    ["Hours per lot", "2", { timePerLot: 120 }],
    ["Time (per batch)", "2", { timePerLot: 2 }],
    ["Stunden je Charge", "2", { timePerLot: 120 }],
    ["time_per_lot (days)", "2", { timePerLot: 2880 }],
    ["time;unit", "4;pcs/h", { timePerUnit: 15 }],
    ["time;UoM;setup (min)", "2;h;10", { timePerUnit: 120, setup: 10 }],
  ])("%s of %s is %j", async (header, row, times) => expect(await timesOf(files(header, row))).toEqual(times));

  it.each([
    "SetupHrs",
    "setuphours",
    "SETUP_HRS",
    "Set-up hours",
    "Hours setup",
    "Rüststunden",
    "RüstzeitStd",
    "Einrichtzeit (h)",
    "Prep time [h]",
  ])("%s is hours of setup", async (header) =>
    expect(await timesOf(files(`time;${header}`, "1;2"))).toEqual({ timePerUnit: 1, setup: 120 }),
  );

  it("can come from a mapping", async () => {
    const options = { column: ["routings.time_per_unit (h)=Aufwand"] };
    expect(await timesOf(files("Aufwand", "2"), options)).toEqual({ timePerUnit: 120 });
  });

  it.each([
    ["time_per_unit (shifts)", "2", "cannot be turned into minutes"],
    ["time_per_unit (pcs/day)", "2", "cannot be turned into minutes"],
    ["time_per_lot (working days)", "2", "cannot be turned into minutes"],
    ["time_per_unit (h.mm)", "1.30", "cannot be turned into minutes"],
    ["pcs_hr", "4", "cannot be turned into minutes"],
    ["pcs/h", "0", "a rate must be greater than 0"],
    ["min/100 Stk;per", "50;1000", "the time is given for 100 units"],
    ["time;setup (min/pc)", "1;2", "must be a time for the whole lot"],
  ])("%s of %s is refused", async (header, row, why) => expect(await faultsOf(files(header, row))).toContain(why));
});

describe("a unit in a cell", () => {
  it.each([
    ...["1h 30min", "1h30", "1h30m", "1 Std. 30 Min.", "1 hour and 30 minutes", "1 Stunde, 30 Minuten", "1:30 h"],
    ...["PT1H30M", "1 1/2 h", "1½ h", "1,5 Std.", "90m", "5400 sec", "1h 29m 60s", "1.5 h/lot"],
  ])("%s is 90 minutes", async (text) => expect((await timesOf(files("time;setup", `1;${text}`))).setup).toBe(90));

  it.each([
    ["4 pcs/h", { timePerUnit: 15 }],
    ["4/h", { timePerUnit: 15 }],
    ["4 Stück pro Stunde", { timePerUnit: 15 }],
    ["15 min/pc", { timePerUnit: 15 }],
    ["2 h per 100", { timePerUnit: 1.2 }],
    ["1m 30s", { timePerUnit: 1.5 }],
    ["30 min/lot", { timePerLot: 30 }],
  ])("%s is %j", async (text, times) => expect(await timesOf(files("time", text))).toEqual(times));

  it.each(["30min 1h", "1h 5", "2 kg", "4 pcs", "1-2 h", "2 shifts", "about 5"])("%s is refused", async (text) => {
    expect(await faultsOf(files("time", text))).toContain('row 2, column "time" (D2)');
  });
});

describe("a unit in a cell's format", () => {
  it.each([
    ['0.0" Std."', 120],
    ["0.00\\ \\h", 120],
    ['General" hrs"', 120],
    ['#,##0 "sec";[Red]-0', 2 / 60],
    ['0 "pcs/h"', 30],
    ['0 "min/100"', 0.02],
    ["#,##0.00_);(0.00)", 2],
  ])("%s makes 2 into %d minutes", async (format, minutes) => {
    const rows = [
      ["product", "step", "machine", "time"],
      ["Shaft", "cut", "Saw", { t: "n", v: 2, z: format }],
    ];
    const times = await timesOf({ routings: undefined, "routings.xlsx": workbook({ routings: rows }) });
    expect(times.timePerUnit).toBeCloseTo(minutes, 9);
  });
});

describe("a unit in a title", () => {
  const timesUnder = (title: string) => timesOf(files("time_per_unit;setup", "2;3", `${title}\n`));

  it.each([
    ...["Times in hours", "Alle Zeiten in Std.", "Routings (hours)", "Arbeitspläne Werk 1, Zeitangaben in Stunden"],
    ...["Time unit: h", "Unit:;hours", "# all times are in decimal hours", ";;;Zeiten [h];", "Standard hours"],
    "Setup and run times in hours",
  ])("%s holds for all times", async (title) =>
    expect(await timesUnder(title)).toEqual({ timePerUnit: 120, setup: 180 }),
  );

  it.each([
    ["Setup in hours", 2, 180],
    ["Rüstzeit in Stunden, Stückzeit in Sekunden", 2 / 60, 180],
    ["Run times in hours and setup in minutes", 120, 3],
    ["Times in hours, setup in minutes", 120, 3],
    [";;;h;min", 120, 3],
    ["Output in pieces per hour", 30, 3],
    ["Week 12, exported 14:30 h", 2, 3],
    ["Two shifts of 8 hours", 2, 3],
    ["Rates in pieces per hour", 30, 3],
    ["Times per 100 pieces", 0.02, 3],
    ["Zeiten in Minuten je 100 Stück", 0.02, 3],
    ["Second shift routings", 2, 3],
    ["Plant H", 2, 3],
    ["Lead times in days", 2, 3],
  ])("%s gives %d and %d", async (title, timePerUnit, setup) => {
    expect(await timesUnder(title)).toEqual({ timePerUnit: expect.closeTo(timePerUnit, 9), setup });
  });

  it("gives way to a header", async () => {
    const times = await timesOf(files("time_per_unit;setup (min)", "2;3", "Times in hours\n"));
    expect(times).toEqual({ timePerUnit: 120, setup: 3 });
  });

  it("may stand below the table, or in its name", async () => {
    expect(await timesOf(files("time", "2\n\nAll times in hours"))).toEqual({ timePerUnit: 120 });
    expect(await timesOf(files("time", "2\nTimes in hours"))).toEqual({ timePerUnit: 120 });
    const named = { routings: undefined, "Routings (hours)": files("time", "2").routings };
    expect(await timesOf(named)).toEqual({ timePerUnit: 120 });
  });

  it("stops the import if it is not understood", async () => {
    expect(await faultsOf(files("time", "2", "We reckon with hours here\n"))).toContain("may give the unit");
    for (const title of ["Times in shifts", "Times in hours per piece"])
      expect(await faultsOf(files("time;setup", "2;3", `${title}\n`))).toContain("cannot be turned into minutes");
  });
});

describe("a column that is not read", () => {
  it.each([
    ["time_per_lot;Aufwand", ";2", "Aufwand", "time_per_unit"],
    ["time_per_lot;Hours", "5;2", "Hours", "time_per_unit"],
    ["time;Vorlauf (min)", "1;20", "Vorlauf (min)", "setup"],
    ["time;Setup allowance", "1;20", "Setup allowance", "setup"],
    ["time;Tool change (min)", "1;20", "Tool change (min)", "setup"],
    ["time;setpu", "1;20", "setpu", "setup"],
    ["time;Extra", "1;20 min", "Extra", "setup"],
    ["time;Maß", "1;h", "Maß", "time_unit"],
  ])("stops the import if it may hold a time: %s", async (header, row, column, meaning) => {
    const { errors } = await refusal(imported(files(header, row)));
    expect(errors).toMatchObject([{ row: 1, column, message: expect.stringContaining(`routings.${meaning}=`) }]);
    await imported(files(header, row), { column: [`routings.ignore=${column}`] });
  });

  it.each([
    "Price",
    "Setup cost",
    "Hourly rate",
    "Cost per hour",
    "Drawing no",
    "Labor hours",
    "Min lot",
    "Operators",
    "Weight",
  ])("passes as %s", async (header) =>
    expect(await timesOf(files(`time;${header}`, "1;20"))).toEqual({ timePerUnit: 1 }),
  );
});

it("does not take a machine's hours or output for its capacity", async () => {
  for (const header of ["Capacity (pcs/h)", "Kapazität [h]"])
    expect(
      (await imported({ machines: `machine,${header}\nSaw,8\nMill,8\n` })).scenario.workshops[0].machines[0],
    ).toEqual({ id: "Saw" });
});
