import { byId, groupBy } from "#model/collections";
import { buildShop } from "#model/shop";
import { fixture, scenario } from "#test/scenarios";
import { imported } from "#test/tables";
import { expect, it } from "@jest/globals";
import { stringify as csv } from "csv-stringify/sync";
import fc from "fast-check";
import { unzipSync, zipSync } from "fflate";
import { readdirSync, readFileSync } from "node:fs";
import { stringify as yaml } from "yaml";
import { interpret } from "./document.js";
import { FileError } from "./file-error.js";
import { scenarioDocument, type ReadOptions } from "./intake.js";
import type { Source } from "./source.js";
import { readOrderBook } from "./tables/order-book.js";

/** PROPERTY_SCALE=10 searches ten times as long. */
const runs = (numRuns: number) => ({ seed: 8, numRuns: numRuns * Number(process.env.PROPERTY_SCALE ?? 1) });

const SPLINTERS = [
  ...'",;\t\n\r\0:-*+.#[]{}&!|',
  "",
  "0",
  "-1",
  "1e999",
  "__proto__",
  "constructor",
  "\xFF",
  "24:00",
  "9999-12-31",
];
const edits = fc.array(
  fc.record({
    at: fc.nat(),
    cut: fc.nat(8),
    put: fc.oneof(fc.constantFrom(...SPLINTERS), fc.string({ maxLength: 4 })),
  }),
  { minLength: 1, maxLength: 4 },
);
type Edits = typeof edits extends fc.Arbitrary<infer Value> ? Value : never;

function edited(bytes: Uint8Array, changes: Edits): Buffer {
  return changes.reduce((own: Buffer, { at, cut, put }) => {
    const from = at % (own.length + 1);
    return Buffer.concat([own.subarray(0, from), Buffer.from(put, "latin1"), own.subarray(from + cut)]);
  }, Buffer.from(bytes));
}

async function expectScenarioOrFault(given: Source | Source[], options: ReadOptions = {}) {
  try {
    const document = await scenarioDocument(given, "input", options);
    // What tables give must be valid as it is, since by now no fault could be traced to its cell.
    if (Array.isArray(given)) buildShop(document.data);
    else interpret(document, buildShop);
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    expect(error.errors.length).toBeGreaterThan(0);
    for (const { file, message } of error.errors)
      expect([file, message]).toEqual([expect.stringMatching(/./), expect.stringMatching(/\w/)]);
  }
}

const folderOf = (path: string): Source[] =>
  readdirSync(path).map((name) => ({ name, bytes: readFileSync(`${path}/${name}`) }));

it.each([
  ["p.json", JSON.stringify(scenario()), undefined],
  ["p.yaml", yaml(scenario()), undefined],
  ["jsp.txt", "2 2\n0 3 1 2\n1 4 0 1 -1 -1\n", "jsp"],
  ["fjsp.txt", "2 2 1.5\n2 2 1 3 2 4 1 2 5\n1 1 1 7\n", "fjsp"],
] as const)("a damaged %s gives a scenario or a clear error", (name, text, from) =>
  fc.assert(
    fc.asyncProperty(edits, (changes) =>
      expectScenarioOrFault({ name, bytes: edited(Buffer.from(text), changes) }, { from }),
    ),
    runs(80),
  ),
);

it.each(["tables/german-excel", "../../examples/pump-shop"])(
  "damaged tables of %s give a scenario or a clear error",
  (name) => {
    const sources = folderOf(fixture(name));
    const property = fc.asyncProperty(fc.nat(sources.length - 1), edits, (which, changes) =>
      expectScenarioOrFault(
        sources.map((own, at) => (at === which ? { ...own, bytes: edited(own.bytes, changes) } : own)),
      ),
    );
    return fc.assert(property, runs(50));
  },
);

it("any value in any cell gives a scenario or a clear error", () => {
  const sources = folderOf(fixture("../../examples/pump-shop"));
  const odd = [
    "1e10",
    "1e-300",
    "0.0001",
    "99999999",
    "24:00",
    "0:00",
    "1900-01-01",
    "9999-12-31 24:00",
    "2027-03-28 02:30",
    "2027-03-03T09:00+14:00",
    "46450",
    "Turning",
    "Oven",
    "batch",
    "cut",
    "cut+cut",
    "x".repeat(200),
  ];
  const property = fc.asyncProperty(
    fc.nat(sources.length - 1),
    fc.nat(),
    fc.constantFrom(...SPLINTERS, ...odd),
    (which, place, value) => {
      const rows = String(sources[which].bytes)
        .trim()
        .split("\n")
        .map((line) => line.split(","));
      // A table may have no rows yet.
      if (rows.length === 1) rows.push(rows[0].map(() => ""));
      rows[1 + (place % (rows.length - 1))][(place >> 8) % rows[0].length] = value;
      return expectScenarioOrFault(sources.with(which, { name: sources[which].name, bytes: Buffer.from(csv(rows)) }));
    },
  );
  return fc.assert(property, runs(80));
});

it("any value in a list of operations gives a plant and an order book, or a clear error", async () => {
  const lines = [
    "order,Pos,part,quantity,due,after,op,work centre,machines,kind,outside,setup,run time,time_per_lot,wait_after,yield,done,status,customer",
    "A,1,P,10,2027-03-05,,10,Lathe,2,,,5,4,,,0.9,3,running,North",
    "A,1,P,10,2027-03-05,,20,Galva,,,x,,,600,30,,,,North",
    "B,1,P,20,KW 12,A,10,Lathe,2,,,5,4,,,,,,South",
    "B,1,P,20,,,20,-,,,,,,60,15,,,,",
  ].map((line) => line.split(","));
  const sourceOf = (rows: string[][]) => ({ name: "list.csv", bytes: Buffer.from(csv(rows)) });
  const shop = buildShop((await scenarioDocument([sourceOf(lines)], "list", { origin: "2027-03-01" })).data);
  const values = [
    ...SPLINTERS,
    ...new Set(lines.flat()),
    "1e10",
    "0.0001",
    "50%",
    "done",
    "cancelled",
    "batch",
    "outside",
    "shop",
    "Waiting",
    "Lathe 1",
    "x".repeat(200),
  ];
  const change = fc.tuple(fc.nat(lines.length - 1), fc.nat(lines[0].length - 1), fc.constantFrom(...values));
  const property = fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 3 }), async (changes) => {
    const rows = structuredClone(lines);
    for (const [row, column, value] of changes) rows[row][column] = value;
    await expectScenarioOrFault([sourceOf(rows)]);
    const book = await readOrderBook([sourceOf(rows)], shop);
    if (book.faultCount > 0) return;
    const known = shop.scenario.workshops;
    const workshops = [...groupBy([...known, ...book.workshops], ({ id }) => id)].map(([id, parts]) => ({
      id,
      machines: parts.flatMap(({ machines }) => machines),
    }));
    const orders = byId([
      ...(shop.scenario.orders ?? []).map(({ after, ...order }) => order),
      ...book.orders.flatMap(({ spec }) => spec ?? []),
    ]);
    buildShop({ ...shop.scenario, workshops, orders: [...orders.values()] });
  });
  await fc.assert(property, runs(60));
});

it("a damaged workbook gives a scenario or a clear error", () => {
  const parts = unzipSync(readFileSync(fixture("tables/workbooks/openpyxl-1904.xlsx")));
  const names = Object.keys(parts).filter((name) => /sheet|styles|Strings|workbook/.test(name));
  const property = fc.asyncProperty(fc.constantFrom(...names), edits, (name, changes) =>
    expectScenarioOrFault([
      { name: "p.xlsx", bytes: zipSync({ ...parts, [name]: edited(parts[name], changes) }, { level: 0 }) },
    ]),
  );
  return fc.assert(property, runs(20));
});

it("orders come back as they were, in whichever way they are saved", () => {
  const order = fc.record({
    quantity: fc.integer({ min: 1, max: 9_999_999 }),
    cents: fc.nat(99_999_999),
    day: fc.nat(3000),
  });
  const style = fc.record({
    locale: fc.constantFrom("en-US", "en-GB", "en-IN", "de-DE", "de-CH", "fr-FR"),
    delimiter: fc.constantFrom(",", ";", "\t"),
    encoding: fc.constantFrom<BufferEncoding>("utf8", "utf16le"),
    columns: fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 5 }),
  });
  const property = fc.asyncProperty(
    fc.array(order, { maxLength: 5 }),
    style,
    async (drawn, { locale, delimiter, encoding, columns }) => {
      // The first row has the clues: a fraction, and a day that cannot be a month.
      const orders = [{ quantity: 1, cents: 150, day: 24 }, ...drawn].map(({ quantity, cents, day }, at) => ({
        id: `00${at}`,
        product: "Shaft",
        quantity,
        weight: cents / 100,
        due: new Date(Date.UTC(2027, 0, 1 + day)).toISOString().slice(0, 10),
      }));
      const rows = [
        ["Order", "Product", "Quantity", "Weight", "Due"],
        ...orders.map(({ id, product, quantity, weight, due }) => [
          id,
          product,
          quantity.toLocaleString(locale),
          weight.toLocaleString(locale),
          new Date(due).toLocaleDateString(locale, { timeZone: "UTC" }),
        ]),
      ];
      const text = csv(
        rows.map((row) => columns.map((at) => row[at])),
        { delimiter, bom: true },
      );
      expect((await imported({ orders: Buffer.from(text, encoding) })).scenario.orders).toEqual(orders);
    },
  );
  return fc.assert(property, runs(50));
});
