import { z } from "zod";
import { InputError, unknownName, type Path } from "./input-error.js";

/** An object in which an unknown key is an error that suggests the nearest known one. */
export function closedObject<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys" ? unknownName("key", issue.keys[0], Object.keys(shape)) : undefined,
  });
}

/** Checks data against a schema, and reports the most telling fault. */
export function parse<Schema extends z.ZodType>(schema: Schema, data: unknown, at: Path = []): z.output<Schema> {
  const result = schema.safeParse(data, { error: explain });
  if (result.success) return result.data;
  // A misspelt key also shows up as a missing one, and only the former comes with a suggestion.
  const issues = result.error.issues.flatMap(withinUnion);
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const path = [...at, ...(issue.path as Path), ...(issue.code === "unrecognized_keys" ? [issue.keys[0]] : [])];
  throw new InputError(path, issue.message);
}

/** Where an object or a list of them will do, the faults are those of the form that was given. */
function withinUnion(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  if (issue.code !== "invalid_union") return [issue];
  const expects = (own: z.core.$ZodIssue): string | false =>
    own.code === "invalid_type" && own.path.length === 0 && own.expected;
  if (!issue.errors.some(([first]) => ["object", "array"].includes(expects(first) || ""))) return [issue];
  const faults = issue.errors.find(([first]) => !expects(first)) ?? issue.errors[0];
  return faults.flatMap((own) => withinUnion({ ...own, path: [...issue.path, ...own.path] }));
}

const TYPE_NAMES: Record<string, string> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  tuple: "a list",
  object: "an object",
  record: "an object",
};

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return "is missing";
  const found = describeValue(issue.input);
  switch (issue.code) {
    case "invalid_type": {
      const hint = issue.expected === "string" && typeof issue.input === "number" ? "; put it in quotes" : "";
      return `expected ${TYPE_NAMES[issue.expected] ?? issue.expected}, found ${found}${hint}`;
    }
    case "invalid_value":
      return `expected ${issue.values.map((value) => JSON.stringify(value)).join(" or ")}, found ${found}`;
    case "too_small":
      if (issue.origin !== "number") {
        return issue.minimum === 1 ? "must not be empty" : `needs at least ${issue.minimum} entries`;
      }
      if (issue.minimum === 0 && issue.inclusive) return `must not be negative, found ${found}`;
      return `must be ${issue.inclusive ? "at least" : "greater than"} ${issue.minimum}, found ${found}`;
    case "too_big":
      if (issue.origin === "number") return `must be at most ${issue.maximum}, found ${found}`;
      return `may have at most ${issue.maximum} ${issue.origin === "string" ? "characters" : "entries"}`;
    default:
      return undefined;
  }
}

function describeValue(value: unknown): string {
  if (Array.isArray(value)) return "a list";
  if (typeof value === "object" && value !== null) return "an object";
  return typeof value === "string" ? JSON.stringify(value.slice(0, 60)) : String(value);
}
