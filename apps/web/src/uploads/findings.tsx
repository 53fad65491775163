import type { Fault } from "#formats/file-error";
import type { ReactNode } from "react";
import { ApiError } from "../api/http";
import { inShopWords } from "../api/shop-words";
import { counted, sentence } from "../ui/words";

const WARNING = /^warning: /;

export function faultsOf(error: Error | null): Fault[] {
  return (error instanceof ApiError && error.problem.errors) || [];
}

/** Why files were not taken. */
export function Refused({ error }: { error: Error }): ReactNode {
  const faults = faultsOf(error);
  // The server lists only so many, and counts them all in its message.
  const total = Number(/^(\d+) faults:/.exec(error.message)?.[1] ?? faults.length);
  const listed = total > faults.length ? ` These are the first ${faults.length}.` : "";
  return faults.length > 0 ? (
    <Faults title={`${counted(total, "mistake")} to mend. Nothing was imported.${listed}`} faults={faults} />
  ) : (
    <p className="notice bad" role="alert">
      {sentence(error.message)}
    </p>
  );
}

export function Faults({ title, faults }: { title: string; faults: readonly Fault[] }): ReactNode {
  return (
    <div className="notice bad faults" role="alert" tabIndex={0}>
      <strong>{title}</strong>
      <ul>
        {faults.map((fault, index) => (
          <li key={index}>
            <strong>{placeOf(fault)}:</strong> {inShopWords(fault.message)}
          </li>
        ))}
      </ul>
    </div>
  );
}

function placeOf({ file, sheet, row, column, cell, order }: Fault): string {
  const line = typeof column === "number" ? "line" : "row";
  return [
    file,
    sheet && `sheet ${sheet}`,
    row && `${line} ${row}`,
    column && `column ${column}`,
    cell,
    order && `order ${order}`,
  ]
    .filter(Boolean)
    .join(", ");
}

/** What the reader warns of, and what it assumed or left out. */
export function Notes({ notes }: { notes: readonly string[] }): ReactNode {
  const warnings = notes.filter((note) => WARNING.test(note)).map((note) => sentence(note.replace(WARNING, "")));
  return (
    <>
      <Lines label="Warnings" className="notice warn" lines={warnings} />
      <Lines label="Notes" className="notice muted" lines={notes.filter((note) => !WARNING.test(note))} />
    </>
  );
}

export function Lines({
  label,
  className,
  lines,
}: {
  label: string;
  className: string;
  lines: readonly string[];
}): ReactNode {
  return (
    lines.length > 0 && (
      <ul className={`${className} lines`} aria-label={label} tabIndex={0}>
        {lines.map((line, index) => (
          <li key={index}>{inShopWords(line)}</li>
        ))}
      </ul>
    )
  );
}
