import type { LagSpec, ProgressSpec, StepSpec } from "#model/scenario";
import type { OrderDetail } from "#twin/views/details";
import { refusal } from "../api/http";
import { amount } from "../ui/words";

type Step = OrderDetail["steps"][0];

/** The steps that lead from one step to another, both included. Steps stand after their inputs. */
export function stepsBetween(steps: readonly Step[], first: string, last: string): Step[] {
  const [after, before] = [new Set([first]), new Set([last])];
  for (const { id, inputs } of steps) if (inputs.some((input) => after.has(input))) after.add(id);
  for (const { id, inputs } of steps.toReversed()) if (before.has(id)) for (const input of inputs) before.add(input);
  return steps.filter(({ id }) => after.has(id) && before.has(id));
}

/** The totals once some pieces, found bad after one step, have gone back to an earlier one. */
export function sentBack(steps: readonly Step[], found: Step, first: string, pieces: number): ProgressSpec[] {
  // Pieces that a later step has used would count as made all the same.
  const used = steps.filter(({ inputs }) => inputs.includes(found.id)).map(({ done, wanted }) => done / wanted);
  const waiting = Math.round((found.done - Math.max(0, ...used) * found.wanted) * 1000) / 1000;
  if (pieces > waiting) {
    const rest = waiting < found.done ? "; the others have gone on to a later step" : "";
    throw refusal("pieces", `only ${amount(Math.max(0, waiting))} are there after ${found.id}${rest}`);
  }
  return stepsBetween(steps, first, found.id).map(({ id, done, wanted }) => {
    const left = Math.max(0, done - (pieces * wanted) / found.wanted);
    return { step: id, good: Number.isInteger(done) && Number.isInteger(pieces) ? Math.floor(left + 1e-6) : left };
  });
}

/** The routing with one more step, which takes over what followed `after`. */
export function withStep(
  { routing, lags = [] }: OrderDetail,
  after: string,
  { id, machine, time }: { id: string; machine: string; time: number },
): { steps: object[]; lags: LagSpec[] } {
  const steps = routing.flatMap((step: StepSpec): object[] =>
    step.id === after
      ? [
          step,
          {
            id,
            machines: { [machine]: { timePerLot: time } },
            inputs: [{ step: after }],
            divisible: step.divisible,
            size: step.size,
          },
        ]
      : [{ ...step, inputs: step.inputs?.map((input) => (input.step === after ? { ...input, step: id } : input)) }],
  );
  // A wait between two steps now follows the new one.
  return {
    steps,
    lags: lags.map((lag) =>
      lag.from === after && lag.level === "flow" ? { ...lag, from: id, fromMachine: undefined } : lag,
    ),
  };
}
