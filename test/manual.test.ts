import { scratch } from "#test/cli";
import { fixture } from "#test/scenarios";
import { serve } from "#test/server";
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

it("the tutorial's commands work, and print what it shows", async () => {
  let printed = "";
  let server;
  const ran = new Set<string>();
  try {
    for (const { language, lines, file } of blocksOf("tutorial.md")) {
      if (language === "text") for (const line of lines) expect(printed).toContain(line.replace(/ *…$/, ""));
      else if (language !== "sh") write(file, `${lines.join("\n")}\n`);
      else
        for (const line of lines) {
          const [program, , command, ...args] = line.split(" ");
          ran.add(program === "npx" ? command : program);
          if (program === "curl") {
            const [, body, route] = /@(\S+) http:\/\/127.0.0.1:3000(\S+)/.exec(line) ?? [];
            const response = await fetch(server?.url + route, { method: "POST", body: readFileSync(path(body)) });
            printed = await response.text();
          } else if (command === "serve")
            server = await serve([path(args[0]), ...args.slice(1), "--data", path("data")]);
          // Installing is what .ci/package tries.
          else if (program !== "npm") printed = (await node(`${ROOT}/dist/apps/cli/main.js`, command, ...args)).stdout;
        }
    }
  } finally {
    await server?.stop();
  }
  expect([...ran]).toEqual(expect.arrayContaining(["init", "check", "plan", "dispatch", "whatif", "serve", "curl"]));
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
    "FileError,ImpossibleError,InputError,check,overlap,plan,readScenario,simulate,whatIf",
  );
});
