import { fixture } from "#test/scenarios";
import { faultsOf, imported, refusal, workbook } from "#test/tables";
import { describe, expect, it } from "@jest/globals";
import { readScenario } from "../files.js";

const ORIGIN = { origin: "2027-03-01" };
const files = (header: string, ...rows: string[]) => ({
  orders: [`order;product;quantity;${header}`, ...rows.map((row, at) => `A${at};Shaft;1;${row}`)].join("\n"),
});
const ordersOf = async (given: Parameters<typeof imported>[0], options = {}) =>
  (await imported(given, { ...ORIGIN, ...options })).scenario.orders ?? [];

it.each([
  ["due-week", "2027-03-28"],
  ["due-day-month", "2027-03-15"],
  ["due-date-and-time", "2027-03-05T14:00"],
])("%s is due %s", async (name, due) => {
  expect((await readScenario(fixture(`tables/misread/${name}`), ORIGIN)).scenario.orders?.[0].due).toBe(due);
});

it.each([
  ...["KW 12", "kw12", "KW 12/2027", "KW12/27", "12. KW", "CW 12", "W12", "wk 12", "Week 12, 2027", "2027-W12"].map(
    (text) => ["due", text, "2027-03-28"],
  ),
  ...["Due week", "DueKW", "Lieferwoche", "Liefer-KW", "Delivery week", "Termin (KW)", "due [CW]"].map((header) => [
    header,
    "12",
    "2027-03-28",
  ]),
  ...["12/2027", "202712", "12.2027", "2027-12"].map((text) => ["due (week)", text, "2027-03-28"]),
  ["Liefertermin KW", "12/27", "2027-03-28"],
  ["due (KW);Jahr", "12;2028", "2028-03-26"],
  ["due;Year", "15.03.;2028", "2028-03-15"],
  ["due date;due hour", "2027-03-05;14", "2027-03-05T14:00"],
  ["due", "2027-W12-3", "2027-03-24"],
  ["due", "KW 52", "2026-12-27"],
  ...["15.03", "15.3.", "15/03", "03/15", "15-Mar", "15. März", "Mar 15", "Mo 15.03."].map((text) => [
    "due",
    text,
    "2027-03-15",
  ]),
  ["due", "15.03. 14:00", "2027-03-15T14:00"],
  ["due", "15.10", "2027-10-15"],
  ["due", "20.12.", "2026-12-20"],
  ["due (days)", "5", 7200],
  ["Due in days", "5", 7200],
  ["fällig in Tagen", "5", 7200],
  ["due", "5 days", 7200],
  ["due", "in 2 Wochen", 20_160],
  ["due (h)", "48", 2880],
  ["due (min)", "12", 12],
  ["due (min)", "46450", 46_450],
  ["due", "2880", 2880],
  ["due (days)", "46450", "2027-03-04"],
  ["due date;due time", "2027-03-05;2 pm", "2027-03-05T14:00"],
  ["Liefertermin;Uhrzeit", "05.03.2027;14.30", "2027-03-05T14:30"],
  ["Lieferzeit;Lieferdatum", "14:00;05.03.2027", "2027-03-05T14:00"],
  ["GLTRP;GLUZP", "20270305;140000", "2027-03-05T14:00"],
  ["due;time", "2027-03-05;", "2027-03-05"],
  ["Liefertermin;Lieferzeit", "05.03.2027;14", "2027-03-05"],
  ["Order date;Time;due", "2027-02-01;09:00;2027-03-05", "2027-03-05"],
] as [string, string, string | number][])("%s of %s is %s", async (header, row, due) => {
  expect((await ordersOf(files(header, row)))[0].due).toBe(due);
});

it("starts a release's week on Monday, and gives each date its own time", async () => {
  expect(await ordersOf(files("release (KW);due (KW)", "10;12"))).toMatchObject([{ release: "2027-03-08" }]);
  expect(await ordersOf(files("Freigabe;Uhrzeit;Termin;Uhrzeit", "2.3.27;6:00;5.3.27;14:00"))).toMatchObject([
    { release: "2027-03-02T06:00", due: "2027-03-05T14:00" },
  ]);
});

it("reads a week from a cell's format, and a day and month that a spreadsheet took for a number", async () => {
  const rows = [
    ["order", "product", "quantity", "due"],
    ["A", "Shaft", 1, { t: "n", v: 12, z: '"KW "0' }],
    ["B", "Shaft", 1, 15.03],
  ];
  const orders = await ordersOf({ orders: undefined, "orders.xlsx": workbook({ orders: rows }) });
  expect(orders.map(({ due }) => due)).toEqual(["2027-03-28", "2027-03-15"]);
});

it("takes small numbers for minutes beside one that can be nothing else, and 0 beside dates for none", async () => {
  expect(await ordersOf(files("release;due", "0;120", "30;960"))).toMatchObject([
    { release: 0, due: 120 },
    { release: 30, due: 960 },
  ]);
  expect((await ordersOf(files("due", "0", "46450"))).map(({ due }) => due)).toEqual([undefined, "2027-03-04"]);
});

it("closes all of a holiday's week, and reads maintenance with its times apart", async () => {
  const { scenario } = await imported(
    {
      machines: "machine,calendar\nSaw,day\nMill,\n",
      shifts: "calendar,days,from,to\nday,daily,6:00,14:00\n",
      holidays: "date\nKW 32\n",
      maintenance: "machine,from date,from time,to date,to time\nSaw,2027-03-02,8:00,2027-03-02,11:00\n",
    },
    ORIGIN,
  );
  expect(scenario.calendars?.[0].closed).toHaveLength(7);
  expect(scenario.workshops[0].machines[0].blocked).toEqual([{ from: "2027-03-02T08:00", to: "2027-03-02T11:00" }]);
});

it.each([
  ...["12", "5", "120", "1503", "2712", "202745", "1.5", "15,03", "3.15"].map((text) => ["due", text, "can be a week"]),
  ["due", "43200", "2018-04-10 or minutes"],
  ["due", "15.1", "January or October"],
  ["due", "03/04", "is ambiguous"],
  ["due (KW)", "54", "no such week"],
  ["due (weeks)", "3", "can be a week"],
  ["due (working days)", "5", "cannot be turned into a date"],
  ["due date;due time", "2027-03-05;25:00", 'column "due time" (E2)'],
  ["due date;due time", "2027-03-05 10:00;14:00", "differs from the time"],
])("%s of %s stops the import", async (header, row, why) => {
  expect(await faultsOf(files(header, row), ORIGIN)).toContain(why);
});

describe("a column that is not read", () => {
  it.each([
    ["Ship by", "2027-03-05"],
    ["Needed", "5 Mar"],
    ["Date", "2027-03-05"],
    ["KW", "12/27"],
    ["Fertig", "15.03.2027"],
    ["Abholung", "05.03.2027"],
    ["Zieldatum", "46450"],
    ["Xyz", "KW 12"],
    ["deu", "2027-03-05"],
  ])("stops the import if it may hold the missing due date: %s", async (column, text) => {
    const { errors } = await refusal(imported(files(column, text)));
    expect(errors).toMatchObject([{ row: 1, column, message: expect.stringContaining("may hold the due date") }]);
    expect((await ordersOf(files(column, text), { column: ["orders.due="] }))[0].due).toBeUndefined();
    expect((await ordersOf(files(`due;${column}`, `2027-03-09;${text}`)))[0].due).toBe("2027-03-09");
  });

  it.each([
    ...["Order date", "Created on", "Bestelldatum", "Auftragsdatum", "Erfasst am", "Last changed"].map((header) => [
      header,
      "2027-02-01",
    ]),
    ["Price", "15.03"],
    ["Delivery address", "12 Mill Road"],
    ["Delivered qty", "5"],
    ["Lieferant", "70012"],
    ["Customer no", "10010101"],
    ["Day", "5"],
  ])("passes as %s", async (header, text) => expect((await ordersOf(files(header, text)))[0].due).toBeUndefined());
});

describe("a plan that starts in the past", () => {
  const notesOf = async (options = {}) => {
    const notes: string[] = [];
    const shop = await readScenario(fixture("tables/misread/long-ago"), {
      ...options,
      onNote: (own) => notes.push(own),
    });
    return { notes, origin: shop.scenario.clock.origin ?? "" };
  };

  it("gets a warning, with the way to start it now", async () => {
    expect((await notesOf()).notes).toEqual([
      expect.stringMatching(/^warning: .*in the past, on 2026-10-05.*--origin now$/),
    ]);
    expect((await notesOf({ uploaded: true })).notes).toEqual([expect.stringMatching(/set the start to today$/)]);
    const { notes } = await imported({ settings: "setting,value\norigin,2020-01-06\n" });
    expect(notes).toEqual([expect.stringMatching(/^warning: settings.csv, row 2.*in the past/)]);
  });

  it("starts now when told so", async () => {
    const { notes, origin } = await notesOf({ origin: "now" });
    expect(notes).toEqual([]);
    expect(Math.abs(Date.parse(`${origin}Z`) - Date.now())).toBeLessThan(600_000);
  });
});
