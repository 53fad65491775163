import { buildShop } from "#model/shop";
import { scenario } from "#test/scenarios";
import { refusal } from "#test/tables";
import { describe, expect, it } from "@jest/globals";
import { interpret } from "./document.js";
import { scenarioDocument, type ReadOptions } from "./intake.js";
import { decodeText } from "./text.js";

const open = (name: string, content: string | Uint8Array, options: ReadOptions = {}) =>
  scenarioDocument({ name, bytes: Buffer.from(content) }, name, options);
const dataOf = async (...given: Parameters<typeof open>) => (await open(...given)).data;
const faultOf = async (...given: Parameters<typeof open>) =>
  (await refusal(open(...given).then((document) => interpret(document, buildShop)))).message;

describe("text", () => {
  const TEXT = "Größe: 5 €\n„Säge“\n";
  const western = Buffer.from("Gr\xF6\xDFe: 5 \x80\r\n\x84S\xE4ge\x93\r\n", "latin1");

  it.each([
    ["UTF-8 with a mark", Buffer.from(`\uFEFF${TEXT}`)],
    ["UTF-16", Buffer.from(`\uFEFF${TEXT}`, "utf16le")],
    ["UTF-16, big end first and without a mark", Buffer.from(TEXT, "utf16le").swap16()],
    ["Windows-1252", western],
    ["a mix of UTF-8 and Windows-1252", Buffer.concat([Buffer.from("Größe: 5 €\n"), western.subarray(12)])],
    [
      "separate accents, no-break spaces and padding",
      Buffer.from(`${TEXT.normalize("NFD").replace(" ", "\u00A0")}\0\0`),
    ],
  ])("is the same from %s", (_, bytes) => expect(decodeText(bytes, "f")).toBe(TEXT));

  it.each([
    ["windows-1251", "cfe8ebe0", "Пила"],
    ["windows-1250", "5069b361", "Piła"],
    ["gbk", "b3b5b4b2", "车床"],
    ["shift_jis", "83688389838b", "ドラル"],
  ])("is not misread from %s", (encoding, hex, text) => {
    expect(() => decodeText(Buffer.from(hex, "hex"), "f")).toThrow(/^f:1:\d: .*--encoding/);
    expect(decodeText(Buffer.from(hex, "hex"), "f", encoding)).toBe(text);
  });

  it("is not found in a picture", () => {
    expect(() => decodeText(Buffer.from("89504e470d0a1a0a0000000d49484452000001", "hex"), "f")).toThrow(
      "is not a text file",
    );
  });
});

describe("JSON", () => {
  it("allows comments, trailing commas and a code fence", async () => {
    expect(await dataOf("plant", '```json\n// mine\n{ "a": [1, 2,], }\n```\n')).toEqual({ a: [1, 2] });
  });

  it.each(
    [
      ['{\n  "a": 1\n  "b": 2\n}', "p.json:3:3: broken JSON: a comma is missing"],
      ['{\r\n  "a": 1,\r\n  "a": 2 }', 'p.json:3:3: the key "a" is given twice'],
      ["{ “a”: 1 }", "p.json:1:3: broken JSON: unexpected text; keys and text need straight double quotes"],
      ['{ "__proto__": {} }', 'p.json:1:3: "__proto__" cannot be a key'],
      ["[".repeat(1e6), "p.json:1:64: nests more than 64 levels deep"],
      [" \n", "p.json: is empty"],
    ].map(([text, message]) => [message, text]),
  )("%s", async (message, text) => expect(await faultOf("p.json", text)).toBe(message));

  it("gives the line and column of a mistake in the scenario", async () => {
    const lines = JSON.stringify(scenario({ orders: [{ id: "A", product: "Q", quantity: 1 }] }), null, 2).split("\n");
    const line = lines.findIndex((text) => text.includes('"Q"')) + 1;
    expect(await faultOf("p.json", lines.join("\n"))).toContain(
      `p.json:${line}:7: orders[0] (A).product: unknown product "Q"`,
    );
  });
});

describe("YAML", () => {
  it("keeps ids and times of day as text, and merges anchors", async () => {
    const text =
      "a: &a { id: 004711, quantity: 10, from: 06:00 }\nb: { <<: *a, product: 1.10, machines: { 007: 1 } }\n";
    expect(await dataOf("p.yaml", text)).toMatchObject({
      b: { id: "004711", quantity: 10, from: "06:00", product: "1.10", machines: { "007": 1 } },
    });
  });

  const laughs = Array.from({ length: 12 }, (_, at) => `a${at + 1}: &a${at + 1} [${`*a${at}, `.repeat(9)}]`).join("\n");
  it.each([
    ["p.yaml:2:1: broken YAML: Tabs", "a:\n\tb: 1\n"],
    ["p.yaml:2:1: broken YAML: Map keys must be unique", "a: 1\na: 2\n"],
    ["p.yaml:2:1: broken YAML: a second document", "a: 1\n---\nb: 2\n"],
    ["p.yaml:1:8: the alias *a lies inside", "a: &a [*a]\n"],
    ["p.yaml:2:5: id: expected text", "format: shoptwin/scenario@1\nid: [1]\n"],
    ["nests more than 64 levels deep", "[".repeat(1e6)],
    ["nests more than 64 levels deep", "- ".repeat(1e5)],
    ["its aliases stand for more than 20 MB", `a0: &a0 [x]\n${laughs}`],
    ["too much for YAML", "# padding\n".repeat(1.1e6)],
  ])("%s", async (message, text) => expect(await faultOf("p.yaml", text)).toContain(message));
});

describe("classic benchmark files", () => {
  const timesOf = async (text: string, from: "jsp" | "fjsp") =>
    buildShop(await dataOf("b.txt", text, { from })).scenario.products.map(({ steps }) =>
      steps.map(({ machines }) =>
        Object.entries(machines)
          .map(([id, mode]) => `${id}:${mode.timePerLot}`)
          .join(" "),
      ),
    );

  it("reads jsp with comments, tabs, zero times, revisits and terminators", async () => {
    expect(await timesOf("# two jobs\r\n2\t2\r\n\r\n0 3 1 0 0 4\r\n1 5 -1 -1\r\n", "jsp")).toEqual([
      ["M1:3", "M2:0", "M1:4"],
      ["M2:5"],
    ]);
  });

  it("reads fjsp, whose machines count from 1", async () => {
    expect(await timesOf("1 2 1.5\n2 2 1 3 2 4 1 2 5\n", "fjsp")).toEqual([["M1:3 M2:4", "M2:5"]]);
  });

  it.each([
    ["1 2\n0 3 2 4\n", "jsp", "b.txt:2:5: a machine must be a whole number from 0 to 1, found 2"],
    ["1 2\n0 3 1\n", "jsp", "b.txt:2:5: the line ends where a time is expected"],
    ["2 2\n0 3\n", "jsp", "b.txt:1:3: the first line announces 2 jobs, but 1 follow"],
    ["1 2 1\n1 1 1 3\n", "jsp", "is this an fjsp file?"],
    ["1 2 1\n1 1 1 x\n", "fjsp", 'b.txt:2:7: expected a time, found "x"'],
    ["1 2\n0 3\n", undefined, "add --from jsp or --from fjsp"],
  ] as const)("refuses %j", async (text, from, message) =>
    expect(await faultOf("b.txt", text, { from })).toContain(message),
  );
});

it("says what to do with a single table, and with a flag that does not apply", async () => {
  expect(await faultOf("orders.csv", "order,product\n")).toContain("is a single table");
  const notes: string[] = [];
  await open("p.json", "{}", { timeZone: "UTC", onNote: (note) => notes.push(note) });
  expect(notes).toEqual(["--time-zone applies only to tables"]);
});
