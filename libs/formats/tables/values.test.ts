import { faultsOf, imported } from "#test/tables";
import { describe, expect, it } from "@jest/globals";
import type { TableOptions } from "./options.js";

const ordersWith = (column: string, values: string[]) => ({
  orders: [`order;product;quantity;${column}`, ...values.map((value, at) => `A${at};Shaft;1;${value}`)].join("\n"),
});
const valuesOf = async (column: "due" | "weight", values: string[], options?: TableOptions) =>
  (await imported(ordersWith(column, values), options)).scenario.orders?.map((order) => order[column]);

describe("numbers", () => {
  it.each([
    [
      ["1.234,5", "1.500"],
      [1234.5, 1500],
    ],
    [
      ["1,234.5", "1,500", "1.500"],
      [1234.5, 1500, 1.5],
    ],
    [
      ["0,125", "1,125"],
      [0.125, 1.125],
    ],
    [
      ["1 234,5", "1'234.5", "1\u202F234", "1,23,456"],
      [1234.5, 1234.5, 1234, 123456],
    ],
    [
      ["1.5E+3", "１２", ".5", "+2", "-"],
      [1500, 12, 0.5, 2, undefined],
    ],
  ])("%j are %j", async (texts, numbers) => expect(await valuesOf("weight", texts)).toEqual(numbers));

  it("asks for --decimal where nothing tells, or where the clues disagree", async () => {
    const message = "1.500 is ambiguous: it can be 1.5 (--decimal point) or 1500 (--decimal comma)";
    expect(await faultsOf(ordersWith("weight", ["1.500"]))).toContain(message);
    expect(await faultsOf(ordersWith("weight", ["1.500", "2,5", "2.5"]))).toContain(message);
    expect(await valuesOf("weight", ["1.500"], { decimal: "comma" })).toEqual([1500]);
  });

  it("knows that a quantity is whole", async () => {
    const orders = "order;product;quantity\nA;Shaft;1.200 Stk\n";
    const { scenario, notes } = await imported({ orders });
    expect([scenario.orders?.[0].quantity, notes]).toEqual([1200, [expect.stringContaining("decimal comma")]]);
    const routings = "product,step,machine,time_per_unit,divisible\nShaft,cut,Saw,2,yes\n";
    expect(await faultsOf({ orders, routings })).toContain("is ambiguous");
    expect(await faultsOf({ orders: orders.replaceAll(";", ",") })).toContain("--decimal comma if it means 1200");
  });

  it("reads 80,000 beside dates with dots as 80", async () => {
    const { scenario } = await imported({ orders: "order;product;quantity;due\nA;Shaft;80,000;04.03.2027\n" });
    expect(scenario.orders?.[0].quantity).toBe(80);
  });

  it.each(["1.2.3", "12,34.5", "NaN", "Infinity", "1e99", "0x10", "5 kg", "50%"])("refuses %s", async (text) => {
    expect(await faultsOf(ordersWith("weight", [text]))).toContain('row 2, column "weight" (D2)');
  });

  it("keeps ids as text", async () => {
    const { scenario } = await imported({
      orders: `order,product,quantity\n007,Shaft,1\n"=""008""",Shaft,1\n'009,Shaft,1\n1.10,Shaft,1\n`,
    });
    expect(scenario.orders?.map(({ id }) => id)).toEqual(["007", "008", "009", "1.10"]);
  });
});

describe("durations", () => {
  const files = (header: string, ...rows: string[]) => ({
    routings: [`product;step;machine;${header}`, ...rows].join("\n"),
  });

  it.each([
    ["Stückzeit [h]", "1,5", 90],
    ["cycle_time_s", "30", 0.5],
    ["Time per unit in hours", "1:30", 90],
    ["Duration (minutes)", "1:30", 1.5],
    ["Stückzeit (min/100 Stk)", "50", 0.5],
    ["time_per_unit", "01:30:00", 90],
    ["time_per_unit (h)", "45 sec", 0.75],
  ])("%s of %s is %d minutes", async (header, value, timePerUnit) => {
    const { scenario } = await imported(files(header, `Shaft;cut;Saw;${value}`));
    expect(scenario.products[0].steps[0].machines).toEqual({ Saw: { timePerUnit } });
  });

  it("obeys a row of units", async () => {
    const { scenario } = await imported(files("time_per_unit;setup", ";;;s;h", "Shaft;cut;Saw;30;2"));
    expect(scenario.products[0].steps[0].machines).toEqual({ Saw: { timePerUnit: 0.5, setup: 120 } });
  });

  it("does not guess what 1:30 is", async () => {
    expect(await faultsOf(files("time_per_unit", "Shaft;cut;Saw;1:30"))).toContain('add "(h)" or "(min)"');
  });
});

describe("dates", () => {
  it.each([
    "2027/3/4",
    "20270304",
    "20270304.0",
    "20.270.304",
    "4.3.27",
    "04.03.2027",
    "4 Mar 2027",
    "04-MAR-27",
    "March 4th, 2027",
    "Do, 4. März 2027",
    "46450",
  ])("%s is the 4th of March", async (text) => expect(await valuesOf("due", [text])).toEqual(["2027-03-04"]));

  it.each([
    "2027-03-04 14:30:00.000",
    "4.3.2027 14.30 Uhr",
    "Mar 4, 2027 2:30 PM",
    "20270304143000",
    "2027-03-04T13:30Z",
    "46450,6041667",
  ])("%s is half past two in Berlin", async (text) =>
    expect(await valuesOf("due", [text], { timeZone: "Europe/Berlin" })).toEqual(["2027-03-04T14:30"]),
  );

  it("knows how ERP systems write that there is no date", async () => {
    expect(await valuesOf("due", ["00.00.0000", "31.12.9999", "9999-12-31 24:00"])).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
  });

  it("keeps the offset in the hour that repeats", async () => {
    expect(await valuesOf("due", ["2027-10-31T01:30Z"], { timeZone: "Europe/Berlin" })).toEqual([
      "2027-10-31T02:30+01:00",
    ]);
  });

  it("takes the order of day and month from another date, or from the flag", async () => {
    expect(await valuesOf("due", ["03/04/2027", "13/04/2027"])).toEqual(["2027-04-03", "2027-04-13"]);
    expect(await valuesOf("due", ["3/4/27", "4/13/27"])).toEqual(["2027-03-04", "2027-04-13"]);
    expect(await valuesOf("due", ["03/04/2027"], { dateOrder: "mdy" })).toEqual(["2027-03-04"]);
    expect(await valuesOf("due", ["03/03/2027"])).toEqual(["2027-03-03"]);
  });

  it.each([[["03/04/2027"]], [["03/04/2027", "13/04/2027", "04/13/2027"]]])(
    "asks for the flag with %j",
    async (texts) => {
      expect(await faultsOf(ordersWith("due", texts))).toContain(
        "2027-04-03 (--date-order dmy) or 2027-03-04 (--date-order mdy)",
      );
    },
  );

  it("reads bare numbers as minutes only in a column without dates", async () => {
    expect(await valuesOf("due", ["480", "46450"])).toEqual([480, 46450]);
    expect(await faultsOf(ordersWith("due", ["2027-03-04", "12"]))).toContain('found "12"');
    for (const text of ["270304", "1804118400"])
      expect(await faultsOf(ordersWith("due", [text]))).toContain(`found "${text}"`);
  });
});

describe("shifts", () => {
  const shiftOf = async (row: string) =>
    (await imported({ shifts: `calendar;days;from;to\nday;${row}\n` })).scenario.calendars?.[0].shifts[0];

  it.each([
    ["Mo, Mi, Fr;6;14.30", ["mon", "wed", "fri"], "06:00", "14:30"],
    ["Saturday to Monday;10 pm;6:00 AM", ["mon", "sat", "sun"], "22:00", "06:00"],
    ["Di – Do;0600;24:00:00", ["tue", "wed", "thu"], "06:00", "24:00"],
    ["weekend;8.0;12.5", ["sat", "sun"], "08:00", "12:30"],
  ])("reads %s", async (row, days, from, to) => expect(await shiftOf(row)).toEqual({ days, from, to }));

  it.each(["mon-fry;6:00;14:00", "0;6:00;14:00", "mon;6:00;25:00", "mon;6:00;14.50"])("refuses %s", async (row) => {
    await expect(shiftOf(row)).rejects.toThrow("shifts.csv, row 2");
  });
});
