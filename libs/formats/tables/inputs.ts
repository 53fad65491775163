import { LARGEST } from "#model/scenario";
import { readingsOf } from "./numbers.js";
import { unknownId, type Row } from "./row.js";
import { quoted } from "./sheet.js";

export interface StepInput {
  step: string;
  ratio?: number;
}

const NONE = /^([-–—]|none|keine?)$/i;

/** Reads a step's inputs, such as "cut*2 + drill". A comma or semicolon will do for the plus, and "2 x cut" too. */
export function readInputs(row: Row<"operations">, steps: ReadonlyMap<string, unknown>): StepInput[] {
  const text = row.cell("inputs")?.text ?? "-";
  if (steps.has(text)) return [{ step: text }];
  if (NONE.test(text)) return [];
  const inputOf = (term: string): StepInput | undefined => inputIn(term.trim(), steps, row.table.decimal ?? "point");
  return text.split(/[+;&]/).flatMap((part) => {
    // A comma separates inputs only where it is not a decimal comma, or a part of an id.
    const terms = inputOf(part) ? [part] : part.split(",");
    return terms.flatMap((term) => inputOf(term) ?? row.fault("inputs", () => whyNoInput(term.trim(), steps)) ?? []);
  });
}

function inputIn(term: string, steps: ReadonlyMap<string, unknown>, mark: "point" | "comma"): StepInput | undefined {
  if (steps.has(term)) return { step: term };
  const parts = /^(.{1,200}?) ?(?:[*×]| x |(?<=\d)x ) ?([^*×]{1,200})$/.exec(term);
  if (!parts) return undefined;
  const [step, factor] = steps.has(parts[1]) ? [parts[1], parts[2]] : [parts[2], parts[1]];
  const readings = readingsOf(factor);
  const ratio = readings[mark] ?? readings.point ?? readings.comma;
  // In "10*2,20" the comma is followed by a step.
  const isList = factor.includes(",") && steps.has(factor.split(",")[1]) && mark === "point";
  if (!steps.has(step) || readings.unit || !ratio || ratio < 0 || ratio > LARGEST || isList) return undefined;
  return ratio === 1 ? { step } : { step, ratio };
}

function whyNoInput(term: string, steps: ReadonlyMap<string, unknown>): string {
  const step = term.split("*")[0].trim().slice(0, 200);
  if (step && !steps.has(step)) return unknownId("step", step, steps);
  return `expected steps with positive factors, such as "cut*2 + drill", found ${quoted(term)}`;
}
