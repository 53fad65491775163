import type { ReactNode } from "react";
import { useScene } from "../plant/scene";
import { Input, type InputProps } from "../ui/form";
import { LAST_MOMENT, type PlantTime } from "./plant-time";

/** A point in time, in the plant's time zone whatever the browser's is. */
export function TimeInput({ initial, ...props }: InputProps & { initial?: number }): ReactNode {
  const { time } = useScene();
  // The limit also makes the browser's calendar open near the plant's dates, if those lie ahead.
  const min = time.toInput(Math.min(0, initial ?? 0));
  const kind = time.hasDates
    ? { type: "datetime-local", step: time.spec.unit === "second" ? 1 : 60, max: LAST_MOMENT, min }
    : { type: "number", min: 0, label: `${props.label} (${time.unit})` };
  return <Input {...props} {...kind} defaultValue={initial === undefined ? undefined : time.toInput(initial)} />;
}

export function DurationInput({ label, ...props }: InputProps): ReactNode {
  return <Input type="number" min={0} label={`${label} (${useScene().time.unit})`} {...props} />;
}

export function timeOf(time: PlantTime, text: string | undefined): number | undefined {
  return text === undefined ? undefined : time.fromInput(text);
}
