import { readPlan, readScenario } from "#formats/files";
import type { ClassicFormat } from "#formats/classic";
import { checkPlan } from "#model/check/check";
import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const inProject = (path: string): string => fileURLToPath(new URL(path, import.meta.resolve("shoptwin/package.json")));
export const CLI = inProject("dist/apps/cli/main.js");

const scratchFolder = mkdtempSync(join(tmpdir(), "shoptwin-bench-"));
process.on("exit", () => rmSync(scratchFolder, { recursive: true, force: true }));
export const scratch = (name: string): string => join(scratchFolder, name);

export interface Finished {
  stdout: string;
  stderr: string;
  seconds: number;
  /** When it first wrote to standard error. For `plan`, that is its first plan. */
  firstProgress: number;
  /** NaN where the system does not tell. */
  peakMegabytes: number;
}

function execute(command: string, args: readonly string[]): Promise<Finished> {
  const began = performance.now();
  const elapsed = (): number => (performance.now() - began) / 1000;
  const child = spawn(command, args);
  let [stdout, stderr, firstProgress, peakMegabytes] = ["", "", NaN, NaN];
  child.stdout.setEncoding("utf8").on("data", (text: string) => (stdout += text));
  child.stderr.setEncoding("utf8").on("data", (text: string) => {
    if (stderr === "") firstProgress = elapsed();
    stderr += text;
  });
  const watch = setInterval(() => {
    const status = `/proc/${child.pid}/status`;
    const peak = existsSync(status) ? /VmHWM:\s*(\d+)/.exec(readFileSync(status, "utf8")) : null;
    if (peak) peakMegabytes = Number(peak[1]) / 1024;
  }, 500);
  return new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (code) => {
      clearInterval(watch);
      if (code === 0) resolve({ stdout, stderr, seconds: elapsed(), firstProgress, peakMegabytes });
      else reject(new Error(`${command} ${args.join(" ")} ended with ${code}:\n${stderr}`));
    });
  });
}

export const shoptwin = (...args: string[]): Promise<Finished> => execute(process.execPath, [CLI, ...args]);

/** Runs one of the peers' scripts, in a virtual environment that is set up on first use. */
export async function peer(script: string, ...args: string[]): Promise<Finished> {
  const python = inProject("bench/.venv/bin/python");
  if (!existsSync(inProject("bench/.venv/bin/pip"))) await execute("python3", ["-m", "venv", inProject("bench/.venv")]);
  installed ??= execute(python, ["-m", "pip", "install", "-q", "-r", inProject("bench/peers/requirements.txt")]);
  await installed;
  return execute(python, [inProject(`bench/peers/${script}`), ...args]);
}
let installed: Promise<unknown> | undefined;

/** A plan's objective as the checker finds it. A broken rule ends the benchmark. */
async function checkedObjective(scenario: string, planFile: string, from?: ClassicFormat): Promise<number> {
  const shop = await readScenario(scenario, { from });
  const { plan, orders } = await readPlan(planFile, shop);
  const { violations, value } = checkPlan(shop, orders, plan);
  if (violations.length > 0 || !value) throw new Error(`${scenario}: ${violations[0].message}`);
  return value.objective;
}

/** The objective of CP-SAT's plan for a scenario in JSON, as the checker finds it; NaN if it finds none in time. */
export async function cpSatObjective(scenario: string, limit: string): Promise<number> {
  const { stdout } = await peer("cp_sat.py", scenario, limit);
  if (stdout.trim() === "null") return NaN;
  writeFileSync(scratch("peer.json"), stdout);
  return checkedObjective(scenario, scratch("peer.json"));
}

/** Runs `plan` or `simulate` as a user would, and checks the result. */
export async function checkedRun(
  command: string,
  scenario: string,
  options: string[],
  from?: ClassicFormat,
): Promise<Finished & { objective: number }> {
  const finished = await shoptwin(
    command,
    scenario,
    ...options,
    ...(from ? ["--from", from] : []),
    "--out",
    scratch("result.json"),
  );
  return { ...finished, objective: await checkedObjective(scenario, scratch("result.json"), from) };
}

/** The rows of a plain CSV file, by column name. */
export function csvRows(file: string): Record<string, string>[] {
  const [header, ...lines] = readFileSync(file, "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return lines.map((cells) => Object.fromEntries(header.map((name, at) => [name, cells[at]])));
}

/** Prints a Markdown table's head. The function that it returns prints a row. */
export function startTable(title: string, ...columns: string[]): (...cells: (string | number)[]) => void {
  const row = (...cells: (string | number)[]): void => console.log(`| ${cells.join(" | ")} |`);
  console.log(`\n### ${title}\n`);
  row(...columns);
  row(...columns.map(() => "---"));
  return row;
}

export const percent = (share: number, digits = 1): string => `${(100 * share).toFixed(digits)} %`;
export const seconds = (value: number): string => `${value.toFixed(value < 10 ? 2 : 1)} s`;
