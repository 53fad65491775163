import type { StepSpec } from "#model/scenario";
import { useState, type ReactNode } from "react";
import { refusal } from "../api/http";
import { useScene } from "../plant/scene";
import { DurationInput } from "../time/fields";
import { Dialog } from "../ui/dialog";
import { choiceOf, Form, Input, Select, type Values } from "../ui/form";
import { amount } from "../ui/words";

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

/** Steps with their machines and times, each of which can be changed in place. */
export function Routing({ owner, steps, reach, onSave }: Props): ReactNode {
  const { time } = useScene();
  const [open, setOpen] = useState<{ step: StepSpec; place: string }>();
  return (
    <div className="table routing">
      <table aria-label={`Routing of ${owner}`}>
        <thead>
          <tr>
            <th>Step</th>
            <th>Machine or workshop</th>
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
            Object.entries(step.machines).map(([place, mode], index, all) => (
              <tr key={JSON.stringify([step.id, place])}>
                {index === 0 && (
                  <th scope="row" rowSpan={all.length}>
                    <span className="clip">{choiceOf(step).label}</span>
                  </th>
                )}
                <td>
                  <span className="clip">{place}</span>
                </td>
                {KEYS.map((key) => (
                  <td key={key} className="numeric">
                    {mode[key] > 0 ? `${amount(mode[key], 3)} ${time.unit}` : "–"}
                  </td>
                ))}
                <td className="numeric minor">{step.yield === undefined ? "–" : `${amount(100 * step.yield)}%`}</td>
                <td className="numeric">
                  {onSave && (
                    <button
                      className="small"
                      aria-label={`Change ${step.id} of ${owner} on ${place}`}
                      onClick={() => setOpen({ step, place })}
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

type DialogProps = Required<Omit<Props, "steps">> & { step: StepSpec; place: string; onClose(): void };

function StepDialog({ owner, step, place, reach, onSave, onClose }: DialogProps): ReactNode {
  const { workshops, machines } = useScene().state;
  const places = [...machines.map(choiceOf), ...workshops.map(({ id }) => ({ value: id, label: `Any in ${id}` }))];
  const submit = async (values: Values): Promise<void> => {
    const { place: chosen = place } = values;
    await onSave(step.id, (fresh) => {
      if (chosen !== place && Object.hasOwn(fresh.machines, chosen))
        throw refusal("place", "the step has a row for this one already");
      const times = Object.fromEntries(KEYS.map((key) => [key, Number(values[key] ?? 0)]));
      const modes = Object.entries(fresh.machines).map(([key, mode]) =>
        key === place ? [chosen, { ...mode, ...times }] : [key, mode],
      );
      const share = Number(values.yield ?? 100) / 100;
      return {
        ...fresh,
        machines: Object.fromEntries(modes) as StepSpec["machines"],
        yield: share < 1 ? share : undefined,
      };
    });
    onClose();
  };
  return (
    <Dialog title={`${step.id} of ${owner}`} onClose={onClose}>
      <Form onSubmit={submit} actions={<button className="primary">Save changes</button>}>
        <div className="fields">
          {KEYS.map((key) => (
            <DurationInput key={key} name={key} label={TIMES[key]} defaultValue={step.machines[place][key]} />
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
          <Select name="place" label="Runs on" choices={places} defaultValue={place} />
        </div>
        <p className="muted">{reach}</p>
      </Form>
    </Dialog>
  );
}
