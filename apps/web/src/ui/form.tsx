import { createContext, use, useId, useState, type InputHTMLAttributes, type ReactNode, type SubmitEvent } from "react";
import { ApiError, refusal } from "../api/http";
import { sentence } from "./words";

/** A form's fields by name. Those left empty are missing. */
export type Values = Partial<Record<string, string>>;

interface Refusal {
  message: string;
  field?: string;
}

const FaultContext = createContext<Refusal | undefined>(undefined);
/** Put before the names of the fields inside, so that one form can hold the same fields twice. */
export const NamePrefix = createContext("");

interface FormProps {
  /** `action` is the value of the button that was pressed. */
  onSubmit(values: Values, action: string): Promise<unknown>;
  /** `field` is the name of the one that was changed. */
  onChange?(field: string): void;
  actions: ReactNode;
  children?: ReactNode;
}

/** Shows a refusal at the field that it names, and keeps what was typed. */
export function Form({ onSubmit, onChange, actions, children }: FormProps): ReactNode {
  const [fault, setFault] = useState<Refusal>();
  const [isBusy, setBusy] = useState(false);
  const submit = async (event: SubmitEvent<HTMLFormElement>): Promise<void> => {
    event.preventDefault();
    if (isBusy) return;
    const form = event.currentTarget;
    const filled = [...new FormData(form)].filter(([, value]) => typeof value === "string" && value !== "");
    setBusy(true);
    setFault(undefined);
    try {
      // A date that is half typed reads as empty, and a button that asks for no check would drop it in silence.
      const unfinished = [...form.querySelectorAll("input")].find(({ validity }) => validity.badInput);
      if (unfinished) throw refusal(unfinished.name, "complete this, or empty it");
      await onSubmit(Object.fromEntries(filled) as Values, event.nativeEvent.submitter?.getAttribute("value") ?? "");
    } catch (error) {
      const { field } = error instanceof ApiError ? error.problem : {};
      const name = field?.split(".").at(-1);
      const input = name === undefined ? null : form.elements.namedItem(name);
      if (input instanceof HTMLElement) input.focus();
      setFault({ field: input ? name : undefined, message: sentence((error as Error).message) });
    } finally {
      setBusy(false);
    }
  };
  return (
    <form
      onSubmit={(event) => void submit(event)}
      onChange={({ target }) => onChange?.((target as EventTarget as HTMLInputElement).name)}
      aria-busy={isBusy}
    >
      <FaultContext value={fault}>{children}</FaultContext>
      {fault && !fault.field && (
        <p className="notice bad" role="alert">
          {fault.message}
        </p>
      )}
      <div className="actions">{actions}</div>
    </form>
  );
}

interface FieldProps {
  name: string;
  label: string;
  hint?: string;
}

interface ControlProps {
  id: string;
  name: string;
  "aria-invalid": boolean;
  "aria-describedby": string;
}

function Field({ name, label, hint, control }: FieldProps & { control(props: ControlProps): ReactNode }): ReactNode {
  const [id, fault, prefix] = [useId(), use(FaultContext), use(NamePrefix)];
  const message = fault?.field === prefix + name ? fault.message : undefined;
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {control({ id, name: prefix + name, "aria-invalid": message !== undefined, "aria-describedby": `${id}-note` })}
      <small id={`${id}-note`} className={message ? "bad" : "muted"} role={message && "alert"}>
        {message ?? hint}
      </small>
    </div>
  );
}

export type InputProps = FieldProps & InputHTMLAttributes<HTMLInputElement>;

export function Input({ name, label, hint, defaultValue, ...rest }: InputProps): ReactNode {
  // A default such as "now" must not run on under the user's eyes.
  const [initial] = useState(defaultValue);
  const step = rest.type === "number" ? "any" : undefined;
  return (
    <Field
      {...{ name, label, hint }}
      control={(props) => <input autoComplete="off" step={step} defaultValue={initial} {...props} {...rest} />}
    />
  );
}

export function Check({ label, ...rest }: { label: string } & InputHTMLAttributes<HTMLInputElement>): ReactNode {
  return (
    <label className="check">
      <input type="checkbox" {...rest} />
      {label}
    </label>
  );
}

export interface Choice {
  value: string;
  label: string;
}

export function choiceOf({ id, name }: { id: string; name?: string }): Choice {
  return { value: id, label: name && name !== id ? `${id} · ${name}` : id };
}

export function Select({
  choices,
  defaultValue,
  onChange,
  ...field
}: FieldProps & { choices: Choice[]; defaultValue?: string; onChange?(value: string): void }): ReactNode {
  const options = choices.map(({ value, label }) => (
    <option key={value} value={value}>
      {label}
    </option>
  ));
  return (
    <Field
      {...field}
      control={(props) => (
        <select
          required={choices.length === 0}
          defaultValue={defaultValue}
          onChange={({ target }) => onChange?.(target.value)}
          {...props}
        >
          {options}
        </select>
      )}
    />
  );
}

export function numberOf(text: string | undefined): number | undefined {
  return text === undefined ? undefined : Number(text);
}
