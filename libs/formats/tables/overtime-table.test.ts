import { faultsOf, imported, type Files } from "#test/tables";
import { expect, it } from "@jest/globals";

const PLANT = {
  machines: "machine,workshop,calendar,count\nSaw,Cutting,early,\nMill,Milling,early,2\n",
  shifts: "calendar,days,from,to\nearly,mon-fri,06:00,14:00\n",
  resources: "resource,skills,calendar\nAnna,setter,early\n",
};
const START = { origin: "2027-03-01" };
const read = (files: Files) => imported({ ...PLANT, ...files }, START);

it("reads offers, and time that is simply worked", async () => {
  const { scenario } = await read({
    overtime:
      "for,from,to,cost\nCutting + Anna,2027-03-06 06:00,2027-03-06 14:00,250\nMill,2027-03-07,2027-03-07,\nMill,2027-03-07,2027-03-08,0\n",
    settings: "setting,value\ncost_per_hour_late,30\n",
  });
  const mills = { for: ["Mill 1", "Mill 2"], from: "2027-03-07", cost: 0 };
  expect(scenario.overtime).toEqual([
    {
      id: "Cutting + Anna 2027-03-06 06:00",
      for: ["Cutting", "Anna"],
      from: "2027-03-06T06:00",
      to: "2027-03-06T14:00",
      cost: 250,
    },
    { ...mills, id: "Mill 2027-03-07", to: "2027-03-07T24:00", agreed: true },
    { ...mills, id: "Mill 2027-03-07 (2)", to: "2027-03-08T24:00" },
  ]);
  expect(scenario.objective).toMatchObject({ overtimeCost: 2 });
});

it("reads a day with its hours, and warns if the cost would not count", async () => {
  const { scenario, notes } = await read({
    Überstunden: "Maschine;Datum;Von;Bis;Kosten\nSaw;19.03.2027;22:00;6:00;80,5\n",
  });
  expect(scenario.overtime).toMatchObject([{ from: "2027-03-19T22:00", to: "2027-03-20T06:00", cost: 80.5 }]);
  expect(notes.join()).toContain("the plan buys it wherever it saves time");
});

it("leaves the payroll's sheet alone", async () => {
  const { scenario, notes } = await read({ overtime: "employee,month,hours\nAnna,March,7\n" });
  expect([scenario.overtime, notes.join()]).toEqual([undefined, expect.stringContaining("not read")]);
});

it.each([
  ["for,from,to\nSw,2027-03-06,2027-03-06\n", 'unknown machine, workshop or crew "Sw"; did you mean "Saw"?'],
  ["for,from,to\nsetter,2027-03-06,2027-03-06\n", '"setter" is a skill; say who is meant: Anna'],
  ["for,from,to\nSaw,2027-03-06,2027-03-05\n", "must be after the start"],
  ["for,from,cost\nSaw,2027-03-06,5\n", "is missing"],
  ["id,for,from,to\nx,Saw,2027-03-06,2027-03-06\nx,Mill,2027-03-06,2027-03-06\n", '"x" is in row 2 already'],
])("refuses %j", async (overtime, message) => {
  expect(await faultsOf({ ...PLANT, overtime }, START)).toContain(message);
});
