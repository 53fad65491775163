import { scratch } from "#test/cli";
import { readerIn } from "#test/manual";
import { fixture } from "#test/scenarios";
import { imported } from "#test/tables";
import { expect, it } from "@jest/globals";
import { mkdirSync, symlinkSync } from "node:fs";

const { path, write } = scratch();
const ROOT = fixture("../..");
mkdirSync(path("node_modules"));
symlinkSync(ROOT, path("node_modules/shoptwin"), "junction");

const { node, blocksOf } = readerIn(path("."));

it("the tables of crews, tools, modes and materials say what their page says of them", async () => {
  const blocks = blocksOf("docs/tables.md").filter(({ language }) => language === "csv");
  const files = Object.fromEntries(blocks.map(({ file, lines }) => [file.replace(".csv", ""), lines.join("\n")]));
  const { scenario } = await imported(files, { origin: "2027-03-01" });
  expect(scenario.materials).toMatchObject([{ stock: 40, receipts: [{ quantity: 500 }] }]);
  expect(scenario.products[0].steps[1].machines).toMatchObject({
    Mill: [{ name: "by hand" }, { name: "clamped", needs: { length: 3 } }],
    "Miller Ltd": { timePerLot: 2880, costPerUnit: 4.5 },
  });
});

it("the library's example prints what its page shows, without loading the server's packages", async () => {
  const [program, output] = blocksOf("docs/library.md");
  const guard = `export function resolve(name, context, next) {
    if (/^(@nestjs|@prisma|kafkajs|socket.io)/.test(name)) throw new Error("loaded " + name);
    return next(name, context);
  }`;
  write("guard.mjs", guard);
  write("register.mjs", 'import { register } from "node:module"; register("./guard.mjs", import.meta.url);');
  const { stdout } = await node("--import", "./register.mjs", write("example.mjs", program.lines.join("\n")));
  expect(stdout.trimEnd().split("\n")).toEqual(output.lines);
  const names = await node("--input-type=module", "-e", 'console.log(Object.keys(await import("shoptwin")).join())');
  expect(names.stdout.trim()).toBe(
    "FileError,ImpossibleError,InputError,check,learn,overlap,plan,readScenario,remedies,simulate,whatIf",
  );
});
