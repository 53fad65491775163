import { withoutMachineIn } from "#model/booking";
import { expect, it } from "@jest/globals";
import { workbookBytes } from "../write-workbook.js";
import { readBookings, type BookingOptions } from "./bookings.js";

const read = (text: string, options?: BookingOptions) =>
  readBookings({ name: "log.csv", bytes: Buffer.from(text.replace(/^\s+/gm, "")) }, options);

const SETUP = { order: "A", step: "turn", machine: "L1", kind: "setup", start: 1320, end: 1380, good: 0 };
const RUN = { ...SETUP, kind: "run", start: 1380, end: 1530, good: 9, scrap: 1 };

it.each([
  `order,step,machine,start,end,good,scrap,kind
   A,turn,L1,2026-03-16 22:00,2026-03-16 23:00,,,setup
   A,turn,L1,2026-03-16 23:00,2026-03-17 01:30,9,1,`,
  `Case ID,Activity,Resource,Start,Complete,Qty Completed,Qty Rejected,Record Type,Worker
   A,turn,L1,2026/03/16 22:00:00.000,2026/03/16 23:00:00.000,0,0,S,Kim
   A,turn,L1,2026/03/16 23:00:00.000,2026/03/17 01:30:00.000,9,1,D,Kim`,
  `Auftrag;Vorgang;Arbeitsplatz;Datum;Von;Bis;Gutmenge;Ausschuss;Buchungsart
   A;turn;L1;16.03.2026;22:00;23:00;0;0;R
   A;turn;L1;16.03.2026;23:00;01:30;9;1;Fertigung`,
  `Job,Operation,Work center,Start date,Start time,Hours,Completed,Scrap,Labor type
   A,turn,L1,3/16/2026,10:00 PM,1,0,0,Setup
   A,turn,L1,3/16/2026,11:00 PM,2.5,9,1,Production`,
])("reads the same bookings however they are exported: %#", async (text) => {
  const { bookings, clock, faults } = await read(text);
  expect([faults, clock.origin, bookings]).toEqual([[], "2026-03-16T00:00", [SETUP, RUN]]);
});

it("finds the bookings among a workbook's sheets", async () => {
  const [start, end] = [new Date("2026-03-16T23:00Z"), new Date("2026-03-17T01:30Z")];
  const header = ["order", "step", "machine", "start", "end", "good", "scrap"];
  const bytes = await workbookBytes([
    { name: "Read me", header: ["note"], rows: [["from the terminals"]] },
    { name: "March", header, rows: [["A", "turn", "L1", start, end, 9, 1]] },
  ]);
  expect((await readBookings({ name: "log.xlsx", bytes })).bookings).toEqual([RUN]);
});

it("names each bad row, and keeps the others", async () => {
  const { bookings, faults } = await read(`order,step,machine,start,end,good,kind
    A,turn,L1,2026-03-16 08:00,2026-03-16 07:00,1,run
    A,turn,L1,2026-03-16 08:00,2026-03-16 09:00,-1,run
    A,turn,L1,2026-03-16 08:00,2026-03-16 09:00,1,lunch
    ,turn,L1,2026-03-16 08:00,2026-03-16 09:00,1,run
    ,,L1,2026-03-16 08:00,,,breakdown`);
  expect(faults.map(({ cell, message }) => `${cell} ${message.split(/[,;]/)[0]}`)).toEqual([
    "E2 is before the start at 2026-03-16 08:00",
    "F3 must not be negative",
    "G4 expected setup",
    "A5 is empty",
  ]);
  expect(bookings).toEqual([{ machine: "L1", kind: "down", start: 480, good: 0 }]);
});

it("does not take what was made for the order's quantity", async () => {
  const text = `order,step,machine,start,end,quantity
    A,turn,L1,2026-03-16 08:00,2026-03-16 09:00,4
    A,turn,L1,2026-03-16 09:00,2026-03-16 10:00,6`;
  await expect(read(text)).rejects.toThrow('if it is what was made, add --column bookings.good="quantity"');
  const { bookings } = await read(text, { column: ["good=quantity"] });
  expect(bookings.map(({ good, quantity }) => [good, quantity])).toEqual([
    [4, undefined],
    [6, undefined],
  ]);
});

it("takes a machine's name off the end of a step's, and nothing else", () => {
  const steps = ["Milling - Mill 2", "Milling (MILL 3)", "Milling - Op 2", "Mill 2", "Grinding - Manual"];
  expect(steps.map(withoutMachineIn(["Mill 2", "Mill 3 - Hall B", "Manual"]))).toEqual([
    ...["Milling", "Milling"],
    ...steps.slice(2),
  ]);
});
