import { InvalidArgumentError, Option, type Command } from "commander";

export interface ScenarioOptions {
  from?: "jsp" | "fjsp";
}

export interface ResultOptions {
  out?: string;
  json?: boolean;
}

export interface PlanningOptions {
  time?: number;
  effort?: number;
  method: "auto" | "milp" | "search";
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

export function withFrom(command: Command): Command {
  return command.addOption(new Option("--from <format>", "read a classic benchmark file").choices(["jsp", "fjsp"]));
}

export function withResult(command: Command): Command {
  return command
    .option("--out <file>", "write the result to a file, as JSON")
    .option("--json", "write the result to standard output");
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
    .addOption(
      new Option("--method <method>", "how to improve the first plan")
        .choices(["auto", "milp", "search"])
        .default("auto"),
    )
    .option("--workers <n>", "threads (default: the cores, at most 8; with --effort, 2)", numberBetween(1, 64, true))
    .option("--seed <n>", "seed of the search (default: 1)", seed);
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
