import type { ReadOptions } from "#formats/intake";
import type { Method, Sequencing } from "#model/plan";
import { InvalidArgumentError, Option, type Command } from "commander";

export type ScenarioOptions = Omit<ReadOptions, "onNote" | "onColumns" | "mapping" | "plant" | "uploaded"> & {
  mapping?: string;
};

export interface ResultOptions {
  out?: string;
  json?: boolean;
}

export interface FloorOptions {
  csv?: string;
  xlsx?: string;
  gantt?: string;
}

export interface PlanningOptions {
  time?: number;
  effort?: number;
  method: Method;
  workers?: number;
  seed?: number;
}

export function numberBetween(min: number, max: number, whole = false): (text: string) => number {
  return (text) => {
    const value = text.trim() === "" ? NaN : Number(text);
    if (value >= min && value <= max && (!whole || Number.isInteger(value))) return value;
    const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
    throw new InvalidArgumentError(`Expected a ${whole ? "whole " : ""}number ${range}.`);
  };
}

export const amount = numberBetween(0, Number.MAX_SAFE_INTEGER);
export const seed = numberBetween(0, Number.MAX_SAFE_INTEGER, true);

/** The flags of every command that takes a scenario: a file, a workbook or a folder of tables. */
export function withScenario(command: Command): Command {
  const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];
  const options = [
    new Option("--from <format>", "read a classic benchmark file").choices(["jsp", "fjsp"]),
    new Option("--encoding <name>", "of text that is neither Unicode nor Windows-1252"),
    new Option("--time-zone <zone>", "tables: the plant's zone, such as Europe/Berlin (default: UTC)"),
    new Option("--origin <time>", 'tables: when the plan starts, or "now" (default: the day of the first release)'),
    new Option("--id <id>", "tables: the plant's id (default: plant)"),
    new Option("--date-order <order>", "tables: settles dates such as 03/04/2027").choices(["dmy", "mdy", "ymd"]),
    new Option("--decimal <mark>", "tables: settles numbers such as 1.500").choices(["point", "comma"]),
    new Option("--column <column=header>", 'tables: a header of your own, as in orders.due="Ship by"').argParser(
      repeated,
    ),
    new Option("--table <table=name>", "tables: a file or sheet of your own, as in orders=Backlog").argParser(repeated),
    new Option("--mapping <yaml>", "tables: a file that says what your headers mean"),
  ];
  for (const option of options) command.addOption(option.helpGroup("Reading the scenario:"));
  return command;
}

export function withResult(command: Command): Command {
  return command
    .option("--out <file>", "write the result to a file, as JSON")
    .option("--json", "write the result to standard output");
}

export function withFloor(command: Command): Command {
  return command
    .option("--csv <file>", "write the lots as a table, in local time")
    .option("--xlsx <file>", "write a workbook with the plan, the deliveries and a dispatch list for each machine")
    .option("--gantt <file>", "draw a Gantt chart, as SVG");
}

export function withPlanning(command: Command, defaultSeconds: number): Command {
  return command
    .addOption(
      new Option("--time <seconds>", `wall-clock time for the whole command (default: ${defaultSeconds})`)
        .argParser(amount)
        .conflicts("effort"),
    )
    .option(
      "--effort <n>",
      "count work instead of time, so that a seed gives the same bytes; 1000 is about a second",
      amount,
    )
    .addOption(methodOption("how to improve the first plan").default("auto"))
    .option("--workers <n>", "threads (default: the cores, at most 8; with --effort, 2)", numberBetween(1, 64, true))
    .option("--seed <n>", "seed of the search (default: 1)", seed);
}

export function methodOption(description: string): Option {
  return new Option("--method <method>", description).choices(["auto", "milp", "search"] satisfies Method[]);
}

const SEQUENCINGS_BY_AUTHOR: Record<string, Sequencing> = {
  manne: "precedence",
  bowman: "periods",
  wagner: "positions",
};

export function formulationOption(): Option {
  const named = "precedence (Manne), periods (Bowman) or positions (Wagner)";
  return new Option("--formulation <name>", `one MILP, with sequences by ${named}`).argParser((text) => {
    const given = text.toLowerCase();
    const found = Object.entries(SEQUENCINGS_BY_AUTHOR).find(([author, name]) =>
      [author, name, name.replace(/s$/, "")].includes(given),
    );
    if (!found) throw new InvalidArgumentError(`Expected ${named}.`);
    return found[1];
  });
}

export function policyOption(): Option {
  return new Option("--policy <policy>", "rolling plans, or a priority rule").choices([
    "rolling",
    "fifo",
    "edd",
    "spt",
    "atc",
  ]);
}
