import type { ModeSpec, StepSpec } from "#model/scenario";
import { useState, type ReactNode } from "react";
import { refusal } from "../api/http";
import { useScene } from "../plant/scene";
import { DurationInput } from "../time/fields";
import { Dialog } from "../ui/dialog";
import { choiceOf, Form, Input, numberOf, Select, type Values } from "../ui/form";
import { amount } from "../ui/words";
import { costsText, modeName, modesAt, needsText, usesText, withEachMode } from "./modes";

const TIMES = { setup: "Setup", timePerUnit: "Time per piece", timePerLot: "Time per lot" };
const KEYS = Object.keys(TIMES) as (keyof typeof TIMES)[];

interface Props {
  /** The product or order. */
  owner: string;
  steps: StepSpec[];
  /** Tells what a change holds for. */
  reach: string;
  /** Without it, nothing can be changed. */
  onSave?(step: string, change: (step: StepSpec) => StepSpec): Promise<void>;
}

/** One way to run a step. `index` counts the modes of its machine or workshop. */
interface Way {
  step: StepSpec;
  place: string;
  index: number;
  mode: ModeSpec;
  name?: string;
}

function waysOf(step: StepSpec): Way[] {
  return Object.entries(step.machines).flatMap(([place, entry]) =>
    modesAt(entry).map((mode, index) => ({ step, place, index, mode, name: modeName(entry, index) })),
  );
}

function demandsOf({ step, mode }: Way): string[] {
  const buffers = (step.inputs ?? []).flatMap(({ step: from, buffer }) =>
    buffer === undefined ? [] : buffer === 0 ? `${from} just in time` : `a buffer of ${amount(buffer)} for ${from}`,
  );
  return [
    ...buffers,
    ...[step, mode].flatMap(({ needs, uses }) => [...needsText(needs), ...usesText(uses)]),
    ...costsText(mode),
  ];
}

/** Steps with their machines and times, each of which can be changed in place. */
export function Routing({ owner, steps, reach, onSave }: Props): ReactNode {
  const { time } = useScene();
  const [open, setOpen] = useState<Way>();
  const hasDemands = steps.flatMap(waysOf).some((way) => demandsOf(way).length > 0);
  return (
    <div className="table routing">
      <table aria-label={`Routing of ${owner}`}>
        <thead>
          <tr>
            <th>Step</th>
            <th>Machine or workshop</th>
            {hasDemands && <th className="demands wide">Needs, besides the machine's</th>}
            {KEYS.map((key) => (
              <th key={key} className="numeric">
                {TIMES[key]}
              </th>
            ))}
            <th className="numeric minor">Yield</th>
            <th>
              <span className="unseen">Edit</span>
            </th>
          </tr>
        </thead>
        <tbody>
          {steps.flatMap((step) =>
            waysOf(step).map((way, index, all) => (
              <tr key={JSON.stringify([step.id, way.place, way.index])}>
                {index === 0 && (
                  <th scope="row" rowSpan={all.length}>
                    <span className="clip">{choiceOf(step).label}</span>
                  </th>
                )}
                <td>
                  <span className="clip">{way.place}</span>
                  {way.name && <span className="clip muted">{way.name}</span>}
                </td>
                {hasDemands && <td className="demands wide">{demandsOf(way).join(", ") || "–"}</td>}
                {KEYS.map((key) => (
                  <td key={key} className="numeric">
                    {way.mode[key] > 0 ? `${amount(way.mode[key], 3)} ${time.unit}` : "–"}
                  </td>
                ))}
                <td className="numeric minor">{step.yield === undefined ? "–" : `${amount(100 * step.yield)}%`}</td>
                <td className="numeric">
                  {onSave && (
                    <button
                      className="small"
                      aria-label={`Change ${step.id} of ${owner} on ${way.place}${way.name ? `, ${way.name}` : ""}`}
                      onClick={() => setOpen(way)}
                    >
                      Change
                    </button>
                  )}
                </td>
              </tr>
            )),
          )}
        </tbody>
      </table>
      {open && onSave && <StepDialog {...open} {...{ owner, reach, onSave }} onClose={() => setOpen(undefined)} />}
    </div>
  );
}

type DialogProps = Required<Omit<Props, "steps">> & Way & { onClose(): void };

function StepDialog({ owner, step, place, index, mode, name, reach, onSave, onClose }: DialogProps): ReactNode {
  const { workshops, machines } = useScene().state;
  const places = [...machines.map(choiceOf), ...workshops.map(({ id }) => ({ value: id, label: `Any in ${id}` }))];
  const submit = async (values: Values): Promise<void> => {
    const { place: chosen = place } = values;
    await onSave(step.id, (fresh) => {
      if (chosen !== place && Object.hasOwn(fresh.machines, chosen))
        throw refusal("place", "the step has a row for this one already");
      const times = Object.fromEntries(KEYS.map((key) => [key, Number(values[key] ?? 0)]));
      const modes = Object.entries(fresh.machines).map(([key, entry]) =>
        key === place
          ? [chosen, withEachMode(entry, (own, at) => (at === index ? { ...own, ...times } : own))]
          : [key, entry],
      );
      const share = Number(values.yield ?? 100) / 100;
      return {
        ...fresh,
        machines: Object.fromEntries(modes) as StepSpec["machines"],
        yield: share < 1 ? share : undefined,
        inputs: fresh.inputs?.map((input) => ({ ...input, buffer: numberOf(values[`buffer ${input.step}`]) })),
      };
    });
    onClose();
  };
  return (
    <Dialog title={`${step.id} of ${owner}${name ? `, ${name}` : ""}`} onClose={onClose}>
      <Form onSubmit={submit} actions={<button className="primary">Save changes</button>}>
        <div className="fields">
          {KEYS.map((key) => (
            <DurationInput key={key} name={key} label={TIMES[key]} defaultValue={mode[key]} />
          ))}
          <Input
            name="yield"
            label="Yield (%)"
            type="number"
            min={0.1}
            max={100}
            defaultValue={Number((100 * (step.yield ?? 1)).toPrecision(12))}
            hint="The share of good pieces."
          />
          {step.inputs?.map(({ step: from, buffer }) => (
            <Input
              key={from}
              name={`buffer ${from}`}
              label={`Buffer for ${from}`}
              type="number"
              min={0}
              defaultValue={buffer}
              hint="The most pieces that may wait. 0 is just in time."
            />
          ))}
          <Select
            name="place"
            label="Runs on"
            choices={places}
            defaultValue={place}
            hint={modesAt(step.machines[place]).length > 1 ? "Its other modes move with it." : undefined}
          />
        </div>
        <p className="muted">{reach}</p>
      </Form>
    </Dialog>
  );
}
