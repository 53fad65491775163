import { readerIn } from "#test/manual";
import { expect, it } from "@jest/globals";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const folder = process.env.INSTALLED_IN;
if (!folder) throw new Error("run this by .ci/package, which installs the package first");
const installed = join(folder, "node_modules/shoptwin");

it.each([
  ["README.md", ["serve", "init", "plan"]],
  ["docs/tutorial.md", ["init", "check", "plan", "dispatch", "whatif", "serve", "curl"]],
  ["docs/crews.md", ["plan", "dispatch"]],
  ["docs/choices.md", ["plan", "tradeoff", "simulate"]],
  ["docs/learning.md", ["simulate", "learn", "serve", "curl", "backtest"]],
  ["docs/remedies.md", ["remedies"]],
  ["docs/going-live.md", ["serve", "curl"]],
])("the commands in %s work, and print what it shows", async (page, commands) => {
  expect(await readerIn(folder).follow(page)).toEqual(expect.arrayContaining(commands));
});

it("every link of the manual leads to a file that is shipped, and to a heading that it has", () => {
  const pages = readdirSync(join(installed, "docs")).filter((name) => name.endsWith(".md"));
  const anchorsIn = (file: string) =>
    [...readFileSync(file, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const links = ["README.md", "CONTRIBUTING.md", ...pages.map((name) => `docs/${name}`)].flatMap((page) =>
    [...readFileSync(join(installed, page), "utf8").matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map(
      ([link, file, anchor]) => ({
        page,
        link,
        anchor,
        target: join(installed, file ? join(dirname(page), file) : page),
      }),
    ),
  );
  const broken = links.filter(
    ({ target, anchor }) => !existsSync(target) || (anchor && !anchorsIn(target).includes(anchor)),
  );
  expect([links.length > 50, broken.map(({ page, link }) => `${page} ${link}`)]).toEqual([true, []]);
});
