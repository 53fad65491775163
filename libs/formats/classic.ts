import { SCENARIO_FORMAT, type ScenarioInput } from "#model/scenario";
import { FileError } from "./file-error.js";

export const CLASSIC_FORMATS = ["jsp", "fjsp"] as const;
export type ClassicFormat = (typeof CLASSIC_FORMATS)[number];

type Machines = Record<string, { timePerLot: number }>;

const MAX_MACHINES = 100_000;

/** The numbers of one line, read one after another. */
class Line {
  private next = 0;

  constructor(
    private readonly file: string,
    private readonly number: number,
    private readonly words: RegExpExecArray[],
  ) {}

  get left(): number {
    return this.words.length - this.next;
  }

  get isAtTerminator(): boolean {
    return this.left === 2 && this.words.slice(-2).every(([word]) => word === "-1");
  }

  take(what: string): number {
    if (this.left === 0) this.fail(`the line ends where ${what} is expected`);
    const [word] = this.words[this.next++];
    if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(word))
      this.fail(`expected ${what}, found "${word.slice(0, 40)}"`);
    if (Number(word) < 0) this.fail(`${what} must not be negative, found ${word}`);
    return Number(word);
  }

  takeWhole(what: string, min: number, max: number): number {
    const value = this.take(what);
    if (!Number.isInteger(value) || value < min || value > max) {
      this.fail(
        `${what} must be a whole number ${max < Infinity ? `from ${min} to ${max}` : `of at least ${min}`}, found ${value}`,
      );
    }
    return value;
  }

  /** Fails at the number taken last. */
  fail(reason: string): never {
    throw new FileError(this.file, reason, {
      line: this.number,
      column: this.words[Math.max(0, this.next - 1)].index + 1,
    });
  }
}

/** Reads a classic benchmark file. Orders become J1…, steps S1… and machines M1…. */
export function parseClassic(text: string, file: string, format: ClassicFormat, id: string): ScenarioInput {
  const [header, ...lines] = text.split("\n").flatMap((line, at) => {
    const words = [...line.replace(/#.*/, "").matchAll(/\S+/g)];
    return words.length > 0 ? [new Line(file, at + 1, words)] : [];
  });
  if (!header) throw new FileError(file, "is empty");
  const jobs = header.takeWhole("the number of jobs", 0, Infinity);
  const machines = header.takeWhole("the number of machines", 1, MAX_MACHINES);
  if (header.left > (format === "fjsp" ? 1 : 0)) {
    header.fail(`the first line has too many numbers${format === "jsp" ? "; is this an fjsp file?" : ""}`);
  }
  if (lines.length !== jobs)
    (lines[jobs] ?? header).fail(`the first line announces ${jobs} jobs, but ${lines.length} follow`);
  const routings = lines.map((line) =>
    format === "jsp" ? fixedRouting(line, machines) : flexibleRouting(line, machines),
  );
  return {
    format: SCENARIO_FORMAT,
    id,
    workshops: [{ id: "shop", machines: Array.from({ length: machines }, (_, at) => ({ id: `M${at + 1}` })) }],
    products: routings.map((steps, job) => ({
      id: `J${job + 1}`,
      steps: steps.map((own, at) => ({
        id: `S${at + 1}`,
        machines: own,
        ...(at > 0 && { inputs: [{ step: `S${at}` }] }),
      })),
    })),
    orders: routings.map((_, job) => ({ id: `J${job + 1}`, product: `J${job + 1}`, quantity: 1 })),
    objective: { makespan: 1 },
  };
}

function fixedRouting(line: Line, machines: number): Machines[] {
  const steps: Machines[] = [];
  while (line.left > 0 && !line.isAtTerminator) {
    const machine = line.takeWhole("a machine", 0, machines - 1);
    steps.push({ [`M${machine + 1}`]: { timePerLot: line.take("a time") } });
  }
  if (steps.length === 0) line.fail("the job has no steps");
  return steps;
}

function flexibleRouting(line: Line, machines: number): Machines[] {
  const steps: Machines[] = [];
  for (const count = line.takeWhole("the number of steps", 1, Infinity); steps.length < count;) {
    const step: Machines = {};
    for (let choices = line.takeWhole("the number of choices", 1, Infinity); choices > 0; choices--) {
      const machine = `M${line.takeWhole("a machine", 1, machines)}`;
      // Some published files list a machine twice for a step. No plan gains from the slower entry.
      step[machine] = { timePerLot: Math.min(line.take("a time"), step[machine]?.timePerLot ?? Infinity) };
    }
    steps.push(step);
  }
  if (line.left > 0) line.fail(`the job's ${steps.length} steps end here, but the line goes on`);
  return steps;
}
