import { eventually, scratch } from "#test/cli";
import { fixture } from "#test/scenarios";
import { serve, type Json } from "#test/server";
import { imported } from "#test/tables";
import { expect, it } from "@jest/globals";
import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { promisify } from "node:util";

const { path, write } = scratch();
const ROOT = fixture("../..");
mkdirSync(path("node_modules"));
symlinkSync(ROOT, path("node_modules/shoptwin"), "junction");

const node = (...args: string[]) => promisify(execFile)(process.execPath, args, { cwd: path(".") });

/** A page's code blocks, each with the last file name that the text before it mentions. */
function blocksOf(page: string) {
  const parts = readFileSync(`${ROOT}/docs/${page}`, "utf8").split("```");
  return parts.flatMap((block, at) => {
    if (at % 2 === 0) return [];
    const [language, ...lines] = block.trimEnd().split("\n");
    return [{ language, lines, file: parts[at - 1].match(/(?<=`)[\w-]+\.\w+(?=`)/g)?.at(-1) ?? "" }];
  });
}

/** Does what a page says, and returns the commands that it has run. */
async function follow(page: string) {
  let printed = "";
  let server;
  const ran = new Set<string>();
  try {
    for (const { language, lines, file } of blocksOf(page)) {
      if (language === "text") for (const line of lines) expect(printed).toContain(line.replace(/ *…$/, ""));
      else if (language !== "sh") write(file, `${lines.join("\n")}\n`);
      else
        for (const line of lines) {
          const [program, , command, ...args] = line.split(" ");
          ran.add(program === "npx" ? command : program);
          if (program === "curl") printed = await curl(line, server!.url);
          else if (command === "serve")
            server = await serve([path(args[0]), ...args.slice(1), "--data", path(`data-${page}`)]);
          // Installing is what .ci/package tries.
          else if (program !== "npm") printed = (await node(`${ROOT}/dist/apps/cli/main.js`, command, ...args)).stdout;
        }
    }
  } finally {
    await server?.stop();
  }
  return [...ran];
}

async function curl(line: string, url: string) {
  const [route, file, method, type] = [/:3000([^\s"]+)/, /@(\S+)/, /-X (\w+)/, /content-type: ?([\w/]+)/].map(
    (pattern) => pattern.exec(line)?.[1],
  );
  const request = {
    method: method ?? (file ? "POST" : "GET"),
    headers: type ? { "content-type": type } : undefined,
    body: file && readFileSync(path(file)),
  };
  // A reader takes a moment between commands, in which the twin replans.
  const plant = /^.*plants\/[^/]+/.exec(route!)![0];
  const isPlanned = ({ status }: Json) => status !== "new";
  await eventually(async () => ((await (await fetch(`${url}${plant}/state`)).json()) as Json).orders.every(isPlanned));
  const response = await fetch(url + route, request);
  const text = await response.text();
  expect([response.ok, text]).toEqual([true, text]);
  return text;
}

it.each([
  ["tutorial.md", ["init", "check", "plan", "dispatch", "whatif", "serve", "curl"]],
  ["crews.md", ["plan", "dispatch"]],
  ["choices.md", ["plan", "simulate"]],
  ["learning.md", ["simulate", "learn", "serve", "curl", "backtest"]],
  ["remedies.md", ["remedies"]],
  ["going-live.md", ["serve", "curl"]],
])("the commands in %s work, and print what it shows", async (page, commands) => {
  expect(await follow(page)).toEqual(expect.arrayContaining(commands));
});

it("the tables of crews, tools, modes and materials say what their page says of them", async () => {
  const blocks = blocksOf("tables.md").filter(({ language }) => language === "csv");
  const files = Object.fromEntries(blocks.map(({ file, lines }) => [file.replace(".csv", ""), lines.join("\n")]));
  const { scenario } = await imported(files, { origin: "2027-03-01" });
  expect(scenario.materials).toMatchObject([{ stock: 40, receipts: [{ quantity: 500 }] }]);
  expect(scenario.products[0].steps[1].machines).toMatchObject({
    Mill: [{ name: "by hand" }, { name: "clamped", needs: { length: 3 } }],
    "Miller Ltd": { timePerLot: 2880, costPerUnit: 4.5 },
  });
});

it("the library's example prints what its page shows, without loading the server's packages", async () => {
  const [program, output] = blocksOf("library.md");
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
