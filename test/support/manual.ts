import { expect } from "@jest/globals";
import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { eventually } from "./cli.js";
import { serve, type Json } from "./server.js";

/** Someone who has installed the package in a folder, and reads the manual that came with it. */
export function readerIn(folder: string) {
  const installed = join(folder, "node_modules/shoptwin");
  const main = join(installed, "dist/apps/cli/main.js");
  const node = (...args: string[]) => promisify(execFile)(process.execPath, args, { cwd: folder });

  /** A page's code blocks, each with the last file name that the text before it mentions. */
  function blocksOf(page: string) {
    const parts = readFileSync(join(installed, page), "utf8").split("```");
    return parts.flatMap((block, at) => {
      if (at % 2 === 0) return [];
      const [language, ...lines] = block.trimEnd().split("\n");
      return [{ language, lines, file: parts[at - 1].match(/(?<=`)[\w-]+\.\w+(?=`)/g)?.at(-1) ?? "" }];
    });
  }

  /** Does what a page says, and returns the commands that it has run. Those of npm are for `.ci/package` to try. */
  async function follow(page: string) {
    let printed = "";
    let server: Awaited<ReturnType<typeof serve>> | undefined;
    const ran = new Set<string>();
    try {
      for (const { language, lines, file } of blocksOf(page)) {
        if (language === "text") for (const line of lines) expect(printed).toContain(line.replace(/ *…$/, ""));
        else if (language !== "sh") writeFileSync(join(folder, file), `${lines.join("\n")}\n`);
        else
          for (const line of lines) {
            const [program, , command, ...args] = line.replace(/ +#.*/, "").split(" ");
            ran.add(program === "npx" ? command : program);
            if (program === "curl") printed = await curl(line, server!.url);
            else if (command === "serve") {
              await server?.stop();
              // The pages share a folder, and each must start without a stored plant.
              const data = args.includes("--data") ? [] : ["--data", `data-${page.replace("/", "-")}`];
              server = await serve([...args, ...data], {}, { main, cwd: folder });
            } else if (program !== "npm") printed = (await node(main, command, ...args)).stdout;
          }
      }
    } finally {
      await server?.stop();
    }
    return [...ran];
  }

  async function curl(line: string, url: string) {
    const [route, file, method, type] = [/:3000([^\s"]+)/, /@(\S+)/, /-X (\w+)/, /content-type: ?([\w/]+)/i].map(
      (pattern) => pattern.exec(line)?.[1],
    );
    const request = {
      method: method ?? (file ? "POST" : "GET"),
      headers: type ? { "content-type": type } : undefined,
      body: file && readFileSync(join(folder, file)),
    };
    // A reader takes a moment between commands, in which the twin replans.
    const plant = /^.*plants\/[^/]+/.exec(route!)![0];
    const isPlanned = ({ status }: Json) => status !== "new";
    await eventually(async () =>
      ((await (await fetch(`${url}${plant}/state`)).json()) as Json).orders.every(isPlanned),
    );
    const response = await fetch(url + route, request);
    const text = await response.text();
    expect([response.ok, text]).toEqual([true, text]);
    return text;
  }

  return { node, blocksOf, follow };
}
