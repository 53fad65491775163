import { scenarioJsonSchema } from "#model/scenario";
import { eventually, scratch, shoptwin, start } from "#test/cli";
import { fixture, scenario } from "#test/scenarios";
import { describe, expect, it } from "@jest/globals";
import { existsSync, readFileSync } from "node:fs";

const { path, write } = scratch();
const textOf = (file: string) => readFileSync(file, "utf8");
const project = (name: string) => textOf(fixture(`../../${name}`));
const small = write("small.json", scenario());

describe("help", () => {
  it("gives the version, and for every command an example and a place in the manual", async () => {
    expect((await shoptwin("--version")).stdout.trim()).toBe(JSON.parse(project("package.json")).version);
    const { stdout } = await shoptwin("--help");
    const names = [...stdout.split("Commands:")[1].matchAll(/^ {2}(?!help)([a-z-]+)/gm)].map(([, name]) => name);
    expect(names).toEqual(expect.arrayContaining(["init", "import", "plan", "serve", "whatif"]));
    for (const name of names) {
      const help = (await shoptwin(name, "--help")).stdout;
      expect(help).toMatch(new RegExp(`Example:\\n.*shoptwin ${name}`));
      for (const word of [`shoptwin ${name}`, ...(help.match(/(?<=^ {2})--[a-z-]+/gm) ?? [])])
        expect(project("docs/commands.md")).toContain(word);
    }
  });

  it("has a published schema that is current; `npm run schema` writes it", () => {
    expect(JSON.parse(project("docs/scenario.schema.json"))).toEqual(scenarioJsonSchema());
  });
});

describe("results", () => {
  it("plan writes only JSON to standard output, and check accepts it until it is tampered with", async () => {
    const { code, stdout, stderr } = await shoptwin("plan", small, "--json", "--workers", "1");
    const plan = JSON.parse(stdout);
    expect([code, plan.status, plan.objective]).toEqual([0, "optimal", 55]);
    expect(stderr).toContain("proven optimal");
    expect(await shoptwin("check", small, write("good.json", plan))).toMatchObject({ code: 0 });
    plan.lots[0].end -= 1;
    expect(await shoptwin("check", small, write("bad.json", plan))).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("run-time"),
    });
  });

  it("plan writes the best plan so far on Ctrl-C", async () => {
    const [shop, out] = [fixture("shops/book-30.json"), path("interrupted.json")];
    const { child, output, finished } = start(["plan", shop, "--time", "3600", "--workers", "1", "--out", out]);
    await eventually(() => output.stderr.includes("objective"));
    child.kill("SIGINT");
    expect((await finished).code).toBe(0);
    expect((await shoptwin("check", shop, out)).code).toBe(0);
  });

  it("import prints its notes apart from the scenario", async () => {
    const { stdout, stderr } = await shoptwin(
      "import",
      fixture("tables/german-excel"),
      "--id",
      "werk",
      "--origin",
      "2027-02-26",
      "--json",
    );
    expect(JSON.parse(stdout)).toMatchObject({ id: "werk", clock: { origin: "2027-02-26" } });
    expect(stderr).toMatch(/^note: .*orders.csv: kept as labels: "Bemerkung"$/m);
  });

  it("init writes the same plant as a folder and as a workbook, and never over one", async () => {
    const scenarios = [];
    for (const target of [path("tables"), path("new/plant.xlsx")]) {
      await shoptwin("init", target, "--time-zone", "Asia/Tokyo");
      const { stdout, stderr } = await shoptwin("import", target, "--json");
      expect(stderr).not.toContain("note:");
      scenarios.push(JSON.parse(stdout));
    }
    expect(scenarios[0]).toMatchObject({ clock: { timeZone: "Asia/Tokyo" }, orders: { 0: { id: "004711" } } });
    expect(scenarios[1]).toEqual(scenarios[0]);
    expect(await shoptwin("init", path("tables"))).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("exists already"),
    });
  });

  it("simulate takes tables, and writes what the ending of --out asks for", async () => {
    await shoptwin("simulate", fixture("tables/clean"), "--policy", "edd", "--out", path("run.csv"));
    expect(textOf(path("run.csv"))).toMatch(/^Zuschnitt,Säge 1,\d,004712,Lager,10,160,2027-03-02 06:00:00/m);
  });

  it("convert turns a benchmark file into a scenario", async () => {
    const { stdout } = await shoptwin("convert", write("one.txt", "1 1\n0 7\n"), "--from", "jsp", "--json");
    expect(JSON.parse(stdout).products).toEqual([
      { id: "J1", steps: [{ id: "S1", machines: { M1: { timePerLot: 7 } } }] },
    ]);
  });

  it("overlap rates given sizes", async () => {
    const { stdout } = await shoptwin(
      "overlap",
      "--first",
      "16",
      "--second",
      "48",
      "--transit",
      "2",
      "--sizes",
      "1,3,4",
    );
    expect(stdout).toMatch(/^Overlap 12:/);
  });
});

describe("mistakes", () => {
  const stranger = {
    lots: [{ id: "x", order: "Z", step: "cut", machine: "M1", quantity: 1, setupStart: 0, start: 0, end: 1 }],
    flows: [],
  };
  it.each([
    [2, "Did you mean plan?", ["plna"]],
    [2, "Expected a number", ["plan", small, "--time", "soon"]],
    [2, "no such file or folder", ["check", path("nothing.json")]],
    [2, "broken.json:2:1: broken JSON", ["check", write("broken.json", '{"id":\n}')]],
    [2, "there is no machines table", ["check", fixture("shops")]],
    [2, '--time-zone: unknown time zone "Berlin"', ["import", fixture("tables/clean"), "--time-zone", "Berlin"]],
    [2, "cannot be written", ["simulate", small, "--gantt", path("no/folder.svg")]],
    [2, "would overwrite the input", ["plan", small, "--out", small]],
    [2, "does not belong to this scenario", ["dispatch", small, write("stranger.json", stranger)]],
    [
      3,
      "no plan exists",
      ["plan", fixture("cases/refuse-deadline.json"), "--workers", "1", "--out", path("none.json")],
    ],
  ])("exit with %d and say: %s", async (code, message, args) => {
    const result = await shoptwin(...args);
    expect(result).toEqual({ code, stdout: "", stderr: expect.stringContaining(message) });
    expect(result.stderr).not.toMatch(/^\s+at /m);
    expect(existsSync(path("none.json"))).toBe(false);
  });
});
