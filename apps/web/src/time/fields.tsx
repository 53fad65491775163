import type { ReactNode } from "react";
import { refusal } from "../api/http";
import { useScene } from "../plant/scene";
import { Input, numberOf, type InputProps, type Values } from "../ui/form";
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

/** A day, and if need be a time of day. Without one it means the end of that day. */
export function DueInput({ name, label, initial }: { name: string; label: string; initial?: number }): ReactNode {
  const { time } = useScene();
  if (!time.hasDates) return <TimeInput {...{ name, label, initial }} />;
  const shown = initial === undefined ? undefined : time.dueToInput(initial);
  const min = time.dueToInput(Math.min(0, initial ?? 0)).date;
  return (
    <div className="date-and-time">
      <Input type="date" {...{ name, label, min }} max={LAST_MOMENT.slice(0, 10)} defaultValue={shown?.date} />
      <Input
        type="time"
        name={`${name} time`}
        label="At"
        aria-label={`${label}, time of day`}
        step={time.spec.unit === "second" ? 1 : 60}
        defaultValue={shown?.timeOfDay}
      />
    </div>
  );
}

/** What a `DueInput` says, as an order takes it. As a number of seconds, a date in 9999 would be too large. */
export function dueIn(time: PlantTime, values: Values, name: string): string | number | undefined {
  const [date, timeOfDay] = [values[name], values[`${name} time`]];
  if (!time.hasDates) return numberOf(date);
  if (timeOfDay && !date) throw refusal(name, "give the day too");
  return timeOfDay ? `${date}T${timeOfDay}` : date;
}

export function DurationInput({ label, ...props }: InputProps): ReactNode {
  return <Input type="number" min={0} label={`${label} (${useScene().time.unit})`} {...props} />;
}

export function timeOf(time: PlantTime, text: string | undefined): number | undefined {
  return text === undefined ? undefined : time.fromInput(text);
}
